//! An element's surroundings: its storey and material.

use std::sync::Arc;

use expressly_runtime::Instance;
use foldhash::{HashMap, HashSet};

use crate::{query::material, units::Units, vocabulary::Words};

/// Remembers what many elements share.
#[derive(Default)]
pub(super) struct Context<'m> {
    storeys: HashMap<Instance<'m>, Option<Instance<'m>>>,
    material_names: HashMap<Instance<'m>, Option<Arc<str>>>,
    units: Units<'m>,
}

impl<'m> Context<'m> {
    pub(super) fn storey(&mut self, object: Instance<'m>, words: &Words) -> Option<Instance<'m>> {
        let (mut path, mut next) = (Vec::new(), Some(object));
        let storey = loop {
            let Some(current) = next.filter(|&current| !words.storey.has(current)) else {
                break next;
            };
            if let Some(&known) = self.storeys.get(&current) {
                break known;
            }
            // Until it is known, a step counts as having no storey, which also ends a cycle.
            self.storeys.insert(current, None);
            path.push(current);
            next = words.parent(current);
        };
        self.storeys.extend(path.into_iter().map(|step| (step, storey)));
        storey
    }

    /// The names of the materials of the object, or else of its type, joined by ` + `. An element
    /// of several materials thus falls in one group, and is counted once.
    pub(super) fn material(&mut self, object: Instance<'m>, words: &Words) -> Option<Arc<str>> {
        let definition = material::definition(object, words)?;
        let names = || {
            let (all, mut listed) =
                (material::read(definition, &mut self.units).ok()?, HashSet::default());
            let names: Vec<_> = all
                .iter()
                .filter_map(|each| each.name())
                .filter(|name| listed.insert(name.clone()))
                .collect();
            (!names.is_empty()).then(|| names.join(" + ").into())
        };
        self.material_names.entry(definition).or_insert_with(names).clone()
    }
}
