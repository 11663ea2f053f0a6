//! Which conversion an instance gets, and those of objects and their sets.

use expressly_migrate::{
    __private::{Datum, Draft, Work},
    Outcome::{Converted, Filled},
};
use expressly_runtime::{Instance, Schema};

use super::{
    become_a, dates, fill, geometry, has, keep::Kept, new_id, resources, table, text, value,
};
use crate::sets::StandardSet;

/// The instances that need converting although their entity is the same in both releases.
pub(super) fn unchanged_but_affected<'m>(work: &Work<'m>) -> Vec<Instance<'m>> {
    let (model, from, to) = (work.source, work.plan.from, work.plan.to);
    let all = |entity: &str| model.instances_of(entity).into_iter().flatten();
    let mut chosen: Vec<Instance> = all("IfcOwnerHistory").chain(all("IfcQuantityCount")).collect();
    if has(from, "IfcCalendarDate") {
        chosen.extend(all("IfcPropertyReferenceValue"));
    }
    if !has(to, "IfcTessellatedFaceSet") {
        chosen.extend(all("IfcTessellatedFaceSet").flat_map(Instance::referrers));
        chosen.extend(all("IfcStyledItem").chain(all("IfcRelDefinesByProperties")));
    }
    let renames = Renames::new(from, to);
    for set in all("IfcPropertySet")
        .chain(all("IfcElementQuantity"))
        .filter(|_| !renames.members.is_empty())
    {
        let Some(name) = text(set, "Name") else { continue };
        chosen.extend(new_set_name(&name, from, to).map(|_| set));
        if renames.members.iter().any(|own| own.0 == name) {
            let is_renamed = |member: &Instance| renames.member(&name, *member).is_some();
            chosen.extend(set.references().filter(is_renamed));
        }
    }
    chosen
}

/// Members of standard sets whose names differ in letter case: the set, the old name and the new one.
struct Renames {
    members: Vec<(&'static str, &'static str, &'static str)>,
}

impl Renames {
    fn new(from: &Schema, to: &Schema) -> Self {
        let newer: foldhash::HashMap<_, _> =
            StandardSet::all(to).map(|set| (set.name(), set)).collect();
        let mut members = Vec::new();
        for old in StandardSet::all(from) {
            let names = |set: &StandardSet| set.members().map(|own| own.0).collect::<Vec<_>>();
            let new = newer.get(old.name()).map(names).unwrap_or_default();
            for name in names(&old).into_iter().filter(|name| !new.contains(name)) {
                members.extend(
                    new.iter()
                        .find(|own| own.eq_ignore_ascii_case(name))
                        .map(|own| (old.name(), name, *own)),
                );
            }
        }
        Self { members }
    }

    fn member(&self, set: &str, member: Instance<'_>) -> Option<&'static str> {
        let name = text(member, "Name")?;
        self.members.iter().find(|own| own.0 == set && own.1 == name).map(|own| own.2)
    }
}

fn new_set_name(name: &str, from: &Schema, to: &Schema) -> Option<&'static str> {
    let pair = table::SETS.iter().find(|pair| pair.contains(&name))?;
    let is_standard = |schema, name: &str| StandardSet::all(schema).any(|own| own.name() == name);
    pair.iter()
        .copied()
        .find(|new| is_standard(to, new) && is_standard(from, name) && !is_standard(to, name))
}

pub(super) fn convert<'m>(
    source: Instance<'m>,
    draft: &mut Draft<'m>,
    work: &mut Work<'m>,
    kept: &mut Kept,
) {
    let (name, to) = (source.entity_name(), work.plan.to);
    match &*name {
        "IfcOwnerHistory" => history(draft, work),
        "IfcQuantityCount" => count(source, draft, work),
        "IfcRelDefinesByProperties" if !has(to, "IfcPropertySetDefinitionSet") => {
            several_sets(draft, work)
        }
        "IfcPropertySet" | "IfcElementQuantity" => {
            let old = text(source, "Name").unwrap_or_default();
            if let Some(new) = new_set_name(&old, work.plan.from, to) {
                rename(draft, &old, new, work);
            }
        }
        _ if source.is_a("IfcObjectDefinition") => object(source, draft, work, kept),
        _ => {
            dates::to_text(source, draft, work);
            geometry::convert(source, draft, work);
            resources::convert(source, draft, work);
        }
    }
}

