//! Meeting the new release's limits on how often an instance is referred to.
//!
//! IFC2x3 lets little be shared, and every release wants some instances to be used. Validation finds where the
//! result breaks such a limit. Only repairs that keep the meaning are made; the rest stays among the findings.

use expressly_migrate::{
    __private::Parts,
    Outcome::{Converted, Lost},
};
use expressly_runtime::{AnyModel, ErrorKind, FindingKind, Handle, Instance, NewValue, Result};

use super::{one, value};
use crate::{GlobalId, Transform, query::placement::relative};

/// Each round may leave others unused, such as the parent of a placement.
const ROUNDS: usize = 16;

pub(super) fn repair(parts: &mut Parts) -> Result<()> {
    let mut given_up = foldhash::HashSet::default();
    for _ in 0..ROUNDS {
        let findings = parts.model.validate();
        let mut is_changed = false;
        for finding in findings.iter().filter(|own| own.kind() == FindingKind::Inverse) {
            let (Some(number), Some(inverse)) = (finding.number(), finding.attribute()) else {
                continue;
            };
            if given_up.contains(&number) {
                continue;
            }
            is_changed |= match repair_one(parts, number, inverse) {
                // A fault of the source may refuse an edit. The instance then stays among the findings.
                Err(error) if error.kind() != ErrorKind::Limit => {
                    let text = format!(
                        "could not be made to meet the limit on its {inverse}, because of a faulty record"
                    );
                    parts.notes.add(Converted, finding.entity().unwrap_or_default(), text, number);
                    given_up.insert(number)
                }
                outcome => outcome?,
            };
        }
        if !is_changed {
            parts.findings = Some(findings);
            break;
        }
    }
    Ok(())
}

fn repair_one(parts: &mut Parts, number: u64, inverse: &str) -> Result<bool> {
    let has_loss = parts.notes.has_loss();
    let model = &mut parts.model;
    let Some(instance) = model.by_number(number) else { return Ok(false) };
    let (handle, entity) = (instance.handle(), instance.entity_name());
    let users: Vec<Handle> = value(instance, inverse).instances().map(Instance::handle).collect();
    let is_unused = instance.referrers().next().is_none() && !instance.is_a("IfcRoot");
    let (outcome, text) = match (inverse, &users[..]) {
        ("PlacesObject", []) if is_unused => {
            model.remove(handle)?;
            (Converted, "is left out, because it places nothing")
        }
        ("PlacesObject", []) if let Some(children) = placed_directly(instance) => {
            let parent = NewValue::from(one(instance, "PlacementRelTo"));
            for (child, place) in children {
                let mut make = |entity, name, numbers: [f64; 3]| {
                    model.create(entity, [(name, numbers.to_vec().into())]).map(NewValue::from)
                };
                let values = [
                    ("Location", make("IfcCartesianPoint", "Coordinates", place.origin)?),
                    ("Axis", make("IfcDirection", "DirectionRatios", place.axes[2])?),
                    ("RefDirection", make("IfcDirection", "DirectionRatios", place.axes[0])?),
                ];
                let relative = model.create("IfcAxis2Placement3D", values)?;
                model.set_value(child, "RelativePlacement", relative)?;
                model.set_value(child, "PlacementRelTo", parent.clone())?;
                let text = "took in the placement above it, which placed no product";
                parts.notes.add(
                    Converted,
                    "IfcLocalPlacement",
                    text,
                    model.instance(child)?.number(),
                );
            }
            model.remove(handle)?;
            (Converted, "placed only other placements, and went into them")
        }
        ("LayerAssignment", [_, others @ ..]) if !others.is_empty() => {
            for &layer in others {
                model.pull_value(layer, "AssignedItems", handle)?;
                let left = model.instance(layer)?;
                if one(left, "AssignedItems").is_none() && left.referrers().next().is_none() {
                    parts.notes.add(Lost, left.entity_name(), "has no item left", left.number());
                    model.remove(layer)?;
                }
            }
            (Lost, "may be on one layer only, and stays on the first")
        }
        (_, []) if is_unused && has_loss => {
            model.remove(handle)?;
            (Lost, "must be part of something, and is not")
        }
        ("ContainedIn", []) if let Some(values) = nested_port(instance) => {
            model.create("IfcRelConnectsPortToElement", values)?;
            (Converted, "got an IfcRelConnectsPortToElement to the element that nests it")
        }
        (
            "PlacesObject" | "ShapeOfProduct" | "OfProductRepresentation" | "DefinesType",
            [_, others @ ..],
        ) if !others.is_empty() => {
            others.iter().try_for_each(|&user| unshare(model, handle, user, inverse))?;
            (Converted, "was shared, and is copied for each user")
        }
        ("PropertyDefinitionOf" | "IsGroupedBy", [first, others @ ..]) if !others.is_empty() => {
            let numbers: Vec<u64> =
                value(instance, inverse).instances().map(Instance::number).collect();
            if !merge(model, *first, others)? {
                return Ok(false);
            }
            for number in numbers {
                parts.notes.add(
                    Converted,
                    "IfcRelationship",
                    "is merged with others of the same set or group",
                    number,
                );
            }
            (Converted, "has one relationship in place of several")
        }
        _ => return Ok(false),
    };
    parts.notes.add(outcome, entity, text, number);
    Ok(true)
}

