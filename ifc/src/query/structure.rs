//! Where an element stands among the others: its whole, its host and its spatial structure.

use std::borrow::Cow;

use expressly_runtime::{AnyModel, Instance, Result};
use foldhash::HashSet;

use crate::vocabulary::{Relationship, Words, invalid, label, named, text};

impl Words {
    /// The relationships by which an object belongs to another, and cannot be without it.
    pub(crate) fn belongings(&self) -> [Relationship; 6] {
        [self.aggregating, self.nesting, self.voiding, self.projecting, self.adhering, self.porting]
    }

    /// The object that this one is a part, a feature or a port of, or the opening that it fills.
    pub(crate) fn host<'m>(&self, object: Instance<'m>) -> Option<Instance<'m>> {
        self.belongings()
            .into_iter()
            .chain([self.filling])
            .find_map(|relationship| relationship.relating_of(object))
    }

    /// The next step towards the project.
    pub(crate) fn parent<'m>(&self, object: Instance<'m>) -> Option<Instance<'m>> {
        self.containing.relating_of(object).or_else(|| self.host(object))
    }

    /// Products nest their ports and fittings, which are no parts of them.
    fn decompositions(&self, object: Instance<'_>) -> impl Iterator<Item = Relationship> + use<> {
        [self.aggregating, self.nesting].into_iter().take(if self.product.has(object) {
            1
        } else {
            2
        })
    }

    pub(crate) fn whole<'m>(&self, part: Instance<'m>) -> Option<Instance<'m>> {
        self.decompositions(part).find_map(|relationship| relationship.relating_of(part))
    }

    pub(crate) fn parts<'m>(
        &self,
        whole: Instance<'m>,
    ) -> impl Iterator<Item = Instance<'m>> + use<'m> {
        self.decompositions(whole).flat_map(move |relationship| relationship.related_to(whole))
    }
}

/// Takes steps from `start` until `found` gives something. It is an error if they go round in a circle.
pub(crate) fn climb<'m, T>(
    start: Instance<'m>,
    mut step: impl FnMut(Instance<'m>) -> Option<Instance<'m>>,
    mut found: impl FnMut(Instance<'m>) -> Option<T>,
) -> Result<Option<T>> {
    // Brent's way to find a cycle: compare with a mark that moves on at each power of two.
    let (mut current, mut mark, mut steps) = (start, start, 0usize);
    loop {
        if let Some(found) = found(current) {
            return Ok(Some(found));
        }
        let Some(next) = step(current) else { return Ok(None) };
        if next == mark {
            return Err(invalid(format!(
                "{} leads into a cycle: {} is its own ancestor",
                label(start),
                label(next)
            )));
        }
        (current, steps) = (next, steps + 1);
        if steps.is_power_of_two() {
            mark = current;
        }
    }
}

/// The type's predefined type, or else the object's own. A user-defined one is named in a label.
pub(crate) fn predefined_type<'m>(object: Instance<'m>, words: &Words) -> Option<Cow<'m, str>> {
    let stated = |holder| match text(named(holder, &["PredefinedType"]))? {
        item if item == "NOTDEFINED" => None,
        item if item == "USERDEFINED" => {
            text(named(holder, &["ObjectType", "ElementType", "ProcessType", "ResourceType"]))
                .or(Some(item))
        }
        item => Some(item),
    };
    words.typing.relating_of(object).and_then(stated).or_else(|| stated(object))
}

/// The project, or a site, building, storey, space or the like in its tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpatialNode<'m> {
    /// The object in the model.
    pub instance: Instance<'m>,
    /// How many nodes stand above it; 0 for the project.
    pub depth: usize,
}

/// Each node before those below it. What no project leads to follows as trees of their own.
pub(crate) fn tree(model: &AnyModel) -> Result<Vec<SpatialNode<'_>>> {
    let words = Words::of(model.schema());
    let spatial = if words.spatial.0.is_some() { words.spatial } else { words.structure };
    let (mut nodes, mut seen) = (Vec::new(), HashSet::default());
    for start in words.project.all(model).chain(spatial.all(model)) {
        let top =
            |own| words.parent(own).is_none_or(|above| !words.is_spatial(above)).then_some(own);
        if seen.contains(&start) {
            continue;
        }
        let mut pending =
            Vec::from_iter(climb(start, |own| words.parent(own), top)?.map(|top| (top, 0)));
        while let Some((instance, depth)) = pending.pop() {
            if seen.insert(instance) {
                nodes.push(SpatialNode { instance, depth });
                let first = pending.len();
                let below = [words.aggregating, words.nesting, words.containing]
                    .into_iter()
                    .flat_map(|each| each.related_to(instance));
                pending
                    .extend(below.filter(|&own| words.is_spatial(own)).map(|own| (own, depth + 1)));
                pending[first..].reverse();
            }
        }
    }
    Ok(nodes)
}
