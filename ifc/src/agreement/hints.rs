//! Suggestions for misspelt names.

use expressly_runtime::message::{excerpt, nearest};
use foldhash::HashMap;

/// A search for a near name is slow, and a model repeats its names, so each is made once.
#[derive(Default)]
pub(super) struct Hints(HashMap<String, String>);

impl Hints {
    /// `; did you mean ...?`, or nothing. `scope` says what the `known` names are those of.
    pub(super) fn of<'a>(
        &mut self,
        scope: &str,
        name: &str,
        known: impl Iterator<Item = &'a str>,
    ) -> String {
        let hint = || {
            nearest(name, known)
                .map(|near| format!("; did you mean {}?", excerpt(near)))
                .unwrap_or_default()
        };
        let key = format!("{scope}.{name}");
        if self.0.len() < 10_000 {
            self.0.entry(key).or_insert_with(hint).clone()
        } else {
            self.0.get(&key).cloned().unwrap_or_default()
        }
    }
}
