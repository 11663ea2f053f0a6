//! An element's surroundings: its type, storey and material.

use std::sync::Arc;

use expressly_runtime::{AnyModel, Instance};
use foldhash::{HashMap, HashSet};

use crate::vocabulary::{Kind, Quantities, Relationship, Slot};

pub(super) struct Context<'m> {
    pub(super) types: HashMap<Instance<'m>, Instance<'m>>,
    /// What contains, aggregates, nests, is voided by or is filled by each object.
    parents: HashMap<Instance<'m>, Instance<'m>>,
    storey: Kind,
    storeys: HashMap<Instance<'m>, Option<Instance<'m>>>,
    materials: HashMap<Instance<'m>, Instance<'m>>,
    material_name: Slot,
    material_names: HashMap<Instance<'m>, Option<Arc<str>>>,
}

/// Where an object has several, the first counts.
fn first_of<'m>(
    pairs: impl Iterator<Item = (Instance<'m>, Instance<'m>)>,
) -> HashMap<Instance<'m>, Instance<'m>> {
    let mut map = HashMap::default();
    pairs.for_each(|(object, other)| _ = map.entry(object).or_insert(other));
    map
}

impl<'m> Context<'m> {
    pub(super) fn new(model: &'m AnyModel, words: &Quantities) -> Self {
        let schema = model.schema();
        let containment = [
            Relationship::of(
                schema,
                "IfcRelContainedInSpatialStructure",
                "RelatingStructure",
                "RelatedElements",
            ),
            Relationship::of(schema, "IfcRelAggregates", "RelatingObject", "RelatedObjects"),
            Relationship::of(schema, "IfcRelNests", "RelatingObject", "RelatedObjects"),
            Relationship::of(
                schema,
                "IfcRelVoidsElement",
                "RelatingBuildingElement",
                "RelatedOpeningElement",
            ),
            Relationship::of(
                schema,
                "IfcRelFillsElement",
                "RelatingOpeningElement",
                "RelatedBuildingElement",
            ),
        ];
        Self {
            types: first_of(words.typing.pairs(model)),
            parents: first_of(
                containment.iter().flat_map(|relationship| relationship.pairs(model)),
            ),
            storey: Kind::of(schema, "IfcBuildingStorey"),
            storeys: HashMap::default(),
            materials: first_of(
                Relationship::of(
                    schema,
                    "IfcRelAssociatesMaterial",
                    "RelatingMaterial",
                    "RelatedObjects",
                )
                .pairs(model),
            ),
            material_name: Slot::of(schema, "IfcMaterial", "Name"),
            material_names: HashMap::default(),
        }
    }

    pub(super) fn storey(&mut self, object: Instance<'m>) -> Option<Instance<'m>> {
        let (mut path, mut next) = (Vec::new(), Some(object));
        let storey = loop {
            let Some(current) = next.filter(|&current| !self.storey.has(current)) else {
                break next;
            };
            if let Some(&known) = self.storeys.get(&current) {
                break known;
            }
            // Until it is known, a step counts as having no storey, which also ends a cycle.
            self.storeys.insert(current, None);
            path.push(current);
            next = self.parents.get(&current).copied();
        };
        self.storeys.extend(path.into_iter().map(|step| (step, storey)));
        storey
    }

    /// The names of the materials of the object, or else of its type, joined by ` + `. An element
    /// of several materials thus falls in one group, and is counted once.
    pub(super) fn material(&mut self, object: Instance<'m>) -> Option<Arc<str>> {
        let definition = *self
            .materials
            .get(&object)
            .or_else(|| self.materials.get(self.types.get(&object)?))?;
        let material_name = self.material_name;
        let names = || {
            let (mut names, mut seen, mut pending) =
                (Vec::new(), HashSet::default(), vec![definition]);
            while let Some(next) = pending.pop() {
                match material_name.text(next) {
                    Some(name) => names.push(name),
                    None if next.entity_name().starts_with("IfcMaterial") && seen.insert(next) => {
                        pending.extend(next.references().collect::<Vec<_>>().into_iter().rev())
                    }
                    None => {}
                }
            }
            let mut listed = HashSet::default();
            names.retain(|name| listed.insert(name.clone()));
            (!names.is_empty()).then(|| names.join(" + ").into())
        };
        self.material_names.entry(definition).or_insert_with(names).clone()
    }
}
