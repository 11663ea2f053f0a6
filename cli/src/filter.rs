//! Choosing by name, as `--entity`, `--set` and their like do.

use std::{collections::BTreeSet, sync::Mutex};

use anyhow::Result;
use expressly_ifc::{
    Schema,
    runtime::{Declaration, message::nearest},
};

use crate::terminal;

/// The entities of these names in a model's release. A name that only another of the `known` releases has
/// chooses nothing here.
pub(crate) fn entities(
    names: &[String],
    schema: &'static Schema,
    known: &[&'static Schema],
) -> Result<Vec<Declaration>> {
    let is_known = |name: &str| known.iter().any(|other| other.declaration(name).is_ok());
    let find = |name: &String| match schema.declaration(name) {
        Err(_) if is_known(name) => None,
        found => Some(found),
    };
    Ok(names.iter().filter_map(find).collect::<Result<_, _>>()?)
}

/// Names that are wanted, in any letter case. With none, all are.
pub(crate) struct Names<'a> {
    what: &'static str,
    wanted: &'a [String],
    offered: Mutex<BTreeSet<String>>,
}

impl<'a> Names<'a> {
    pub(crate) fn new(what: &'static str, wanted: &'a [String]) -> Self {
        Self { what, wanted, offered: Mutex::default() }
    }

    /// Also notes that the name is on offer.
    pub(crate) fn admits(&self, name: &str) -> bool {
        if self.wanted.is_empty() {
            return true;
        }
        if let Ok(mut offered) = self.offered.lock()
            && !offered.contains(name)
        {
            offered.insert(name.into());
        }
        self.wants(name)
    }

    pub(crate) fn wants(&self, name: &str) -> bool {
        self.wanted.is_empty() || self.wanted.iter().any(|wanted| wanted.eq_ignore_ascii_case(name))
    }

    /// Warns of each wanted name that nothing had.
    pub(crate) fn warn_of_missing(self) {
        let offered = self.offered.into_inner().unwrap_or_default();
        for missing in self
            .wanted
            .iter()
            .filter(|wanted| !offered.iter().any(|name| name.eq_ignore_ascii_case(wanted)))
        {
            let hint = nearest(missing, offered.iter().map(String::as_str))
                .map(|near| format!("; did you mean {near}?"));
            terminal::warn(&format!(
                "no {} is named {missing}{}",
                self.what,
                hint.unwrap_or_default()
            ));
        }
    }
}
