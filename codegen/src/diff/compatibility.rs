//! Whether a new type takes all the values of an old one, and whether Rust sees a difference.

use super::Comparison;
use crate::outline::{Declaration, Form, Type};

/// The least and most characters or bits.
fn width(ty: &Type) -> (i64, Option<i64>) {
    match ty {
        Type::Sized { width, fixed, .. } => {
            let width = width.parse().unwrap_or(0);
            (if *fixed { width } else { 0 }, Some(width))
        }
        _ => (0, None),
    }
}

fn covers(new: (i64, Option<i64>), old: (i64, Option<i64>)) -> bool {
    new.0 <= old.0 && new.1.is_none_or(|new| old.1.is_some_and(|old| old <= new))
}

/// The bounds or the width.
fn extents(ty: &Type) -> [&str; 2] {
    match ty {
        Type::Aggregate { low, high, .. } => [low, high],
        Type::Sized { width, .. } => [width, "?"],
        Type::Named(_) => ["?"; 2],
    }
}

impl Comparison<'_> {
    /// Whether a change of bounds has an effect that their numbers do not tell: one is now another
    /// expression, or an ARRAY's members have other indexes.
    fn bounds_are_in_doubt(&self, old: &Type, new: &Type) -> bool {
        let is_array = |ty: &Type| matches!(ty, Type::Aggregate { kind, .. } if kind == "ARRAY");
        let is_computed = |bound: &str| bound != "?" && bound.parse::<i64>().is_err();
        let (before, after) = (extents(old), extents(new));
        let mut pairs =
            before.into_iter().zip(after).filter(|&(a, b)| !self.same_attribute_name(a, b));
        pairs.any(|(_, new)| is_computed(new))
            || (is_array(old) && is_array(new) && before[0] != after[0])
    }

    /// Whether every value that a file could give for `old` is valid, as written, for `new`. What
    /// changed inside a type that both name is that type's own change.
    pub(super) fn accepts(&self, old: &Type, new: &Type) -> bool {
        if self.same_type(old, new) {
            return true;
        }
        let ((old_chain, old), (new_chain, new)) = (self.old.chain(old), self.new.chain(new));
        let had = |rule: &crate::outline::Rule| {
            old_chain
                .iter()
                .flat_map(|each| &each.rules)
                .any(|known| self.same_code(&known.fingerprint, &rule.fingerprint))
        };
        if !new_chain.iter().flat_map(|each| &each.rules).all(had)
            || self.bounds_are_in_doubt(old, new)
        {
            return false;
        }
        match (old, new) {
            (
                Type::Aggregate { kind, optional, unique, of, .. },
                Type::Aggregate {
                    kind: new_kind,
                    optional: new_optional,
                    unique: new_unique,
                    of: new_of,
                    ..
                },
            ) => {
                let (was_distinct, is_distinct) =
                    (*unique || kind == "SET", *new_unique || new_kind == "SET");
                covers(new.size(), old.size())
                    && (was_distinct || !is_distinct)
                    && (*new_optional || !optional)
                    && self.accepts(of, new_of)
            }
            (Type::Aggregate { .. }, _) | (_, Type::Aggregate { .. }) => false,
            _ => match (
                self.old.get(old.innermost()),
                self.new.get(new.innermost()),
                old.innermost(),
                new.innermost(),
            ) {
                (Some(old), Some(new), ..) => self.accepts_named(old, new),
                (None, None, "INTEGER" | "REAL", "NUMBER") | (None, None, "BOOLEAN", "LOGICAL") => {
                    true
                }
                (None, None, a, b) => a == b && covers(width(new), width(old)),
                _ => false,
            },
        }
    }

    fn accepts_named(&self, old: &Declaration, new: &Declaration) -> bool {
        match (&old.form, &new.form) {
            (Form::Enumeration(old), Form::Enumeration(new)) => {
                old.iter().all(|item| new.contains(item))
            }
            (Form::Entity(_) | Form::Select(_), Form::Entity(_) | Form::Select(_)) => {
                self.old.leaves(old).into_iter().all(|leaf| self.still_admits(new, leaf))
            }
            _ => false,
        }
    }

    /// Whether a new entity or SELECT takes the values of an old member. One that is gone altogether
    /// is a change of its own.
    pub(super) fn still_admits(&self, new: &Declaration, member: &Declaration) -> bool {
        let leaves = self.new.leaves(new);
        self.successor(member).is_none_or(|member| {
            self.new
                .lineage(member)
                .iter()
                .any(|above| leaves.iter().any(|leaf| leaf.name == above.name))
        })
    }

    /// Defined types are aliases, and every aggregate is the same iterator.
    pub(super) fn same_rust_type(&self, old: &Type, new: &Type) -> bool {
        let rust = |name| if name == "NUMBER" { "REAL" } else { name };
        match (self.old.chain(old).1, self.new.chain(new).1) {
            _ if self.same_type(old, new) => true,
            (
                Type::Aggregate { optional, of, .. },
                Type::Aggregate { optional: new_optional, of: new_of, .. },
            ) => optional == new_optional && self.same_rust_type(of, new_of),
            (Type::Aggregate { .. }, _) | (_, Type::Aggregate { .. }) => false,
            (old, new) => self.same_name(rust(old.innermost()), rust(new.innermost())),
        }
    }
}
