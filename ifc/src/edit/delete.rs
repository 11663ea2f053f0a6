//! Deleting objects, so that those that stay are where and what they were.

use expressly_runtime::{AnyModel, Error, ErrorKind, Handle, Instance, NewValue, Result};
use foldhash::HashSet;

use super::{
    Removal,
    relate::relate,
    sweep::{Sweep, tidy},
};
use crate::{
    Transform,
    query::{placement, structure::climb},
    vocabulary::{Kind, Words, invalid, label, named},
};

/// The instances that handles name, which must be objects or types.
pub(super) fn objects<'m>(model: &'m AnyModel, handles: &[Handle]) -> Result<Vec<Instance<'m>>> {
    let object = |&handle| match model.instance(handle)? {
        own if Words::around(own).definition.has(own) => Ok(own),
        own => Err(invalid(format!("{} is no object or type", label(own)))),
    };
    handles.iter().map(object).collect()
}

/// The objects and all that belongs to them. `also` gives more of what an object takes along.
pub(super) fn with_belongings<'m>(
    objects: Vec<Instance<'m>>,
    also: impl Fn(Instance<'m>) -> Vec<Instance<'m>>,
) -> Vec<Instance<'m>> {
    let (mut all, mut seen, mut pending) = (Vec::new(), HashSet::default(), objects);
    while let Some(object) = pending.pop() {
        if seen.insert(object) {
            pending.extend(
                Words::around(object)
                    .belongings()
                    .into_iter()
                    .flat_map(|each| each.related_to(object)),
            );
            pending.extend(also(object));
            all.push(object);
        }
    }
    all
}

pub(super) fn delete(model: &mut AnyModel, handles: &[Handle]) -> Result<Removal> {
    let (words, named) = (Words::of(model.schema()), objects(model, handles)?);
    if let Some(project) = named.iter().find(|&&own| words.project.has(own)) {
        return Err(invalid(format!(
            "{} cannot be deleted, since a model needs its project",
            label(*project)
        )));
    }
    // A storey is its contents, but a space is only the air between them.
    let (spaces, others): (Vec<_>, Vec<_>) =
        named.into_iter().partition(|&own| words.space.has(own));
    let mut sweep = Sweep::new(model);
    let contents = |own| words.containing.related_to(own).collect();
    for object in
        with_belongings(others, contents).into_iter().chain(with_belongings(spaces, |_| Vec::new()))
    {
        sweep.doom(object);
    }
    let deletion = Deletion::new(sweep, words)?;
    deletion.apply(model)
}

