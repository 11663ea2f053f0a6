//! The ways in which a change of structure can change the verdict of a rule that stays as it is.

use std::collections::HashSet;

use super::Comparison;
use crate::{
    Outline,
    outline::{Attribute, Declaration, Form, Subtypes, Type},
};

/// The names that the code of both schemas has, in lower case and with a dot before an attribute's.
/// Code that only one has is a change of its own.
pub(super) struct Code {
    names: HashSet<String>,
    counts_types: bool,
}

fn mentioned(outline: &Outline) -> HashSet<String> {
    let (declarations, algorithms) =
        (|| outline.declarations.values(), || outline.algorithms.values());
    let rules = declarations()
        .flat_map(|own| &own.rules)
        .chain(algorithms().flat_map(|own| &own.rules))
        .map(|rule| &rule.fingerprint);
    let derived = declarations().flat_map(Declaration::attributes).flat_map(|own| &own.derived);
    let codes = rules.chain(derived).chain(algorithms().map(|own| &own.fingerprint));
    codes.flat_map(|code| code.split(' ')).map(String::from).collect()
}

impl Code {
    pub(super) fn new(old: &Outline, new: &Outline) -> Self {
        Self {
            names: &mentioned(old) & &mentioned(new),
            counts_types: old.counts_types && new.counts_types,
        }
    }

    pub(super) fn names(&self, declaration: &str) -> bool {
        self.names.contains(&declaration.to_ascii_lowercase())
    }

    pub(super) fn reads(&self, attribute: &str) -> bool {
        self.names(&format!(".{attribute}"))
    }

    /// Whether it can matter to code that a value is of this type, or so of a SELECT that has it.
    pub(super) fn tests(&self, outline: &Outline, ty: &Declaration) -> bool {
        let (mut seen, mut pending) = (HashSet::from([&ty.name]), vec![ty]);
        while let Some(next) = pending.pop() {
            if self.counts_types || self.names(&next.name) {
                return true;
            }
            let has_it = |own: &&Declaration| match &own.form {
                Form::Select(members) => members.contains(&next.name),
                Form::Defined(Type::Named(renamed)) => {
                    *renamed == next.name && matches!(next.form, Form::Select(_))
                }
                _ => false,
            };
            pending.extend(
                outline.declarations.values().filter(has_it).filter(|own| seen.insert(&own.name)),
            );
        }
        false
    }
}

impl Subtypes {
    fn parts(&self) -> &[Self] {
        match self {
            Self::OneOf(parts) | Self::And(parts) | Self::AndOr(parts) | Self::TotalOver(parts) => {
                parts
            }
            Self::Entity(_) => &[],
        }
    }

    fn mentions(&self, entity: &str) -> bool {
        matches!(self, Self::Entity(own) if own == entity)
            || self.parts().iter().any(|part| part.mentions(entity))
    }

    fn excludes(&self, a: &str, b: &str) -> bool {
        let mut with_both =
            self.parts().iter().filter(|part| part.mentions(a) && part.mentions(b)).peekable();
        match with_both.peek() {
            Some(_) => with_both.all(|part| part.excludes(a, b)),
            None => matches!(self, Self::OneOf(_)) && self.mentions(a) && self.mentions(b),
        }
    }
}

impl Outline {
    /// Whether an instance of an entity can have several leaves. Its record then lists all its supertypes.
    pub(super) fn can_be_complex(&self, entity: &Declaration) -> bool {
        let (mut family, mut next) = (vec![entity], 0);
        while let Some(&above) = family.get(next) {
            let below: Vec<_> = self
                .subtypes(above)
                .filter(|own| family.iter().all(|known| known.name != own.name))
                .collect();
            family.extend(below);
            next += 1;
        }
        let mut seen = HashSet::new();
        let line: Vec<_> = family
            .iter()
            .flat_map(|own| self.lineage(own))
            .filter(|own| seen.insert(&own.name))
            .collect();
        line.iter().any(|above| {
            let (below, constraints): (Vec<_>, _) = (
                self.subtypes(above).collect(),
                above.entity().map_or(&[][..], |own| &own.constraints),
            );
            let goes_with = |a: &&Declaration, b: &&Declaration| {
                a.name != b.name && !constraints.iter().any(|own| own.excludes(&a.name, &b.name))
            };
            below
                .iter()
                .filter(|own| seen.contains(&own.name))
                .any(|a| below.iter().any(|b| goes_with(a, b)))
        })
    }
}

impl Comparison<'_> {
    /// Whether a new supertype's constraints may forbid an entity with this lineage.
    pub(super) fn narrows_subtypes(&self, above: &Declaration, lineage: &[&Declaration]) -> bool {
        let is_met = |constraint: &Subtypes| {
            let own: Vec<_> =
                lineage.iter().filter(|each| constraint.mentions(&each.name)).collect();
            match constraint {
                Subtypes::TotalOver(_) => !own.is_empty(),
                Subtypes::OneOf(parts) if parts.iter().all(|part| part.parts().is_empty()) => {
                    own.len() < 2
                }
                _ => own.is_empty(),
            }
        };
        !above.entity().into_iter().flat_map(|own| &own.constraints).all(is_met)
    }

    /// Whether code that reads an attribute can get something else from the same file.
    pub(super) fn reads_otherwise(&self, old: &Attribute, new: &Attribute) -> bool {
        let has_other_members =
            old.inverse.is_some() && !self.same_name(old.ty.innermost(), new.ty.innermost());
        has_other_members || self.types_read_otherwise(&old.ty, &new.ty)
    }

    /// The kind of an aggregate decides what its operators do, and defined types what TYPEOF gives.
    pub(super) fn types_read_otherwise(&self, old: &Type, new: &Type) -> bool {
        let ((before, old), (after, new)) = (self.old.chain(old), self.new.chain(new));
        let mut lost =
            before.iter().filter(|a| after.iter().all(|b| !self.same_name(&a.name, &b.name)));
        let mut gained =
            after.iter().filter(|b| before.iter().all(|a| !self.same_name(&a.name, &b.name)));
        lost.any(|own| self.code.tests(self.old, own))
            || gained.any(|own| self.code.tests(self.new, own))
            || match (old, new) {
                (
                    Type::Aggregate { kind, of, .. },
                    Type::Aggregate { kind: new_kind, of: new_of, .. },
                ) => kind != new_kind || self.types_read_otherwise(of, new_of),
                (Type::Aggregate { .. }, _) | (_, Type::Aggregate { .. }) => true,
                _ => false,
            }
    }
}
