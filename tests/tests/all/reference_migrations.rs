//! Migrating the published models and the random populations in `../shared`.

use std::collections::HashSet;

use expressly_ifc::{
    AnyModel, FindingKind, IfcInstance, IfcQuery, Instance, Severity, Value, migration::Migration,
    runtime::AttributeKind,
};

use crate::reference::files;

/// Every instance that no note names has all its values, and every object its GlobalId, properties and quantities.
pub(crate) fn nothing_changes_in_silence(source: &AnyModel, migration: &Migration, has_sets: bool) {
    let noted: HashSet<u64> =
        migration.notes().iter().flat_map(|own| own.numbers()).copied().collect();
    let stated = |object: Instance| {
        let all =
            [object.properties().unwrap_or_default(), object.quantities().unwrap_or_default()]
                .concat();
        let own = all.iter().filter(|own| !own.set().unwrap_or_default().starts_with("Migrated_"));
        let mut lines: Vec<String> = own
            .map(|own| format!("{:?}.{} = {own}", own.set(), own.name()).to_lowercase())
            .collect();
        lines.sort();
        lines
    };
    for old in source.instances() {
        let new = migration.model().by_number(old.number());
        if has_sets && old.is_a("IfcObjectDefinition") {
            assert_eq!(new.and_then(|own| own.root_id()), old.root_id(), "{old}");
            assert_eq!(stated(new.unwrap()), stated(old), "{old}");
        }
        if noted.contains(&old.number()) {
            continue;
        }
        let new = new.unwrap_or_else(|| panic!("{old} is gone"));
        for attribute in old.attributes().filter(|own| own.kind() == AttributeKind::Explicit) {
            let before = old.get(attribute).unwrap();
            let refers_to_noted =
                before.clone().instances().any(|own| noted.contains(&own.number()));
            if before != Value::Unset && !refers_to_noted {
                assert_eq!(
                    new.get(attribute.name()).map(plain).ok(),
                    Some(plain(before)),
                    "{old} {new}"
                );
            }
        }
    }
}

fn plain(value: Value<'_>) -> String {
    match value {
        Value::Typed(_, inner) => plain(*inner),
        Value::Aggregate(members) => members.map(plain).collect::<Vec<_>>().join(","),
        Value::Instance(instance) => format!("#{}", instance.number()),
        value => format!(
            "{:?}",
            (
                value.as_f64(),
                value.as_str(),
                value
                    .as_f64()
                    .is_none()
                    .then(|| matches!(value, Value::Logical(own) if own.is_true()))
            )
        ),
    }
}

fn each_way(folder: &str, check: impl Fn(&AnyModel, &Migration)) {
    for path in files(folder, ".ifc") {
        let source = expressly_ifc::open(&path).unwrap();
        for (name, to) in expressly_ifc::releases().filter(|own| own.1 != source.schema()) {
            println!("{} to {name}", path.display());
            check(&source, &expressly_ifc::migrate(source.clone(), to).unwrap());
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_models_move_to_every_release_without_a_new_error_of_form() {
    each_way("corpus/models", |source, migration| {
        nothing_changes_in_silence(source, migration, true);
        let known: HashSet<_> =
            source.validate().iter().map(|own| (own.number(), own.kind())).collect();
        let of_form = [
            FindingKind::Syntax,
            FindingKind::Instance,
            FindingKind::Attribute,
            FindingKind::Inverse,
        ];
        for finding in migration.findings().iter().filter(|own| own.severity() == Severity::Error) {
            assert!(
                !of_form.contains(&finding.kind())
                    || known.contains(&(finding.number(), finding.kind())),
                "{finding}"
            );
        }
    });
}

#[test]
#[ignore = "needs ../shared"]
fn random_populations_move_without_an_unreported_loss() {
    each_way("corpus/random", |source, migration| {
        nothing_changes_in_silence(source, migration, false)
    });
}
