//! Styles, materials, classifications, documents and enumeration items.

use expressly_migrate::{
    __private::{Datum, Domain, Draft, Place, Work},
    Outcome::{Converted, Lost},
};
use expressly_runtime::{Instance, Value};

use super::{become_a, has, keep::property, one, table, text, value};

pub(super) fn convert(source: Instance<'_>, draft: &mut Draft<'_>, work: &mut Work<'_>) {
    let (name, to) = (source.entity_name(), work.plan.to);
    let is_gone = !has(to, &name);
    let is_used = || source.referrers().next().is_some();
    inverted(source, draft, work);
    match &*name {
        "IfcPresentationStyleAssignment" if is_gone => {
            let styles = value(source, "Styles").instances().map(Datum::from).collect();
            work.replace(source, styles, "gave way to its styles");
        }
        "IfcStyledItem" if !has(to, "IfcTessellatedFaceSet") => assign_styles(source, draft, work),
        "IfcDocumentElectronicFormat" if is_gone && is_used() => {
            let mime = text(source, "MimeContentType").zip(text(source, "MimeSubtype"));
            let extension = text(source, "FileExtension");
            if mime.is_some() && extension.is_some() {
                work.notes.add(
                    Lost,
                    "IfcDocumentElectronicFormat.FileExtension",
                    "has no place beside the media type",
                    draft.number,
                );
            }
            if let Some(format) = mime.map(|(a, b)| format!("{a}/{b}")).or(extension) {
                work.replace(source, Datum::Text(format), "became a text");
            }
        }
        "IfcClassificationItem" if is_gone => classification_item(source, draft),
        "IfcClassificationNotation" if is_gone => {
            let facets = || value(source, "NotationFacets").instances();
            let codes: Vec<String> =
                facets().filter_map(|own| text(own, "NotationValue")).collect();
            let item = facets()
                .flat_map(Instance::referrers)
                .filter(|own| own.is_a("IfcClassificationItem"))
                .last();
            draft.take("NotationFacets");
            draft.set("Identification", Datum::Text(codes.join(" ")));
            draft.set("ReferencedSource", item.map(Datum::from).unwrap_or_default());
        }
        "IfcClassificationNotationFacet" if is_gone && is_used() => {
            work.absorb(source, "became the Identification of a reference")
        }
        "IfcClassificationItemRelationship" if is_gone => {
            work.absorb(source, "became the ReferencedSource of references")
        }
        "IfcMaterialConstituentSet"
        | "IfcMaterialProfileSet"
        | "IfcMaterialProfileSetUsage"
        | "IfcMaterialProfileSetUsageTapering"
            if is_gone =>
        {
            let set = one(source, "ForProfileSet").unwrap_or(source);
            let parts = ["MaterialConstituents", "MaterialProfiles"]
                .into_iter()
                .flat_map(|own| value(set, own).instances());
            draft.set(
                "Materials",
                parts.filter_map(|own| one(own, "Material")).map(Datum::from).collect(),
            );
            become_a(draft, "IfcMaterialList", work);
        }
        _ if is_gone
            && source.is_a("IfcMaterialProperties")
            && name != "IfcExtendedMaterialProperties" =>
        {
            as_properties(draft, &name, &["Material"], work)
        }
        _ if is_gone && source.is_a("IfcProfileProperties") => {
            as_properties(draft, &name, &["ProfileDefinition"], work)
        }
        _ => {}
    }
}

/// IFC2x3 has an entity for each group of a material's or a profile's values.
fn as_properties(draft: &mut Draft<'_>, entity: &str, kept: &[&str], work: &mut Work<'_>) {
    let mut properties = Vec::new();
    for (name, datum) in draft.take_all_but(kept) {
        match datum.bare() {
            Datum::Ref(_) | Datum::List(_) | Datum::Unreadable => draft.set(name, datum),
            _ => properties.push(property(name, datum, work)),
        }
    }
    draft.set("Name", entity.trim_start_matches("Ifc").into());
    draft.set("Properties", Datum::List(properties));
}

