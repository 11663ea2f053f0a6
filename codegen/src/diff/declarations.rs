//! Comparing entities and types as wholes.

use super::{
    Change,
    ChangeKind::{self, *},
    Comparison, ItemKind, Subject,
};
use crate::{
    Outline,
    outline::{Declaration, Form, Subtypes},
};

fn change(kind: ChangeKind, of: &Declaration) -> Change {
    let is_entity = of.entity().is_some();
    Change::of(
        kind,
        if is_entity { ItemKind::Entity } else { ItemKind::Type },
        &of.name,
        None,
        is_entity,
    )
}

fn listed(names: &[String]) -> String {
    if names.is_empty() { "none".into() } else { names.join(", ") }
}

fn definition(of: &Declaration) -> String {
    match &of.form {
        Form::Entity(entity) => {
            let supertypes = (!entity.supertypes.is_empty())
                .then(|| format!(" SUBTYPE OF ({})", entity.supertypes.join(", ")));
            format!(
                "{}ENTITY{}",
                if entity.is_abstract { "ABSTRACT " } else { "" },
                supertypes.unwrap_or_default()
            )
        }
        Form::Defined(ty) => ty.to_string(),
        Form::Enumeration(_) => "ENUMERATION".into(),
        Form::Select(_) => "SELECT".into(),
    }
}

/// Whether a file spells the name: that of an entity with instances or in a complex one, or of a type inside a SELECT.
fn is_spelled(outline: &Outline, of: &Declaration) -> bool {
    match of.form {
        Form::Entity(_) => !of.is_abstract() || outline.can_be_complex(of),
        Form::Select(_) => false,
        _ => outline
            .declarations
            .values()
            .any(|each| matches!(&each.form, Form::Select(members) if members.contains(&of.name))),
    }
}

impl<'a> Comparison<'a> {
    pub(super) fn declarations(&mut self) {
        for old in self.removed() {
            self.changes.push(Change {
                is_about_type: false,
                ..change(Removed, old).being(definition(old)).breaking(
                    is_spelled(self.old, old) || self.code.names(&old.name),
                    true,
                    true,
                )
            });
        }
        for new in self.added() {
            self.changes.push(Change {
                is_about_type: false,
                ..change(Added, new).being(definition(new)).breaking(
                    matches!(new.form, Form::Select(_)) && self.code.tests(self.new, new),
                    false,
                    true,
                )
            });
        }
        for (old, new) in self.pairs() {
            let modified = || change(Modified, new).formerly(&old.name);
            if !old.name.eq_ignore_ascii_case(&new.name) {
                self.changes.push(
                    change(Renamed, new)
                        .formerly(&old.name)
                        .between(None, &old.name, &new.name)
                        .breaking(is_spelled(self.old, old), true, true),
                );
            }
            match (&old.form, &new.form) {
                (Form::Entity(_), Form::Entity(_)) => self.entity(old, new),
                (Form::Enumeration(before), Form::Enumeration(after)) => {
                    let kept = |own: &'a [String], other: &'a [String]| {
                        own.iter().filter(move |item| other.contains(item))
                    };
                    if new.ordered && kept(before, after).ne(kept(after, before)) {
                        let change =
                            modified().between(Some("order"), before.join(", "), after.join(", "));
                        self.changes.push(change.breaking(true, false, false));
                    }
                    self.choices(old, new, ItemKind::Item, before, after)
                }
                (Form::Select(before), Form::Select(after)) => {
                    self.choices(old, new, ItemKind::Member, before, after)
                }
                (Form::Defined(before), Form::Defined(after)) if self.same_type(before, after) => {}
                (Form::Defined(before), Form::Defined(after)) => {
                    let in_xml =
                        self.new.xsd_nodes(&Declaration { form: old.form.clone(), ..new.clone() })
                            != self.new.xsd_nodes(new);
                    self.changes.push(modified().between(Some("type"), before, after).breaking(
                        !self.accepts(before, after) || self.types_read_otherwise(before, after),
                        !self.same_rust_type(before, after),
                        in_xml,
                    ));
                }
                _ => self.changes.push(
                    modified()
                        .between(Some("type"), definition(old), definition(new))
                        .breaking(true, true, true),
                ),
            }
            self.rules((&old.name, &old.rules), (&new.name, &new.rules), |item| {
                Change::of(item.0, ItemKind::Rule, item.1, Some(item.2), new.entity().is_some())
            });
        }
    }