/// Gives the members of standard sets the names that the new release has for them.
pub(super) fn rename_members(work: &mut Work<'_>) {
    let (model, renames) = (work.source, Renames::new(work.plan.from, work.plan.to));
    let all = |entity: &str| model.instances_of(entity).into_iter().flatten();
    for set in all("IfcPropertySet").chain(all("IfcElementQuantity")) {
        let Some(name) =
            text(set, "Name").filter(|name| renames.members.iter().any(|own| own.0 == name))
        else {
            continue;
        };
        for member in set.references() {
            if let (Some(new), Some(old)) = (renames.member(&name, member), text(member, "Name"))
                && let Some(draft) = work.reopen(member.number())
            {
                draft.set("Name", new.into());
                work.notes.add(
                    Converted,
                    format!("{name}.{old}"),
                    format!("is now named {new}"),
                    member.number(),
                );
            }
        }
    }
}

fn rename(draft: &mut Draft<'_>, old: &str, new: &str, work: &mut Work<'_>) {
    draft.set("Name", new.into());
    work.notes.add(Converted, old, format!("is now named {new}"), draft.number);
}

/// Since IFC4, what was added must say when it was last modified.
fn history(draft: &mut Draft<'_>, work: &mut Work<'_>) {
    if has(work.plan.from, "IfcCalendarDate")
        && draft.get("ChangeAction") == Some(&Datum::Item("ADDED"))
        && draft.get("LastModifiedDate") == Some(&Datum::Unset)
        && let Some(created) = draft.get("CreationDate").cloned()
    {
        draft.set("LastModifiedDate", created);
        let text = "is the date of creation, because the change is ADDED";
        work.notes.add(Filled, "IfcOwnerHistory.LastModifiedDate", text, draft.number);
    }
}

/// IFC4.3 counts in whole numbers.
fn count(source: Instance<'_>, draft: &mut Draft<'_>, work: &Work<'_>) {
    let is_whole = |count: f64| count.fract() == 0.0 && count.abs() < 2f64.powi(63);
    if has(work.plan.to, "IfcQuantityNumber")
        && !value(source, "CountValue").as_f64().is_none_or(is_whole)
    {
        become_a(draft, "IfcQuantityNumber", work);
    }
}

/// In IFC2x3 each set has a relationship of its own.
fn several_sets(draft: &mut Draft<'_>, work: &mut Work<'_>) {
    const SET: &str = "RelatingPropertyDefinition";
    let Some(Datum::List(sets)) = draft.get(SET).map(|own| own.bare().clone()) else { return };
    draft.set(SET, sets.first().cloned().unwrap_or_default());
    for set in sets.into_iter().skip(1) {
        let same = ["OwnerHistory", "Name", "Description", "RelatedObjects"];
        let same = same.map(|name| (name, draft.get(name).cloned().unwrap_or_default()));
        work.add(
            "IfcRelDefinesByProperties",
            same.into_iter().chain([("GlobalId", new_id()), (SET, set)]),
        );
    }
    work.notes.add(
        Converted,
        "IfcPropertySetDefinitionSet",
        "became a relationship for each set",
        draft.number,
    );
}

fn object(source: Instance<'_>, draft: &mut Draft<'_>, work: &mut Work<'_>, kept: &mut Kept) {
    let old = source.entity_name();
    if source.is_a("IfcProduct") && fill::lacks_a_measure(source, draft, work) {
        become_a(draft, "IfcBuildingElementProxy", work);
    }
    let [new] = draft.entities[..] else { return };
    let names = (&*old, new.name());
    let is_successor =
        table::TABLE.superseded.iter().any(|&(a, b)| names == (a, b) || names == (b, a));
    if old == new.name() || old.ends_with("Case") || is_successor {
        return;
    }
    kept.add(draft.number, "Entity", (&*old).into());
    if new.name() == "IfcBuildingElementProxy" && draft.get("Name") == Some(&Datum::Unset) {
        draft.set("Name", (&*old).into());
        work.notes.add(
            Filled,
            "IfcBuildingElementProxy.Name",
            "is the name of its former entity",
            draft.number,
        );
    }
}
