//! The table, held against the schemas.

use std::collections::BTreeSet;

use expressly_migrate::__private::Plan;
use expressly_runtime::{Declaration, DeclarationKind};

use super::table::*;
use crate::{releases, sets::StandardSet};

fn everywhere(name: &str) -> Vec<Declaration> {
    releases().filter_map(|(_, schema)| schema.find_declaration(name)).collect()
}

#[test]
fn every_name_in_the_table_is_one_of_a_release() {
    for &(a, b) in [TABLE.entities, TABLE.superseded, TABLE.stand_ins, TABLE.types].concat().iter()
    {
        assert!(
            !everywhere(a).is_empty() && everywhere(b).iter().any(|own| !own.is_abstract()),
            "{a} {b}"
        );
    }
    let has = |entity: &str, name: &str| {
        let successors = [TABLE.entities, TABLE.superseded]
            .concat()
            .into_iter()
            .filter(|line| line.0 == entity || line.1 == entity);
        let names: Vec<&str> = successors.flat_map(|(a, b)| [a, b]).chain([entity]).collect();
        let all = releases().flat_map(|(_, schema)| schema.declarations());
        let mut all = all.filter(|own| {
            names.iter().flat_map(|name| everywhere(name)).any(|above| own.is_a(above))
        });
        all.any(|own| own.attribute(name).is_ok())
    };
    for &(entity, a, b) in TABLE.attributes {
        assert!(has(entity, a) && has(entity, b), "{entity} {a} {b}");
    }
    for &[owner, list, member, reference, members, back] in INVERTED {
        assert!(
            has(owner, list) && has(owner, members) && has(member, reference) && has(member, back),
            "{owner}"
        );
    }
    for name in SETS.iter().flatten() {
        assert!(
            releases().any(|(_, schema)| StandardSet::all(schema).any(|own| own.name() == *name)),
            "{name}"
        );
    }
}

/// Going up, all that has no place is in `docs/migrating.md`: as converted by code, or as lost.
#[test]
fn every_entity_and_attribute_is_carried_converted_or_declared_lost() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/migrating.md"))
            .unwrap();
    let (_, lists) = manual.split_once("## What has no place in a newer release").unwrap();
    let declared: BTreeSet<String> = lists.split('`').skip(1).step_by(2).map(Into::into).collect();
    let (all, mut found): (Vec<_>, _) = (releases().map(|own| own.1).collect(), BTreeSet::new());
    for (from, to) in [(0, 1), (0, 2), (1, 2)].map(|(from, to)| (all[from], all[to])) {
        let plan = Plan::new(from, to, &TABLE);
        let is_a = |entity: Declaration, name| {
            from.find_declaration(name).is_some_and(|above| entity.is_a(above))
        };
        for entity in from
            .declarations()
            .filter(|own| own.kind() == DeclarationKind::Entity && !own.is_abstract())
        {
            let Some(target) = plan.entity(entity) else {
                found.insert(entity.name().to_owned());
                continue;
            };
            if declared.contains(entity.name()) && !plan.unplaced(entity, target).is_empty() {
                found.insert(entity.name().to_owned());
                continue;
            }
            let becomes_property = |attribute: &expressly_runtime::Attribute| {
                ["IfcObjectDefinition", "IfcMaterialProperties", "IfcProfileProperties"]
                    .iter()
                    .any(|name| is_a(entity, name))
                    && !attribute.type_name().contains(" OF ")
                    && attribute.named_type().is_none_or(|ty| {
                        matches!(ty.kind(), DeclarationKind::Defined | DeclarationKind::Enumeration)
                    })
            };
            let unplaced =
                plan.unplaced(entity, target).into_iter().filter(|own| !becomes_property(own));
            found.extend(unplaced.map(|own| format!("{own:?}")));
        }
    }
    let difference =
        |a: &BTreeSet<String>, b| a.difference(b).cloned().collect::<Vec<_>>().join(" ");
    assert_eq!((difference(&found, &declared), difference(&declared, &found)), Default::default());
}
