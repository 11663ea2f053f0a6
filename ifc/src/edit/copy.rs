//! Copying elements into another model.
//!
//! They are first extracted into a model of their own, with the same code that deletes. That model is
//! then joined to the other where the two have things in common.

use expressly_runtime::{
    AnyModel, AttributeKind, Error, ErrorKind, Handle, Instance, Result, Value,
};
use foldhash::{HashMap, HashSet};

use super::{
    attachment::{attached_to, is_about},
    delete::{keep_only, kept_with, objects},
};
use crate::{
    GlobalId, IfcModel, IfcQuery,
    units::{Measure, Units},
    vocabulary::{Kind, Words, invalid, label, named},
};

/// For an instance of the extract, the one that the destination has in its place.
type Shared<'m> = HashMap<Instance<'m>, Handle>;

pub(super) fn copy(
    model: &mut AnyModel,
    source: &AnyModel,
    handles: &[Handle],
) -> Result<Vec<Handle>> {
    if model.schema() != source.schema() {
        let message = format!(
            "elements of {:?} cannot be copied into a model of {:?}",
            source.schema(),
            model.schema()
        );
        return Err(Error::new(ErrorKind::Schema, message));
    }
    let (extract, requested) = extract(source, handles)?;
    let (words, requested) = (Words::of(model.schema()), objects(&extract, &requested)?);
    let shared = shared(&extract, model, &requested.iter().copied().collect())?;
    let new = needs(
        words.definition.all(&extract).filter(|own| !shared.contains_key(own)).collect(),
        &shared,
    );
    ensure_same_units(&new, model)?;
    let is_taken = |own: &Instance| {
        words.global_id.text(*own).is_some_and(|id| model.by_global_id(id).is_some())
    };
    let taken: Vec<bool> = new.iter().map(is_taken).collect();
    let copies = model.copy_instances(&new, |own| shared.get(&own).copied())?;
    for (&copy, _) in copies.iter().zip(taken).filter(|(_, is_taken)| *is_taken) {
        model.set_value(copy, "GlobalId", GlobalId::random())?;
    }
    join(model, &copies)?;
    Ok(pick(&requested, &new, &copies))
}

/// The copies of some of the instances.
fn pick(some: &[Instance<'_>], instances: &[Instance<'_>], copies: &[Handle]) -> Vec<Handle> {
    let copies: HashMap<Handle, Handle> =
        instances.iter().map(|own| own.handle()).zip(copies.iter().copied()).collect();
    some.iter().filter_map(|own| copies.get(&own.handle()).copied()).collect()
}

/// A model of only these objects, and their handles in it.
fn extract(source: &AnyModel, handles: &[Handle]) -> Result<(AnyModel, Vec<Handle>)> {
    let (words, requested) = (Words::of(source.schema()), objects(source, handles)?);
    // All that they stand in or are placed by comes along, for `keep_only` to decide on.
    let (mut pending, mut around) = (kept_with(requested.clone()), HashSet::default());
    pending.extend(words.project.all(source));
    while let Some(own) = pending.pop() {
        if around.insert(own) {
            pending.extend(
                words
                    .parent(own)
                    .into_iter()
                    .chain(words.placement.one(own))
                    .chain(words.placed_in.one(own)),
            );
            let is_placed = words.placement.users(own).take(100).any(|user| around.contains(&user));
            pending.extend(words.placement.users(own).next().filter(|_| !is_placed));
            let axes = named(own, &["PlacementLocation"])
                .instances()
                .flat_map(|at| named(at, &["IntersectingAxes"]).instances());
            pending.extend(axes.flat_map(Instance::referrers).filter(|user| user.is_a("IfcGrid")));
        }
    }
    let (all, mut extract) =
        (needs(around.into_iter().collect(), &Shared::default()), AnyModel::new(source.schema()));
    let copies = extract.copy_instances(&all, |_| None)?;
    let requested = pick(&requested, &all, &copies);
    keep_only(&mut extract, &requested)?;
    Ok((extract, requested))
}

