//! The standard's sets as data, for programs that list or describe them.

use expressly_runtime::Schema;

use super::{Form, SetTemplate};

/// A standard property or quantity set of one release.
#[derive(Clone, Copy)]
pub struct StandardSet(&'static SetTemplate);

impl StandardSet {
    /// All those of a release, in the order of their names.
    pub fn all(schema: &Schema) -> impl Iterator<Item = Self> + use<> {
        SetTemplate::all(schema).iter().map(Self)
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// The entities that it is for, each with any predefined type that it is limited to.
    pub fn applies_to(self) -> impl Iterator<Item = (&'static str, Option<&'static str>)> {
        let all = self.0.applies_to.split(',').map(str::trim).filter(|own| !own.is_empty());
        all.map(|own| {
            own.split_once('/').map_or((own, None), |(entity, limit)| (entity, Some(limit)))
        })
    }

    /// The name of each member, with its kind and type in words.
    pub fn members(self) -> impl Iterator<Item = (&'static str, String)> {
        let describe = |form| match form {
            Form::Single("") => "any value".into(),
            Form::Single(ty) => ty.into(),
            Form::Enumerated(_, items) => format!("any of {}", items.join(", ")),
            Form::List(ty) => format!("list of {ty}"),
            Form::Bounded(ty) => format!("range of {ty}"),
            Form::Table(from, to) => format!("table from {from} to {to}"),
            Form::Reference(ty) => format!("reference to {ty}"),
            Form::Quantity(kind) => kind.to_string(),
        };
        self.0.members.iter().map(move |&(name, form)| (name, describe(form)))
    }
}

impl std::fmt::Debug for StandardSet {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