/// If only placements use this one: each of them, with its place in this one's parent.
fn placed_directly(placement: Instance<'_>) -> Option<Vec<(Handle, Transform)>> {
    let is_plain = |own: Instance<'_>| {
        own.is_a("IfcLocalPlacement")
            && own.validate().iter().all(|each| each.kind() == FindingKind::Inverse)
    };
    let place = |own| is_plain(own).then(|| relative(own).ok()).flatten();
    let (outer, parent) = (place(placement)?, one(placement, "PlacementRelTo"));
    let child = |own: Instance<'_>| {
        let place = place_of(own, &outer)
            .filter(|_| own != placement && Some(own) != parent && is_plain(own))?;
        Some((own.handle(), place))
    };
    placement.referrers().map(child).collect()
}

fn place_of(placement: Instance<'_>, outer: &Transform) -> Option<Transform> {
    let place = relative(placement).ok()?.within(outer);
    place.origin.iter().all(|own| own.is_finite()).then_some(place)
}

fn new_id() -> NewValue {
    GlobalId::random().as_str().into()
}

/// The relationship that IFC2x3 wants for a port, which later releases nest in its element.
fn nested_port(port: Instance<'_>) -> Option<[(&'static str, NewValue); 4]> {
    let nest = one(port, "Decomposes")?;
    let element = one(nest, "RelatingObject").filter(|own| own.is_a("IfcElement"))?;
    let history = one(nest, "OwnerHistory").filter(|own| own.is_a("IfcOwnerHistory"))?;
    Some([
        ("GlobalId", new_id()),
        ("OwnerHistory", history.into()),
        ("RelatingPort", port.into()),
        ("RelatedElement", element.into()),
    ])
}

/// Gives one user a copy of its own.
fn unshare(model: &mut AnyModel, shared: Handle, user: Handle, inverse: &str) -> Result<()> {
    let original = model.instance(shared)?;
    let layers: Vec<Handle> =
        value(original, "LayerAssignments").instances().map(Instance::handle).collect();
    let (is_root, copy) = (original.is_a("IfcRoot"), model.duplicate(shared)?);
    let mut hand_over = || {
        if is_root {
            model.set_value(copy, "GlobalId", new_id())?;
        }
        let list = match inverse {
            "PlacesObject" => return model.set_value(user, "ObjectPlacement", copy),
            "ShapeOfProduct" => return model.set_value(user, "Representation", copy),
            "DefinesType" => "HasPropertySets",
            _ => "Representations",
        };
        model.push_value(user, list, copy)?;
        model.pull_value(user, list, shared).map(drop)
    };
    hand_over().inspect_err(|_| _ = model.remove(copy))?;
    layers.into_iter().try_for_each(|layer| model.push_value(layer, "AssignedItems", copy))
}

/// Moves the objects of several relationships into the first, and says whether any of the others could go.
fn merge(model: &mut AnyModel, first: Handle, others: &[Handle]) -> Result<bool> {
    let objects = |model: &AnyModel, of| -> Result<Vec<Handle>> {
        Ok(value(model.instance(of)?, "RelatedObjects")
            .instances()
            .filter(|own| own.is_a("IfcObjectDefinition"))
            .map(Instance::handle)
            .collect())
    };
    let mut known: foldhash::HashSet<Handle> = objects(model, first)?.into_iter().collect();
    for &other in others {
        // A fault of the source may keep an object out; its relationship then stays.
        let mut moved = objects(model, other)?.into_iter().filter(|&own| known.insert(own));
        if moved.all(|own| model.push_value(first, "RelatedObjects", own).is_ok())
            && model.instance(other)?.referrers().next().is_none()
        {
            model.remove(other)?;
        }
    }
    Ok(others.iter().any(|&other| model.instance(other).is_err()))
}