/// These instances, what they refer to and what is attached to any of that, in file order. The
/// search stops at what is `shared`, and leaves out relationships to other objects.
fn needs<'m>(mut pending: Vec<Instance<'m>>, shared: &Shared<'m>) -> Vec<Instance<'m>> {
    let given: HashSet<Instance> = pending.iter().copied().collect();
    let used = |holder: Instance<'m>| {
        let explicit = holder
            .attributes()
            .filter(|&own| own.kind() == AttributeKind::Explicit && !is_about(own));
        explicit.flat_map(move |own| holder.get(own).unwrap_or(Value::Unset).instances())
    };
    let is_left_out = |own: Instance<'m>| {
        let words = Words::around(own);
        let stands = words.object.has(own) && !words.group.has(own) || words.relationship.has(own);
        stands && !given.contains(&own) && !shared.contains_key(&own)
    };
    let (mut all, mut considered) = (HashSet::default(), HashSet::default());
    while let Some(own) = pending.pop() {
        if !shared.contains_key(&own) && all.insert(own) {
            let is_related = Words::around(own).relationship.has(own);
            pending.extend(used(own).filter(|&target| !(is_related && is_left_out(target))));
            // An annotation of IFC2x3 is a styled item that is there to show what it is about.
            pending.extend(
                Words::around(own)
                    .styled_item
                    .has(own)
                    .then(|| own.references())
                    .into_iter()
                    .flatten(),
            );
            let is_whole = |&attached: &Instance<'m>| {
                !used(attached).any(|target| {
                    is_left_out(target) && !Words::around(own).relationship.has(target)
                })
            };
            pending.extend(
                attached_to(own).filter(|&attached| considered.insert(attached)).filter(is_whole),
            );
        }
    }
    let mut all = Vec::from_iter(all);
    all.sort_by_key(|own| own.handle());
    all
}

/// What the destination has already: its project, what has the same GlobalId, and equal settings.
fn shared<'m>(
    extract: &'m AnyModel,
    model: &AnyModel,
    requested: &HashSet<Instance<'m>>,
) -> Result<Shared<'m>> {
    let (words, mut shared) = (Words::of(model.schema()), Shared::default());
    for own in words.definition.all(extract) {
        let other = match words.project.has(own) {
            true => words.project.all(model).next(),
            false => words.global_id.text(own).and_then(|id| model.by_global_id(id)),
        };
        let Some(other) = other else { continue };
        let may_share = words.project.has(own)
            || words.is_spatial(own)
            || words.type_object.has(own)
            || words.group.has(own);
        if !may_share || requested.contains(&own) || own.entity_name() != other.entity_name() {
            return Err(invalid(format!(
                "the model has the GlobalId of a copied {} already, in {}",
                own.entity_name(),
                label(other)
            )));
        }
        shared.insert(own, other.handle());
        if let Some(placement) = words.placement.one(own) {
            let [own, theirs] = [own.world_transform()?, other.world_transform()?]
                .map(|each| each.map(|each| each.matrix()));
            let is_near = |(a, b): ([[f64; 4]; 4], [[f64; 4]; 4])| {
                a.as_flattened().iter().zip(b.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-6)
            };
            match words.placement.one(other).filter(|_| own.zip(theirs).is_some_and(is_near)) {
                Some(theirs) => shared.insert(placement, theirs.handle()),
                None => {
                    ensure_same_units(&[placement], model)?;
                    return Err(invalid(format!(
                        "{} is placed elsewhere than in the source, so the copies would move",
                        label(other)
                    )));
                }
            };
        }
    }
    let alike: [(&str, &[&str]); 3] = [
        (
            "IfcRepresentationContext",
            &["ContextType", "ContextIdentifier", "TargetView", "CoordinateSpaceDimension"],
        ),
        ("IfcApplication", &["ApplicationIdentifier"]),
        ("IfcPropertyEnumeration", &["Name", "EnumerationValues"]),
    ];
    for (entity, names) in alike {
        let key = |own: Instance| {
            format!(
                "{} {:?}",
                own.entity_name(),
                Vec::from_iter(names.iter().map(|name| named(own, &[name])))
            )
        };
        let kind = Kind::of(model.schema(), entity);
        let theirs: HashMap<String, Handle> =
            kind.all(model).map(|own| (key(own), own.handle())).collect();
        shared.extend(kind.all(extract).filter_map(|own| Some((own, *theirs.get(&key(own))?))));
    }
    Ok(shared)
}

