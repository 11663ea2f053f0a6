//! Names that stay in EXPRESS but change in Rust: by their letter case, or because another name collides.

use std::collections::HashMap;

use super::{Change, ChangeKind::Modified, Comparison, ItemKind};
use crate::{
    Outline, naming,
    outline::{Declaration, Form},
};

/// What a declaration's parts are called in Rust, each with its sort, its declaring entity and its name.
fn members(outline: &Outline, own: &Declaration) -> Vec<(ItemKind, String, String, String)> {
    let entry = |item, owner: &str, name: &str, identifier: &dyn ToString| {
        (item, owner.into(), name.into(), identifier.to_string())
    };
    if let Form::Enumeration(items) = &own.form {
        return items
            .iter()
            .zip(naming::variants(items))
            .map(|(item, variant)| entry(ItemKind::Item, &own.name, item, &variant))
            .collect();
    }
    let rows = outline.rows(own);
    let rules = || own.rules.iter().filter(|rule| !rule.unique && own.entity().is_some());
    let (accessors, checks) = naming::methods(
        rows.iter().map(|row| (&*row.owner.name, &*row.attribute.name)).collect(),
        rules().map(|rule| &*rule.label),
    );
    let accessors = rows.iter().zip(accessors).map(|(row, method)| {
        entry(super::attributes::item(row.attribute), &row.owner.name, &row.attribute.name, &method)
    });
    accessors
        .chain(
            rules()
                .zip(checks)
                .map(|(rule, method)| entry(ItemKind::Rule, &own.name, &rule.label, &method)),
        )
        .collect()
}

/// The Rust types of declarations, and the functions of the rules that are not about one instance.
fn items(outline: &Outline) -> HashMap<String, (String, String)> {
    let (declarations, algorithms) = (outline.declarations.values(), outline.algorithms.values());
    let types = naming::types(
        declarations
            .clone()
            .map(|own| own.name.split_once('.').unwrap_or((&outline.name, &own.name))),
    );
    let of_types = declarations.clone().flat_map(|own| {
        own.rules
            .iter()
            .filter(|rule| rule.unique || own.entity().is_none())
            .map(|rule| (&own.name, rule))
    });
    let global = algorithms.flat_map(|own| own.rules.iter().map(|rule| (&own.name, rule)));
    let rules: Vec<String> =
        of_types.chain(global).map(|(owner, rule)| format!("{owner}.{}", rule.label)).collect();
    let functions = naming::snakes(rules.iter().map(|name| ("", &**name)), "");
    let all = declarations.map(|own| &own.name).zip(types).chain(rules.iter().zip(functions));
    all.map(|(name, identifier)| {
        (name.to_ascii_lowercase(), (name.clone(), identifier.to_string()))
    })
    .collect()
}

impl Comparison<'_> {
    pub(super) fn identifiers(&mut self) {
        let mut changes = Vec::new();
        let mut note = |item, owner: &str, member: Option<&str>, old: &str, new: &str| {
            let change = Change {
                subjects: Vec::new(),
                is_about_type: false,
                ..Change::of(Modified, item, owner, member, item != ItemKind::Type)
            };
            changes.extend((old != new).then(|| {
                change.between(Some("identifier"), old, new).breaking(false, true, false)
            }));
        };
        let (before, mut after) = (items(self.old), Vec::from_iter(items(self.new)));
        after.sort();
        for (key, (name, identifier)) in &after {
            let Some((_, former)) = before.get(key) else { continue };
            match (self.new.get(key), name.rsplit_once('.')) {
                (Some(own), _) => note(
                    if own.entity().is_some() { ItemKind::Entity } else { ItemKind::Type },
                    name,
                    None,
                    former,
                    identifier,
                ),
                (None, Some((owner, label))) => {
                    note(ItemKind::Rule, owner, Some(label), former, identifier)
                }
                (None, None) => {}
            }
        }
        for (old, new) in self.pairs() {
            let before = members(self.old, old);
            for (item, owner, name, identifier) in members(self.new, new) {
                let namesakes: Vec<_> = before
                    .iter()
                    .filter(|own| own.0 == item && own.2.eq_ignore_ascii_case(&name))
                    .collect();
                let former = namesakes
                    .iter()
                    .find(|own| self.same_name(&own.1, &owner))
                    .or(namesakes.first());
                former
                    .into_iter()
                    .for_each(|former| note(item, &owner, Some(&name), &former.3, &identifier));
            }
        }
        self.changes.extend(changes);
    }
}