/// What a requested object takes along when it is kept or copied.
pub(super) fn kept_with(objects: Vec<Instance<'_>>) -> Vec<Instance<'_>> {
    with_belongings(objects, |own| {
        let words = Words::around(own);
        words.containing.related_to(own).chain(words.grouping.related_to(own)).collect()
    })
}

pub(super) fn keep_only(model: &mut AnyModel, handles: &[Handle]) -> Result<Removal> {
    let words = Words::of(model.schema());
    let mut pending = kept_with(objects(model, handles)?);
    pending.extend(
        Kind::of(model.schema(), "IfcGrid")
            .all(model)
            .filter(|&grid| places_something(grid, |_| true)),
    );
    let mut sweep = Sweep::new(model);
    while let Some(object) = pending.pop() {
        if sweep.pinned.insert(object) {
            // An element can stand in its storey without its whole, but an opening needs its wall.
            let stands_alone = words.element.has(object) && !object.is_a("IfcFeatureElement");
            let is_needed = |above| above != object && (!stands_alone || !words.element.has(above));
            pending.extend(climb(
                object,
                |own| words.parent(own),
                |own| is_needed(own).then_some(own),
            )?);
        }
    }
    for object in words
        .definition
        .all(model)
        .filter(|own| !words.project.has(*own) && !words.context.has(*own))
    {
        if words.type_object.has(object) || words.group.has(object) {
            sweep.release(object);
        } else if !sweep.pinned.contains(&object) {
            sweep.doom(object);
        }
    }
    let deletion = Deletion::new(sweep, words)?;
    deletion.apply(model)
}

/// Whether an axis of a grid has an intersection that `counts`. Such an axis must be in a grid.
fn places_something<'m>(grid: Instance<'m>, counts: impl Fn(Instance<'m>) -> bool) -> bool {
    let mut axes =
        ["UAxes", "VAxes", "WAxes"].into_iter().flat_map(|name| named(grid, &[name]).instances());
    axes.any(|axis| named(axis, &["HasIntersections"]).instances().any(&counts))
}

/// All the edits, worked out before the first is made.
struct Deletion {
    plan: super::sweep::Plan,
    objects: usize,
    /// Elements that lose what they were in, each with the structure that contains it from now on.
    homes: Vec<(Handle, Handle)>,
    /// Placements that lose the one that they were relative to: the next that stays, and where they are in that.
    bases: Vec<(Handle, Option<Handle>, Transform)>,
}

impl Deletion {
    fn new(mut sweep: Sweep<'_>, words: &Words) -> Result<Self> {
        sweep.run();
        let mut objects: Vec<Instance> =
            sweep.doomed().filter(|&own| words.definition.has(own)).collect();
        objects.sort_by_key(|own| own.handle());
        if let Some(grid) = objects.iter().find(|own| {
            own.is_a("IfcGrid") && places_something(**own, |each| !sweep.is_doomed(each))
        }) {
            let message =
                format!("{} cannot be deleted while other elements are placed on it", label(*grid));
            return Err(Error::new(ErrorKind::InUse, message));
        }
        let mut homes = Vec::new();
        for &gone in &objects {
            let below = [words.containing, words.aggregating, words.nesting, words.filling]
                .into_iter()
                .flat_map(|each| each.related_to(gone));
            for orphan in below.filter(|&own| {
                !sweep.is_doomed(own) && words.product.has(own) && words.parent(own) == Some(gone)
            }) {
                let is_home = |own| words.is_spatial(own) && !sweep.is_doomed(own);
                let home = climb(gone, |own| words.parent(own), |own| is_home(own).then_some(own))?;
                homes.extend(home.map(|home| (orphan.handle(), home.handle())));
            }
        }
        homes.sort();
        homes.dedup();
        let bases = Self::rebase(&mut sweep, &objects, words)?;
        Ok(Self { plan: sweep.plan()?, objects: objects.len(), homes, bases })
    }

    /// In IFC2x3 every placement must place an object, so that of a wall cannot stay for its door.
    fn rebase<'m>(
        sweep: &mut Sweep<'m>,
        objects: &[Instance<'m>],
        words: &Words,
    ) -> Result<Vec<(Handle, Option<Handle>, Transform)>> {
        let mut left: Vec<Instance> = objects
            .iter()
            .filter_map(|&own| words.placement.one(own))
            .filter(|&own| !sweep.is_doomed(own))
            .collect();
        let needs_object = |own: Instance| {
            own.find_attribute("PlacesObject")
                .is_some_and(|places| places.type_name().starts_with("SET [1"))
        };
        left.retain(|&own| {
            needs_object(own) && words.placement.users(own).all(|user| sweep.is_doomed(user))
        });
        left.retain(|&own| sweep.doom(own));
        sweep.run();
        let mut bases = Vec::new();
        for inner in left
            .iter()
            .flat_map(|&own| words.placed_in.users(own))
            .filter(|&own| !sweep.is_doomed(own))
        {
            let (transform, base) = placement::in_base(inner, |own| !sweep.is_doomed(own))?;
            bases.push((inner.handle(), base.map(|own| own.handle()), transform));
        }
        Ok(bases)
    }

    fn apply(self, model: &mut AnyModel) -> Result<Removal> {
        let (words, before, mut replaced) = (Words::of(model.schema()), model.len(), Vec::new());
        for &(placement, base, Transform { axes: [x, _, z], origin }) in &self.bases {
            let mut vector = |entity, name, own: [f64; 3]| {
                model.create(entity, [(name, own.to_vec().into())]).map(NewValue::from)
            };
            let values = [
                ("Location", vector("IfcCartesianPoint", "Coordinates", origin)?),
                ("Axis", vector("IfcDirection", "DirectionRatios", z)?),
                ("RefDirection", vector("IfcDirection", "DirectionRatios", x)?),
            ];
            let axes = model.create("IfcAxis2Placement3D", values)?;
            replaced.extend(
                named(model.instance(placement)?, &["RelativePlacement"])
                    .as_instance()
                    .map(|own| own.handle()),
            );
            model.set_value(placement, "RelativePlacement", axes)?;
            model.set_value(placement, "PlacementRelTo", base)?;
        }
        // The plan would unset what the placements were relative to before.
        self.plan.except(&self.bases.iter().map(|base| base.0).collect()).apply(model)?;
        tidy(model, replaced)?;
        for &(element, home) in &self.homes {
            relate(model, words.containing, home, element)?;
        }
        Ok(Removal {
            objects: self.objects,
            instances: before.saturating_sub(model.len()),
            moved: self.homes.len(),
        })
    }
}