    fn choices(
        &mut self,
        old: &Declaration,
        new: &Declaration,
        item: ItemKind,
        before: &[String],
        after: &[String],
    ) {
        let same =
            |a: &str, b: &str| if item == ItemKind::Item { a == b } else { self.same_name(a, b) };
        let change = |kind, choice: &str| Change {
            subjects: [&old.name, &new.name]
                .map(|owner| Subject::Choice(owner.clone(), choice.into()))
                .into(),
            ..Change::of(kind, item, &new.name, Some(choice), false).formerly(&old.name)
        };
        // A member makes its values ones of the SELECT, which TYPEOF tells.
        let is_tested = item == ItemKind::Member && self.code.tests(self.new, new);
        let was_there = |member: &str| {
            let leaves = self.new.get(member).into_iter().flat_map(|own| self.new.leaves(own));
            leaves.into_iter().any(|leaf| {
                self.old.declarations.values().any(|own| self.same_name(&own.name, &leaf.name))
            })
        };
        let mut changes = Vec::new();
        for gone in before.iter().filter(|a| !after.iter().any(|b| same(a, b))) {
            let is_covered = |member: &Declaration| {
                self.old
                    .leaves(member)
                    .into_iter()
                    .all(|leaf| self.successor(leaf).is_some() && self.still_admits(new, leaf))
            };
            changes.push(change(Removed, gone).breaking(
                item == ItemKind::Item || is_tested || !self.old.get(gone).is_some_and(is_covered),
                true,
                true,
            ));
        }
        // A `match` without a wildcard stops compiling, which an extensible type does not allow.
        changes.extend(after.iter().filter(|b| !before.iter().any(|a| same(a, b))).map(|come| {
            change(Added, come).breaking(is_tested && was_there(come), !old.extensible, true)
        }));
        self.changes.extend(changes);
    }

    fn entity(&mut self, old: &Declaration, new: &Declaration) {
        let modified = |aspect, before: String, after: String| {
            change(Modified, new).formerly(&old.name).between(Some(aspect), before, after)
        };
        let own_only = |change: Change| Change { is_inherited: false, ..change };
        if old.is_abstract() != new.is_abstract() {
            let [before, after] = [old, new].map(|each| {
                if each.is_abstract() { "abstract" } else { "not abstract" }.to_owned()
            });
            self.changes.push(own_only(modified("abstractness", before, after).breaking(
                new.is_abstract(),
                new.is_abstract(),
                true,
            )));
        }
        let (before, after) = (old.supertypes(), new.supertypes());
        if before.len() != after.len()
            || before.iter().zip(after).any(|(a, b)| !self.same_name(a, b))
        {
            let (breaks_files, breaks_api) = self.new_ancestry(old, new);
            self.changes.push(modified("supertypes", listed(before), listed(after)).breaking(
                breaks_files,
                breaks_api,
                true,
            ));
        }
        // Subtypes that come and go are changes of their own.
        let stays = |name: &str| {
            let is_below = |outline: &Outline, name: &str, of: &Declaration| {
                outline.get(name).is_some_and(|each| each.supertypes().contains(&of.name))
            };
            let was = self.old.declarations.values().find(|each| self.same_name(&each.name, name));
            was.is_some_and(|was| is_below(self.old, &was.name, old))
                && is_below(self.new, name, new)
        };
        let constraints = |of: &Declaration, rename: bool| {
            let name = |name: &str| {
                Some(if rename { self.name(name) } else { name }.to_owned())
                    .filter(|name| stays(name))
            };
            let mut all: Vec<String> = of
                .entity()
                .into_iter()
                .flat_map(|entity| &entity.constraints)
                .filter_map(|each| normal(each, &name))
                .filter(|text| text.contains('('))
                .collect();
            all.sort_by_key(|text| text.to_ascii_lowercase());
            all
        };
        let (before, after) = (constraints(old, true), constraints(new, false));
        if !listed(&before).eq_ignore_ascii_case(&listed(&after)) {
            let tightens = after.iter().any(|each| !before.contains(each));
            self.changes.push(own_only(
                modified("subtypes", listed(&before), listed(&after))
                    .breaking(tightens, false, false),
            ));
        }
    }

