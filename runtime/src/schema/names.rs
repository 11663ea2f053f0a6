//! The names that schemas give themselves, and that qualify their declarations.

use super::Schema;

impl Schema {
    /// `SCHEMA.NAME`, for each schema in which the declaration is visible.
    pub(crate) fn qualified_names(&self, id: u16) -> &[String] {
        let qualify = |schema| format!("{schema}.{}", self.table(id).name).to_uppercase();
        self.index().qualified[usize::from(id)].get_or_init(|| {
            self.schemas_of(id)
                .iter()
                .map(qualify)
                .chain(self.table(id).aliases.iter().map(|alias| alias.to_uppercase()))
                .collect()
        })
    }

    fn schemas_of(&self, id: u16) -> &[&'static str] {
        match self.table(id).schemas {
            [] => std::slice::from_ref(&self.tables.name),
            schemas => schemas,
        }
    }

    pub(crate) fn find_qualified(&self, qualified: &str) -> Option<u16> {
        let (schema, name) = qualified.split_once('.')?;
        let is_alias = |&id: &u16| {
            self.table(id).aliases.iter().any(|own| own.eq_ignore_ascii_case(qualified))
        };
        let mut all = 0..if self.tables.scopes.is_empty() {
            0
        } else {
            self.tables.declarations.len() as u16
        };
        self.find_declared(schema, name).or_else(|| all.find(is_alias))
    }

    fn find_declared(&self, schema: &str, name: &str) -> Option<u16> {
        // Declarations of one name, from different schemas, are neighbours.
        let namesakes = (self.find(name.as_bytes())?..self.tables.declarations.len() as u16)
            .take_while(|&id| self.table(id).name.eq_ignore_ascii_case(name));
        namesakes
            .into_iter()
            .find(|&id| self.schemas_of(id).iter().any(|own| own.eq_ignore_ascii_case(schema)))
    }

    /// Whether this is the name of the schema, or of one that was generated together with it.
    pub(crate) fn answers_to(&self, name: &str) -> bool {
        let others = self.tables.declarations.iter().flat_map(|declaration| declaration.schemas);
        self.names().chain(others.copied()).any(|own| own.eq_ignore_ascii_case(name))
    }

    /// Whether it is read in the place of a schema of this name.
    pub(crate) fn stands_in_for(&self, name: &str) -> bool {
        let matches = |pattern: &&str| {
            pattern.strip_suffix('*').map_or(name == *pattern, |prefix| name.starts_with(prefix))
        };
        self.tables.also_reads.iter().any(matches)
    }
}
