//! An element's surroundings: its storey, building, material and class.

use std::sync::Arc;

use expressly_runtime::{AnyModel, Instance};
use foldhash::{HashMap, HashSet};

use crate::{
    query::{classification, material},
    units::Units,
    vocabulary::{Kind, Words, named, text},
};

/// The nearest storey and the nearest building.
type Place<'m> = [Option<Instance<'m>>; 2];

/// Remembers what many elements of one model share.
pub(super) struct Context<'m> {
    words: &'static Words,
    with_systems: bool,
    places: HashMap<Instance<'m>, Place<'m>>,
    building_names: HashMap<Instance<'m>, Option<Arc<str>>>,
    material_names: HashMap<Instance<'m>, Option<Arc<str>>>,
    units: Units<'m>,
}

/// Whether a code alone could stand for two classes.
pub(super) fn use_several_systems<'m>(models: impl Iterator<Item = &'m AnyModel>) -> bool {
    let systems = models.flat_map(|model| Kind::of(model.schema(), "IfcClassification").all(model));
    systems.map(|own| text(named(own, &["Name"]))).collect::<HashSet<_>>().len() > 1
}

/// The distinct names joined by ` + `. An element with several thus falls in one group, and is counted once.
pub(super) fn joined<S: AsRef<str>>(names: &[S]) -> Option<Arc<str>> {
    let mut listed = HashSet::default();
    let names: Vec<&str> =
        names.iter().map(S::as_ref).filter(|&name| listed.insert(name)).collect();
    (!names.is_empty()).then(|| names.join(" + ").into())
}

impl<'m> Context<'m> {
    pub(super) fn new(model: &'m AnyModel, with_systems: bool) -> Self {
        let words = Words::of(model.schema());
        let mut namesakes = HashMap::<_, usize>::default();
        words
            .building
            .all(model)
            .for_each(|own| *namesakes.entry(words.name.text(own)).or_default() += 1);
        let label = |building: Instance<'m>| match words.name.text(building) {
            name if namesakes[&name] == 1 => (building, name.map(Arc::from)),
            name => {
                let id = words
                    .global_id
                    .text(building)
                    .unwrap_or_else(|| format!("#{}", building.number()).into());
                (building, Some(format!("{} ({id})", name.unwrap_or_default()).trim_start().into()))
            }
        };
        let (building_names, (places, material_names, units)) =
            (words.building.all(model).map(label).collect(), Default::default());
        Self { words, with_systems, places, building_names, material_names, units }
    }

    /// Its storey, and the name of its building.
    pub(super) fn place(
        &mut self,
        object: Instance<'m>,
    ) -> (Option<Instance<'m>>, Option<Arc<str>>) {
        let (words, mut path, mut next) = (self.words, Vec::new(), Some(object));
        let mut place = loop {
            let Some(current) = next else { break [None; 2] };
            if let Some(&known) = self.places.get(&current) {
                break known;
            }
            // Until it is known, a step counts as being nowhere, which also ends a cycle.
            self.places.insert(current, [None; 2]);
            path.push(current);
            next = words.parent(current);
        };
        for step in path.into_iter().rev() {
            place = [
                words.storey.has(step).then_some(step).or(place[0]),
                words.building.has(step).then_some(step).or(place[1]),
            ];
            self.places.insert(step, place);
        }
        (place[0], place[1].and_then(|building| self.building_names.get(&building)?.clone()))
    }

    /// The names of the materials of the object, or else of its type.
    pub(super) fn material(&mut self, object: Instance<'m>) -> Option<Arc<str>> {
        let definition = material::definition(object, self.words)?;
        let names = || {
            let all = material::read(definition, &mut self.units).ok()?;
            joined(&all.iter().filter_map(|each| each.name()).collect::<Vec<_>>())
        };
        self.material_names.entry(definition).or_insert_with(names).clone()
    }

    pub(super) fn classification(&self, object: Instance<'m>) -> Option<Arc<str>> {
        let label = |class: crate::Classification| {
            let code = class.code.filter(|code| !code.is_empty()).or(class.name)?;
            Some(
                class
                    .system
                    .filter(|_| self.with_systems)
                    .map_or_else(|| code.to_string(), |system| format!("{system}: {code}")),
            )
        };
        let mut labels: Vec<String> =
            classification::of(object, self.words).ok()?.into_iter().filter_map(label).collect();
        labels.sort();
        joined(&labels)
    }
}