    /// What other supertypes break: files, and code.
    fn new_ancestry(&self, old: &Declaration, new: &Declaration) -> (bool, bool) {
        let (before, after) = (self.old.lineage(old), self.new.lineage(new));
        let lost: Vec<_> = before
            .iter()
            .filter(|a| !after.iter().any(|b| self.same_name(&a.name, &b.name)))
            .collect();
        let gained: Vec<_> = after
            .iter()
            .filter(|b| !before.iter().any(|a| self.same_name(&a.name, &b.name)))
            .collect();
        let (old_rows, new_rows) = (self.old.rows(old), self.new.rows(new));
        let position = |rows: &[crate::outline::Row], name: &str| {
            rows.iter()
                .find(|row| row.first.name.eq_ignore_ascii_case(name))
                .and_then(|row| row.position)
        };
        let stored = |each: &&&Declaration| {
            each.attributes().iter().filter(|each| each.is_explicit()).cloned().collect::<Vec<_>>()
        };
        let shifts: Vec<_> = lost
            .iter()
            .chain(&gained)
            .flat_map(stored)
            .filter(|each| position(&old_rows, &each.name) != position(&new_rows, &each.name))
            .collect();
        let constrains = |each: &&&Declaration| {
            !each.rules.is_empty()
                || each
                    .attributes()
                    .iter()
                    .any(|each| each.inverse.is_some() && each.ty.size() != (0, None))
        };
        let is_reordered = lost.is_empty() && gained.is_empty();
        (
            !shifts.is_empty()
                || self.old.can_be_complex(old)
                || gained.iter().any(|each| {
                    self.code.tests(self.new, each) || self.narrows_subtypes(each, &after)
                })
                || is_reordered
                || gained.iter().any(constrains)
                || lost.iter().any(|each| self.successor(each).is_some()),
            !lost.is_empty() || is_reordered || shifts.iter().any(|each| !each.optional),
        )
    }
}

/// A constraint in a form in which order means nothing, with only the entities that `name` keeps.
fn normal(constraint: &Subtypes, name: &impl Fn(&str) -> Option<String>) -> Option<String> {
    let (word, parts) = match constraint {
        Subtypes::Entity(entity) => return name(entity),
        Subtypes::OneOf(parts) => ("ONEOF", parts),
        Subtypes::And(parts) => ("AND", parts),
        Subtypes::AndOr(parts) => ("ANDOR", parts),
        Subtypes::TotalOver(parts) => ("TOTAL_OVER", parts),
    };
    let mut parts: Vec<String> = parts.iter().filter_map(|part| normal(part, name)).collect();
    parts.sort_by_key(|part| part.to_ascii_lowercase());
    // What must go with another subtype cannot stand alone, even if that one is new or gone.
    parts.extend((word == "AND" && parts.len() == 1).then(|| "another".into()));
    if parts.len() > 1 || (word == "TOTAL_OVER" && !parts.is_empty()) {
        Some(format!("{word} ({})", parts.join(", ")))
    } else {
        parts.pop()
    }
}
