//! The names of a take-off's entities and quantities in another language.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use expressly_codegen::Documentation;
use expressly_ifc::TakeOff;

use crate::arguments::Quantities;

#[derive(Default)]
pub(super) struct Glossary {
    pub(super) is_wanted: bool,
    entities: HashMap<String, Option<String>>,
    /// By set, and then by quantity.
    quantities: HashMap<String, HashMap<String, Option<String>>>,
}

impl Glossary {
    pub(super) fn new(command: &Quantities, take_off: &TakeOff<'_>) -> Result<Self> {
        let Some((language, folder)) = command.language.as_deref().zip(command.docs.as_deref())
        else {
            return Ok(Self::default());
        };
        let (docs, mut all) =
            (Documentation::read(folder)?, Self { is_wanted: true, ..Self::default() });
        ensure!(
            docs.has_language(language),
            "{} has no names in the language `{language}`",
            folder.display()
        );
        for element in take_off.elements() {
            all.entities
                .entry(element.entity().into())
                .or_insert_with(|| docs.translate(element.entity(), language).map(Into::into));
            for quantity in element.quantities() {
                let set = quantity.set().unwrap_or_default();
                let known =
                    all.quantities.entry(set.into()).or_default().entry(quantity.name().into());
                known.or_insert_with(|| {
                    docs.translate_member(set, quantity.name(), language).map(Into::into)
                });
            }
        }
        Ok(all)
    }

    pub(super) fn entity(&self, name: &str) -> Option<&str> {
        self.entities.get(name)?.as_deref()
    }

    pub(super) fn quantity(&self, set: Option<&str>, name: &str) -> Option<&str> {
        self.quantities.get(set.unwrap_or_default())?.get(name)?.as_deref()
    }
}

/// A name, with its translation after it.
pub(super) fn both(name: &str, translation: Option<&str>) -> String {
    translation.filter(|&own| own != name).map_or(name.into(), |own| format!("{name} ({own})"))
}
