//! Comparing rules, functions and constants by their fingerprints.

use super::{
    Change,
    ChangeKind::{self, *},
    Comparison, ItemKind, Subject,
    renames::exclusive,
};
use crate::outline::{Algorithm, Rule};

impl Comparison<'_> {
    fn same_rule(&self, old: &Rule, new: &Rule) -> bool {
        // The attributes of a UNIQUE rule are a set.
        let covered = |a: &str| new.fingerprint.split(' ').any(|b| self.same_code(a, b));
        old.unique == new.unique
            && match old.unique {
                true => {
                    old.fingerprint.split(' ').count() == new.fingerprint.split(' ').count()
                        && old.fingerprint.split(' ').all(covered)
                }
                false => self.same_code(&old.fingerprint, &new.fingerprint),
            }
    }

    /// `blank` makes a change from its kind, its owner's name and the rule's label.
    pub(super) fn rules(
        &mut self,
        old: (&str, &[Rule]),
        new: (&str, &[Rule]),
        blank: impl Fn((ChangeKind, &str, &str)) -> Change,
    ) {
        let change = |kind, label: &str| {
            blank((kind, if kind == Removed { old.0 } else { new.0 }, label))
                .formerly(old.0)
                .formerly(new.0)
        };
        let (mut gone, mut come): (Vec<&Rule>, Vec<&Rule>) =
            (old.1.iter().collect(), new.1.iter().collect());
        let mut changes = Vec::new();
        // Labels are often renumbered, so the same logic under another label comes before other logic under the same.
        for round in 0..3 {
            let matches = |a: &Rule, b: &Rule| {
                (round == 1 || a.label.eq_ignore_ascii_case(&b.label))
                    && (round == 2 || self.same_rule(a, b))
            };
            let pairs: Vec<(&Rule, &Rule)> = exclusive(&gone, &come, matches)
                .into_iter()
                .map(|(a, b)| (gone[a], come[b]))
                .collect();
            for (a, b) in pairs {
                gone.retain(|&other| !std::ptr::eq(other, a));
                come.retain(|&other| !std::ptr::eq(other, b));
                changes.extend(match round {
                    0 => None,
                    1 => Some(
                        change(Renamed, &b.label)
                            .between(None, &a.label, &b.label)
                            .breaking(false, true, false),
                    ),
                    _ => Some(
                        change(Modified, &b.label)
                            .between(Some("expression"), &a.sentence, &b.sentence)
                            .in_logic((&a.logic, &a.fingerprint), (&b.logic, &b.fingerprint))
                            .breaking(true, false, false),
                    ),
                });
            }
        }
        changes.extend(gone.iter().map(|rule| {
            change(Removed, &rule.label).being(&rule.sentence).breaking(false, true, false)
        }));
        changes.extend(come.iter().map(|rule| {
            change(Added, &rule.label).being(&rule.sentence).breaking(true, false, false)
        }));
        self.changes.extend(changes);
    }

    pub(super) fn algorithms(&mut self) {
        let (old, new) = (self.old, self.new);
        let successor = |each: &Algorithm| {
            new.algorithms
                .get(&self.name(&each.name).to_ascii_lowercase())
                .filter(|next| next.kind == each.kind)
        };
        let mut pairs: Vec<_> =
            old.algorithms.values().map(|each| (Some(each), successor(each))).collect();
        let added: Vec<_> = new
            .algorithms
            .values()
            .filter(|each| {
                !pairs.iter().any(|pair| pair.1.is_some_and(|kept| kept.name == each.name))
            })
            .collect();
        pairs.extend(added.into_iter().map(|each| (None, Some(each))));
        for (old, new) in pairs {
            let Some((first, last)) = old.or(new).zip(new.or(old)) else { continue };
            let users = [first, last]
                .into_iter()
                .flat_map(|each| each.entities.iter().chain(&each.used_by));
            let subjects: Vec<Subject> = users
                .flat_map(|user| [Subject::Entity(user.clone()), Subject::Type(user.clone())])
                .collect();
            let blank = |kind, item, owner: &str, label: Option<&str>| Change {
                subjects: subjects.clone(),
                is_about_type: false,
                ..Change::of(kind, item, owner, label, false)
            };
            let item = match &*last.kind {
                "rule" => ItemKind::Rule,
                "constant" => ItemKind::Constant,
                _ => ItemKind::Function,
            };
            let change = |kind| blank(kind, item, &last.name, None).formerly(&first.name);
            if !first.name.eq_ignore_ascii_case(&last.name) {
                self.changes.push(change(Renamed).between(None, &first.name, &last.name).breaking(
                    false,
                    item == ItemKind::Rule,
                    false,
                ));
            }
            match (old, new) {
                _ if item == ItemKind::Rule => {
                    let [before, after] =
                        [old, new].map(|each| each.map_or(&[][..], |each| &each.rules));
                    self.rules(
                        (&first.name, before),
                        (&last.name, after),
                        |(kind, owner, label)| blank(kind, item, owner, Some(label)),
                    );
                }
                (None, _) => self.changes.push(change(Added).being(&last.signature)),
                (_, None) => self.changes.push(change(Removed).being(&last.signature)),
                _ if self.same_code(&first.fingerprint, &last.fingerprint) => {}
                _ => self.changes.push(
                    Change { reaches: last.reaches.clone(), ..change(Modified) }
                        .between(Some("expression"), &first.signature, &last.signature)
                        .in_logic(
                            (&first.logic, &first.fingerprint),
                            (&last.logic, &last.fingerprint),
                        )
                        .breaking(!last.used_by.is_empty(), false, false),
                ),
            }
        }
    }
}
