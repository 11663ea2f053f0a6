//! The standard's property and quantity sets, for `explain`.

use expressly_codegen::Documentation;
use expressly_ifc::{Schema, sets::StandardSet};

use super::{filled, section};
use crate::terminal::aligned;

pub(super) fn find(schema: &Schema, name: &str) -> Option<StandardSet> {
    StandardSet::all(schema).find(|set| set.name().eq_ignore_ascii_case(name))
}

fn entities(set: StandardSet) -> String {
    set.applies_to()
        .map(|(entity, limit)| limit.map_or(entity.into(), |limit| format!("{entity}/{limit}")))
        .collect::<Vec<_>>()
        .join(", ")
}

/// The sets for an entity or one of its supertypes; for a type object, those of its occurrences too.
pub(super) fn applying(schema: &Schema, ancestry: &[&str]) -> String {
    let is_for = |entity: &str| {
        ancestry.iter().any(|own| {
            own.eq_ignore_ascii_case(entity)
                || own.strip_suffix("Type").is_some_and(|own| own.eq_ignore_ascii_case(entity))
        })
    };
    let named = |set: StandardSet| {
        let limits: Vec<_> =
            set.applies_to().filter(|own| is_for(own.0)).map(|own| own.1).collect();
        match limits.iter().copied().collect::<Option<std::collections::BTreeSet<_>>>() {
            _ if limits.is_empty() => None,
            Some(only) => Some(format!("{} ({})", set.name(), Vec::from_iter(only).join(" or "))),
            None => Some(set.name().into()),
        }
    };
    let (quantities, properties): (Vec<String>, _) =
        StandardSet::all(schema).filter_map(named).partition(|name| name.starts_with("Qto_"));
    section("Quantity sets", &filled(&quantities.join(", ")))
        + &section("Property sets", &filled(&properties.join(", ")))
}

pub(super) fn explain(schema: &Schema, set: StandardSet, docs: &Documentation) -> String {
    let (sort, members) = if set.name().starts_with("Qto_") {
        ("quantity", "Quantities")
    } else {
        ("property", "Properties")
    };
    let rows: Vec<_> = set.members().map(|(name, form)| vec![format!("  {name}"), form]).collect();
    let mut text = format!("{}: {sort} set in {}\n", set.name(), schema.name());
    text += &super::natural_names(docs, set.name());
    text += &section("Applies to", &filled(&entities(set)));
    text += &section(members, &(aligned(&rows, &[]).join("\n") + "\n"));
    let releases: Vec<&Schema> = expressly_ifc::releases().map(|(_, own)| own).collect();
    for pair in releases.windows(2) {
        let changes = match [pair[0], pair[1]].map(|own| find(own, set.name())) {
            [None, None] => "  in neither\n".into(),
            [None, Some(_)] => "  added\n".into(),
            [Some(_), None] => "  removed\n".into(),
            [Some(old), Some(new)] => Some(changes(old, new))
                .filter(|own| !own.is_empty())
                .unwrap_or("  no change\n".into()),
        };
        text += &section(&format!("From {} to {}", pair[0].name(), pair[1].name()), &changes);
    }
    text
}

fn changes(old: StandardSet, new: StandardSet) -> String {
    let form = |set: StandardSet, name| set.members().find(|own| own.0 == name).map(|own| own.1);
    let scope = (entities(old) != entities(new))
        .then(|| format!("  modified applies to: {} -> {}\n", entities(old), entities(new)));
    let gone = old
        .members()
        .filter(|own| form(new, own.0).is_none())
        .map(|(name, form)| format!("  removed  {name}: {form}\n"));
    let others = new.members().filter_map(|(name, now)| match form(old, name) {
        None => Some(format!("  added    {name}: {now}\n")),
        Some(was) => (was != now).then(|| format!("  modified {name}: {was} -> {now}\n")),
    });
    scope.into_iter().chain(gone).chain(others).collect()
}
