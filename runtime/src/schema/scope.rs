//! What one of several schemas that were generated together can see (ISO 10303-11, clause 11).

use super::{
    Keywords, Schema,
    tables::{self, Rule},
};

/// The schema that a model is read and validated by.
#[derive(Clone, Copy)]
pub(crate) struct Scope {
    pub(crate) schema: &'static Schema,
    at: usize,
}

impl Scope {
    /// The first of `names` that is one of the schema's; or else the one that builds on the others.
    pub(crate) fn new<'a>(
        schema: &'static Schema,
        names: impl IntoIterator<Item = &'a String>,
    ) -> Self {
        let position = |name: &String| {
            schema.tables.scopes.iter().position(|own| own.name.eq_ignore_ascii_case(name))
        };
        Self { schema, at: names.into_iter().find_map(position).unwrap_or(0) }
    }

    /// `None` where there is only one schema, which sees everything.
    fn table(self) -> Option<&'static tables::Scope> {
        self.schema.tables.scopes.get(self.at)
    }

    pub(crate) fn name(self) -> &'static str {
        self.table().map_or(self.schema.name(), |own| own.name)
    }

    pub(crate) fn keywords(self) -> &'static Keywords {
        let (schema, index) = (self.schema, self.schema.index());
        let Some(own) = self.table() else { return &index.names };
        index.keywords[self.at].get_or_init(|| {
            let all = own
                .renamed
                .iter()
                .copied()
                .chain(own.named.iter().map(|&id| (schema.table(id).name, id)));
            // Of namesakes, the first is the one that the schema has declared or imported.
            Keywords::new(all)
        })
    }

    /// The name that a declaration has here.
    pub(crate) fn keyword(self, id: u16) -> &'static str {
        let renamed = self.table().and_then(|own| own.renamed.iter().find(|each| each.1 == id));
        renamed.map_or(self.schema.table(id).name, |each| each.0)
    }

    pub(crate) fn sees(self, id: u16) -> bool {
        self.table().is_none()
            || self.keywords().get(&self.keyword(id).as_bytes().to_ascii_uppercase()) == Some(id)
    }

    /// The global rules that apply.
    pub(crate) fn rules(self) -> impl Iterator<Item = &'static Rule> {
        let all = self.schema.tables.rules.iter().zip(0..);
        all.filter(move |(_, at)| self.table().is_none_or(|own| own.rules.contains(at)))
            .map(|(rule, _)| rule)
    }
}
