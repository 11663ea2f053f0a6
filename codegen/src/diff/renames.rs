//! Telling a renamed declaration from one that was removed while another was added.
//!
//! A rename needs the same substance under both names, and a second sign: the new name stands where
//! the old one stood, or the substance is too particular to recur by chance. It must also be the
//! only such pairing for both.

use std::collections::{BTreeSet, HashMap};

use super::Comparison;
use crate::{
    Outline,
    outline::{Declaration, Form, Subtypes},
};

/// For each declaration in lower case, the places that mention it: as a supertype, an attribute's type, a member.
fn mentions(outline: &Outline) -> HashMap<String, Vec<(&str, String)>> {
    let mut all: HashMap<String, Vec<(&str, String)>> = HashMap::new();
    for each in outline.declarations.values() {
        let mut note = |target: &str, role: &str| {
            all.entry(target.to_ascii_lowercase())
                .or_default()
                .push((&each.name, role.to_ascii_lowercase()))
        };
        each.supertypes().iter().for_each(|above| note(above, "<"));
        each.attributes()
            .iter()
            .for_each(|attribute| note(attribute.ty.innermost(), &attribute.name));
        for constraint in each.entity().into_iter().flat_map(|own| &own.constraints) {
            combined(constraint, false, &mut |subtype| note(subtype, "&"));
        }
        match &each.form {
            Form::Select(members) => members.iter().for_each(|member| note(member, "|")),
            Form::Defined(ty) => note(ty.innermost(), "="),
            _ => {}
        }
    }
    all
}

/// The subtypes that a constraint combines with others. To be one of a ONEOF says nothing particular.
fn combined(constraint: &Subtypes, is_combined: bool, note: &mut impl FnMut(&str)) {
    match constraint {
        Subtypes::Entity(name) if is_combined => note(name),
        Subtypes::And(parts) => parts.iter().for_each(|part| combined(part, true, note)),
        Subtypes::AndOr(parts) | Subtypes::OneOf(parts) => {
            parts.iter().for_each(|part| combined(part, false, note))
        }
        _ => {}
    }
}

/// Pairs that are each other's only match.
pub(super) fn exclusive<A: Copy, B: Copy>(
    old: &[A],
    new: &[B],
    matches: impl Fn(A, B) -> bool,
) -> Vec<(usize, usize)> {
    let all = (0..old.len()).flat_map(|a| (0..new.len()).map(move |b| (a, b)));
    let found: Vec<(usize, usize)> = all.filter(|&(a, b)| matches(old[a], new[b])).collect();
    found
        .iter()
        .copied()
        .filter(|&(a, b)| found.iter().filter(|other| other.0 == a || other.1 == b).count() == 1)
        .collect()
}

impl<'a> Comparison<'a> {
    pub(super) fn find_renames(&mut self) {
        let (before, after) = (mentions(self.old), mentions(self.new));
        // One rename can be the evidence for another.
        loop {
            let (removed, added) = (self.removed(), self.added());
            let pairs = exclusive(&removed, &added, |old, new| {
                let Some(is_particular) = self.same_substance(old, new) else { return false };
                let places = |all: &HashMap<_, Vec<_>>, of: &Declaration| {
                    all.get(&of.name.to_ascii_lowercase()).cloned().unwrap_or_default()
                };
                let new_places: BTreeSet<(String, String)> = places(&after, new)
                    .into_iter()
                    .map(|(user, role): (&str, _)| (user.to_ascii_lowercase(), role))
                    .collect();
                let mut old_places = places(&before, old);
                old_places.retain(|(user, _)| self.new.get(self.name(user)).is_some());
                let taken = old_places
                    .iter()
                    .filter(|(user, role)| {
                        new_places.contains(&(self.name(user).to_ascii_lowercase(), role.clone()))
                    })
                    .count();
                // A place in a SELECT alone is weak: members come and go.
                let is_weak = old_places.iter().all(|(_, role)| role == "|");
                (taken * 2 > old_places.len() && !is_weak)
                    || (is_particular && taken == old_places.len())
            });
            if pairs.is_empty() {
                break;
            }
            self.renamed.extend(
                pairs
                    .into_iter()
                    .map(|(old, new)| (removed[old].name.to_ascii_lowercase(), &*added[new].name)),
            );
        }
        let only = |outline: &'a Outline, other: &Outline| {
            outline
                .algorithms
                .iter()
                .filter(|(key, _)| !other.algorithms.contains_key(*key))
                .map(|(_, each)| each)
                .collect::<Vec<_>>()
        };
        let (removed, added) = (only(self.old, self.new), only(self.new, self.old));
        let shape = |code: &'a str| code.split(' ').next();
        let pairs = exclusive(&removed, &added, |old, new| {
            let code = |each: &'a crate::outline::Algorithm| {
                each.rules
                    .iter()
                    .map(|rule| &rule.fingerprint)
                    .chain([&each.fingerprint])
                    .map(|code| shape(code))
            };
            old.kind == new.kind
                && code(old).eq(code(new))
                && self.same_code(
                    &old.fingerprint.replace(&old.name.to_ascii_lowercase(), ""),
                    &new.fingerprint.replace(&new.name.to_ascii_lowercase(), ""),
                )
        });
        self.renamed.extend(
            pairs
                .into_iter()
                .map(|(old, new)| (removed[old].name.to_ascii_lowercase(), &*added[new].name)),
        );
    }

    /// `Some` if the two define the same thing; true inside if that is something particular.
    fn same_substance(&self, old: &Declaration, new: &Declaration) -> Option<bool> {
        // The declaration may mention itself.
        let same_name = |a: &str, b: &str| self.same_name(a, b) || (a == old.name && b == new.name);
        let same_list = |a: &[String], b: &[String]| {
            a.len() == b.len() && a.iter().all(|a| b.iter().any(|b| same_name(a, b)))
        };
        match (&old.form, &new.form) {
            (Form::Entity(a), Form::Entity(b)) if same_list(&a.supertypes, &b.supertypes) => {
                let explicit = |of: &'_ Declaration| {
                    of.attributes()
                        .iter()
                        .filter(|each| each.inverse.is_none())
                        .cloned()
                        .collect::<Vec<_>>()
                };
                let (a, b) = (explicit(old), explicit(new));
                let same = a.len() == b.len()
                    && a.iter().zip(&b).all(|(a, b)| {
                        a.name.eq_ignore_ascii_case(&b.name)
                            && same_name(a.ty.innermost(), b.ty.innermost())
                    });
                // Many entities have just a name, or a value.
                same.then_some(a.len() > 1)
            }
            (Form::Enumeration(a), Form::Enumeration(b)) if same_list(a, b) => Some(a.len() > 2),
            (Form::Select(a), Form::Select(b)) if same_list(a, b) => Some(a.len() > 1),
            (Form::Defined(a), Form::Defined(b))
                if self.same_type(a, b) && old.rules.len() == new.rules.len() =>
            {
                let same_rules = old
                    .rules
                    .iter()
                    .zip(&new.rules)
                    .all(|(a, b)| self.same_code(&a.fingerprint, &b.fingerprint));
                same_rules.then_some(!old.rules.is_empty())
            }
            _ => None,
        }
    }
}
