//! A record while it is rewritten.

use std::fmt::Write;

use expressly_runtime::{Attribute, Declaration, Instance};

use crate::{
    datum::{Datum, enclosed, keyword},
    plan::Record,
};

#[derive(Default)]
pub(crate) struct Entry {
    pub(crate) name: &'static str,
    pub(crate) datum: Datum,
    /// The attribute of the source that it is the value of.
    pub(crate) origin: Option<Attribute>,
    /// Whether it breaks the source's own schema, so that it is carried over as it is.
    pub(crate) is_faulty: bool,
}

/// An instance with its values by name: at first the source's, and once it is arranged those of its new record.
pub struct Draft<'m> {
    /// Its number, in both models.
    pub number: u64,
    /// The instance that it comes from, unless it is new.
    pub source: Option<Instance<'m>>,
    /// What it becomes. With none, it is lost.
    pub entities: Vec<Declaration>,
    pub(crate) entries: Vec<Entry>,
    pub(crate) is_arranged: bool,
}

impl Draft<'_> {
    fn position(&self, name: &str) -> Option<usize> {
        self.entries.iter().position(|entry| entry.name.eq_ignore_ascii_case(name))
    }

    /// The value of an attribute, which may be unset; `None` if it has no such attribute.
    pub fn get(&self, name: &str) -> Option<&Datum> {
        self.position(name).map(|at| &self.entries[at].datum)
    }

    /// Takes a value out.
    pub fn take(&mut self, name: &str) -> Datum {
        self.position(name)
            .map(|at| std::mem::take(&mut self.entries[at].datum))
            .unwrap_or_default()
    }

    /// Takes out the values of all attributes but these, and returns those that are given.
    pub fn take_all_but(&mut self, kept: &[&str]) -> Vec<(&'static str, Datum)> {
        let others = self
            .entries
            .iter_mut()
            .filter(|own| !kept.contains(&own.name) && own.datum != Datum::Unset);
        others.map(|own| (own.name, std::mem::take(&mut own.datum))).collect()
    }

    /// Gives a value.
    pub fn set(&mut self, name: &'static str, datum: Datum) {
        match self.position(name) {
            Some(at) => (self.entries[at].datum, self.entries[at].is_faulty) = (datum, false),
            None => self.entries.push(Entry { name, datum, ..Entry::default() }),
        }
    }

    /// Writes an arranged draft.
    pub(crate) fn write(&self, record: &Record, out: &mut String) {
        let value = |out: &mut String, at: usize| match record.layout.places[at].is_derived {
            true => out.push('*'),
            false => self.entries[at].datum.write(out),
        };
        _ = write!(out, "#{}=", self.number);
        if let [entity] = record.entities[..] {
            keyword(entity.name(), out);
            enclosed(out, 0..record.layout.places.len(), value);
        } else {
            out.push('(');
            for (entity, places) in &record.layout.parts {
                keyword(entity.name(), out);
                enclosed(out, places.iter().copied(), value);
            }
            out.push(')');
        }
        out.push_str(";\n");
    }
}