fn classification_item(item: Instance<'_>, draft: &mut Draft<'_>) {
    let code = one(item, "Notation").and_then(|own| text(own, "NotationValue"));
    let parent = one(item, "IsClassifiedItemIn").and_then(|own| one(own, "RelatingItem"));
    let (title, system) = (draft.take("Title"), draft.take("ItemOf"));
    draft.take("Notation");
    draft.set("Identification", code.map(Datum::Text).unwrap_or_default());
    draft.set("Name", title);
    draft.set("ReferencedSource", parent.map_or(system, Datum::from));
}

/// IFC2x3 wants an assignment between an item and its styles.
fn assign_styles(item: Instance<'_>, draft: &mut Draft<'_>, work: &mut Work<'_>) {
    let (assigned, bare): (Vec<_>, Vec<_>) = value(item, "Styles")
        .instances()
        .partition(|own| own.is_a("IfcPresentationStyleAssignment"));
    if !bare.is_empty() {
        let assignment = work.add(
            "IfcPresentationStyleAssignment",
            [("Styles", bare.into_iter().map(Datum::from).collect())],
        );
        draft.set("Styles", assigned.into_iter().map(Datum::from).chain([assignment]).collect());
        work.notes.add(
            Converted,
            "IfcStyledItem.Styles",
            "came into an IfcPresentationStyleAssignment",
            draft.number,
        );
    }
}

/// References that point the other way in the new release.
fn inverted(source: Instance<'_>, draft: &mut Draft<'_>, work: &mut Work<'_>) {
    for &[owner, list, member, reference, members, back] in table::INVERTED {
        for (entity, name, inverse) in [(owner, list, members), (member, reference, back)] {
            if !source.is_a(entity) {
                continue;
            }
            let has_place = work
                .plan
                .to
                .find_declaration(entity)
                .is_some_and(|own| own.attributes().any(|own| own.name() == name));
            if !has_place && draft.take(name) != Datum::Unset {
                work.notes.add(
                    Converted,
                    format!("{entity}.{name}"),
                    "became a reference in the other direction",
                    draft.number,
                );
            } else if has_place && draft.get(name).is_none() && one(source, inverse).is_some() {
                draft.set(name, value(source, inverse).into());
            }
        }
    }
}

/// Another form for an item that an enumeration lacks, and for a reference below another.
pub(super) fn adapt(
    draft: &mut Draft<'_>,
    place: &Place,
    datum: &Datum,
    work: &mut Work<'_>,
) -> Option<Datum> {
    let (subject, &Domain::Named(wanted)) = (format!("{:?}", place.attribute), &place.domain)
    else {
        return None;
    };
    if place.name == "ReferencedSource" {
        let above = std::iter::successors(draft.source, |&own| one(own, "ReferencedSource"));
        let system = above.take(256).find(|own| own.is_a("IfcClassification"))?;
        work.notes.add(
            Lost,
            subject,
            "skips the references between it and its classification",
            draft.number,
        );
        return Some(system.into());
    }
    let &Datum::Item(item) = datum else { return None };
    let takes = |item| wanted.items().any(|own| own == item);
    if let Some(&(_, new)) = table::ITEMS.iter().find(|own| own.0 == item && takes(own.1)) {
        work.notes.add(Converted, subject, format!("{item} became {new}"), draft.number);
        return Some(Datum::Item(new));
    }
    let own = format!("UserDefined{}", place.name);
    let holders = draft
        .entities
        .iter()
        .flat_map(|entity| entity.attributes())
        .map(|attribute| attribute.name());
    let is_kind = place.name == "PredefinedType" || place.name == "ShapeType";
    let mut holders = holders.filter(|name| {
        *name == own
            || is_kind
                && ["ObjectType", "ElementType", "ProcessType", "ResourceType"].contains(name)
    });
    let holder = holders.next().filter(|_| item != "NOTDEFINED" && takes("USERDEFINED"))?;
    // The name would take the place of another, or be overwritten.
    if draft.get(holder) != Some(&Datum::Unset)
        || draft.source.is_some_and(|source| value(source, holder) != Value::Unset)
    {
        return None;
    }
    draft.set(holder, item.into());
    work.notes.add(
        Converted,
        subject,
        format!("{item} became USERDEFINED, with its name in {holder}"),
        draft.number,
    );
    Some(Datum::Item("USERDEFINED"))
}
