//! Comparing two outlines by meaning, and saying what each change breaks.

mod attributes;
mod change;
mod compatibility;
mod declarations;
mod identifiers;
mod influence;
mod renames;
mod rules;

use std::collections::{BTreeSet, HashMap};

pub use self::change::{Change, ChangeKind, ItemKind, Line, Subject};
use crate::{
    Error, Outline,
    outline::{Declaration, Type},
};

/// The changes from one schema to another.
///
/// Layout, remarks, the order of declarations, letter case and the schema's own name are no change,
/// unless they change an identifier of the generated crate.
/// A rename or a move is claimed only on evidence; without it there is a removal and an addition.
#[derive(Clone, Debug)]
pub struct Diff<'a> {
    old: &'a Outline,
    new: &'a Outline,
    changes: Vec<Change>,
}

/// The state of one comparison.
struct Comparison<'a> {
    old: &'a Outline,
    new: &'a Outline,
    /// New names by old ones in lower case: of declarations, and of functions.
    renamed: HashMap<String, &'a str>,
    /// Old and new names of attributes, in lower case.
    renamed_attributes: BTreeSet<(String, String)>,
    code: influence::Code,
    changes: Vec<Change>,
}

impl<'a> Diff<'a> {
    /// Compares two schemas. The changes are in the order of their paths.
    pub fn new(old: &'a Outline, new: &'a Outline) -> Self {
        let mut comparison = Comparison {
            old,
            new,
            renamed: HashMap::new(),
            renamed_attributes: BTreeSet::new(),
            code: influence::Code::new(old, new),
            changes: Vec::new(),
        };
        comparison.find_renames();
        comparison.attributes();
        comparison.declarations();
        comparison.algorithms();
        comparison.identifiers();
        let mut changes = comparison.changes;
        changes.sort_by_cached_key(|change| change.path.to_ascii_lowercase());
        // Several attributes that move into one may each differ from it in the same way.
        let mut seen = BTreeSet::new();
        changes.retain(|change| {
            seen.insert((change.to_string(), change.breaks_files(), change.breaks_api()))
        });
        Self { old, new, changes }
    }

    /// The changes.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// The changes to one entity, type, function or global rule, under its old name or its new one.
    /// For an entity they include what it inherits, the types of its attributes, and changed functions that its rules call.
    pub fn of(&self, name: &str) -> Result<Vec<&Change>, Error> {
        let is_rename =
            |change: &&Change| change.kind == ChangeKind::Renamed && !change.path.contains('.');
        let pair = self
            .changes
            .iter()
            .filter(is_rename)
            .find(|change| change.owners.iter().any(|own| own.eq_ignore_ascii_case(name)));
        let names: Vec<&str> =
            pair.map_or(vec![name], |change| change.owners.iter().map(String::as_str).collect());
        let (mut inherited, mut used) = (BTreeSet::new(), BTreeSet::new());
        for (outline, name) in [self.old, self.new]
            .into_iter()
            .flat_map(|outline| names.iter().map(move |name| (outline, name)))
        {
            inherited.extend(
                outline
                    .algorithms
                    .get_key_value(&name.to_ascii_lowercase())
                    .map(|(key, _)| key.clone()),
            );
            for above in outline.get(name).into_iter().flat_map(|own| outline.lineage(own)) {
                inherited.insert(above.name.to_ascii_lowercase());
                used.extend(
                    above
                        .attributes()
                        .iter()
                        .filter(|each| each.is_explicit())
                        .map(|each| each.ty.innermost().to_ascii_lowercase()),
                );
            }
        }
        if inherited.is_empty() {
            return Err(self.new.unknown(name, &[self.old]));
        }
        let concerns = |change: &&Change| {
            let among = |names: &BTreeSet<String>| {
                change.owners.iter().any(|owner| names.contains(&owner.to_ascii_lowercase()))
            };
            match change
                .owners
                .iter()
                .any(|owner| names.iter().any(|name| name.eq_ignore_ascii_case(owner)))
            {
                true => true,
                false if matches!(change.item, ItemKind::Function | ItemKind::Constant) => {
                    let uses = |subject: &Subject| matches!(subject, Subject::Entity(user) if inherited.contains(&user.to_ascii_lowercase()));
                    change.breaks_files() && change.subjects.iter().any(uses)
                }
                false if change.is_inherited => among(&inherited),
                false => change.is_about_type && change.kind != ChangeKind::Renamed && among(&used),
            }
        };
        Ok(self.changes.iter().filter(concerns).collect())
    }
}

impl<'a> Comparison<'a> {
    /// What an old name has become.
    fn name<'n>(&self, old: &'n str) -> &'n str
    where
        'a: 'n,
    {
        self.renamed.get(&old.to_ascii_lowercase()).copied().unwrap_or(old)
    }

    fn same_name(&self, old: &str, new: &str) -> bool {
        self.name(old).eq_ignore_ascii_case(new)
    }

    fn same_attribute_name(&self, old: &str, new: &str) -> bool {
        old.eq_ignore_ascii_case(new)
            || self
                .renamed_attributes
                .contains(&(old.to_ascii_lowercase(), new.to_ascii_lowercase()))
    }

    /// The declaration that an old one has become. An entity never becomes a type, nor the reverse.
    fn successor(&self, old: &Declaration) -> Option<&'a Declaration> {
        self.new
            .get(self.name(&old.name))
            .filter(|new| new.entity().is_some() == old.entity().is_some())
    }

    fn pairs(&self) -> Vec<(&'a Declaration, &'a Declaration)> {
        self.old.declarations.values().filter_map(|old| Some((old, self.successor(old)?))).collect()
    }

    fn removed(&self) -> Vec<&'a Declaration> {
        self.old.declarations.values().filter(|old| self.successor(old).is_none()).collect()
    }

    fn added(&self) -> Vec<&'a Declaration> {
        let kept: BTreeSet<&String> = self.pairs().into_iter().map(|(_, new)| &new.name).collect();
        self.new.declarations.values().filter(|new| !kept.contains(&new.name)).collect()
    }

    fn same_type(&self, old: &Type, new: &Type) -> bool {
        match (old, new) {
            (Type::Named(old), Type::Named(new)) => self.same_name(old, new),
            (
                Type::Aggregate { kind, low, high, optional, unique, of },
                Type::Aggregate {
                    kind: new_kind,
                    low: new_low,
                    high: new_high,
                    optional: new_optional,
                    unique: new_unique,
                    of: new_of,
                },
            ) => {
                (kind, optional, unique) == (new_kind, new_optional, new_unique)
                    && self.same_attribute_name(low, new_low)
                    && self.same_attribute_name(high, new_high)
                    && self.same_type(of, new_of)
            }
            _ => old.to_string().eq_ignore_ascii_case(&new.to_string()),
        }
    }

    /// A fingerprint is a hash of the code's shape, then the names in it; so a rename elsewhere is no change here.
    fn same_code(&self, old: &str, new: &str) -> bool {
        let same = |(old, new): (&str, &str)| match (old.strip_prefix('.'), new.strip_prefix('.')) {
            (Some(old), Some(new)) => self.same_attribute_name(old, new),
            _ => self.same_name(old, new) || old == new,
        };
        old.split(' ').count() == new.split(' ').count()
            && old.split(' ').zip(new.split(' ')).all(same)
    }
}