/// Geometry has numbers whose unit no type tells, such as the parameters of curves, so it cannot be
/// converted with certainty. It is an error unless each unit that the instances use is the same in both.
fn ensure_same_units(instances: &[Instance<'_>], model: &AnyModel) -> Result<()> {
    fn types(value: Value<'_>, into: &mut HashSet<&'static str>) {
        match value {
            Value::Typed(own, _) if own.name() == "IfcParameterValue" => {
                into.extend(["IfcLengthMeasure", "IfcPlaneAngleMeasure"])
            }
            Value::Typed(own, _) => _ = into.insert(own.name()),
            Value::Aggregate(members) => members
                .take_while(|own| own.as_f64().is_none() || matches!(own, Value::Typed(..)))
                .for_each(|own| types(own, into)),
            _ => {}
        }
    }
    let Some((&any, project)) =
        instances.first().zip(Words::of(model.schema()).project.all(model).next())
    else {
        return Ok(());
    };
    let mut used = HashSet::default();
    for &own in instances
        .iter()
        .filter(|&&own| named(own, &["Unit", "UnitComponent"]).as_instance().is_none())
    {
        used.extend(own.is_a("IfcObjectPlacement").then_some("IfcLengthMeasure"));
        for attribute in
            own.attributes().filter(|attribute| attribute.kind() == AttributeKind::Explicit)
        {
            if let Some(value) = own.get(attribute).ok().filter(|value| *value != Value::Unset) {
                used.extend(attribute.named_type().map(|own| own.name()));
                types(value, &mut used);
            }
        }
    }
    let mut used = Vec::from_iter(used);
    used.sort_unstable();
    for measure in used.into_iter().map(Measure::of) {
        let own =
            Units::default().of_measure(&measure, any).map_err(|fault| Error::from(&fault))?;
        let theirs =
            Units::default().of_measure(&measure, project).map_err(|fault| Error::from(&fault))?;
        if let Measure::In(unit_type) = &measure
            && own
                .as_ref()
                .zip(theirs.as_ref())
                .map_or(own.is_some() || theirs.is_some(), |(own, theirs)| !own.equals(theirs))
        {
            let [own, theirs] = [own.map(|own| own.to_string()), theirs.map(|own| own.to_string())]
                .map(|name| name.unwrap_or("not stated".into()));
            return Err(invalid(format!(
                "the {unit_type} is {own} in the source and {theirs} in this model, and units are never mixed"
            )));
        }
    }
    Ok(())
}

/// Ties the copies into what was there. A type, for one, may have only one relationship to its occurrences.
fn join(model: &mut AnyModel, copies: &[Handle]) -> Result<()> {
    let (words, new): (_, HashSet<Handle>) =
        (Words::of(model.schema()), copies.iter().copied().collect());
    let project =
        words.project.all(model).next().map(|own| own.handle()).filter(|own| !new.contains(own));
    for &copy in copies {
        let own = model.instance(copy)?;
        if let Some(project) = project.filter(|_| {
            words.representation_context.has(own) && own.find_attribute("ParentContext").is_none()
        }) {
            model.push_value(project, "RepresentationContexts", copy)?;
        } else if words.relationship.has(own) {
            let sorts =
                [words.typing, words.containing, words.aggregating, words.nesting, words.grouping];
            let sort = sorts.into_iter().find(|sort| sort.kind.has(own));
            let existing = sort.and_then(|sort| {
                sort.under(sort.relating.one(own)?).find(|other| {
                    !new.contains(&other.handle()) && other.entity_name() == own.entity_name()
                })
            });
            let existing = existing.map(|other| other.handle());
            let is_list = |attribute: &_| {
                is_about(*attribute) && matches!(own.get(*attribute), Ok(Value::Aggregate(_)))
            };
            let Some(related) = own.attributes().find(is_list) else { continue };
            let members: Vec<Handle> = own
                .get(related)?
                .instances()
                .map(|member| member.handle())
                .filter(|member| new.contains(member))
                .collect();
            match existing {
                Some(existing) => {
                    members
                        .into_iter()
                        .try_for_each(|member| model.push_value(existing, related, member))?;
                    model.remove(copy)?;
                }
                None if members.is_empty() => {}
                None => {
                    _ = model.retain_values(copy, related, |member| {
                        member.as_instance().is_some_and(|own| new.contains(&own.handle()))
                    })?
                }
            }
        }
    }
    Ok(())
}
