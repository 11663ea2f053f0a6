//! The rules on the standard's pages about quantities: each passes and fails in each release that has it.

use expressly_ifc::{Schema, ifc2x3, ifc4, releases};
use expressly_tests::{brief, messages, model};

/// A quantity as `#1`, with a unit of this type as `#2`.
fn quantity(
    schema: &'static Schema,
    entity: &str,
    unit: Option<(&str, &str)>,
    value: &str,
) -> Vec<expressly_ifc::Finding> {
    let formula = if schema == ifc2x3::SCHEMA { "" } else { ",$" };
    let (reference, unit) = unit.map_or(("$", String::new()), |(kind, name)| {
        ("#2", format!("#2=IFCSIUNIT(*,.{kind}.,$,.{name}.);"))
    });
    model(schema, &format!("#1=IFCQUANTITY{entity}('Q',$,{reference},{value}{formula});{unit}"))
        .validate()
}

#[test]
fn a_volume_must_not_be_negative() {
    for (_, schema) in releases() {
        assert_eq!(quantity(schema, "VOLUME", None, "0."), []);
        let findings = quantity(schema, "VOLUME", None, "-2.5");
        assert_eq!(
            findings[0].to_string(),
            "line 8: #1 IfcQuantityVolume: IfcQuantityVolume.WR22: VolumeValue must be at least 0, but is -2.5"
        );
        assert_eq!(findings[0].attribute(), Some("VolumeValue"));
    }
}

#[test]
fn the_unit_of_a_volume_must_be_a_volume_unit() {
    for (_, schema) in releases() {
        assert_eq!(quantity(schema, "VOLUME", Some(("VOLUMEUNIT", "CUBIC_METRE")), "1."), []);
        let findings = quantity(schema, "VOLUME", Some(("LENGTHUNIT", "METRE")), "1.");
        assert_eq!(brief(&findings), ["#1 IfcQuantityVolume.WR21"]);
        assert_eq!(
            messages(&findings),
            ["if Unit is given, its UnitType must be VOLUMEUNIT, but Unit.UnitType is LENGTHUNIT"]
        );
    }
}

#[test]
fn a_count_must_not_be_negative() {
    for (_, schema) in releases() {
        assert_eq!(quantity(schema, "COUNT", None, "0"), []);
        assert_eq!(brief(&quantity(schema, "COUNT", None, "-1")), ["#1 IfcQuantityCount.WR21"]);
    }
}

#[test]
fn the_quantities_of_a_set_must_have_different_names_from_ifc4_on() {
    for (_, schema) in releases() {
        let formula = if schema == ifc2x3::SCHEMA { "" } else { ",$" };
        let check = |second: &str| {
            let quantities = format!(
                "#1=IFCQUANTITYCOUNT('Ties',$,$,1{formula});#2=IFCQUANTITYCOUNT('{second}',$,$,2{formula});"
            );
            model(schema, &format!("{quantities}#3=IFCELEMENTQUANTITY(@,$,$,$,$,(#1,#2));"))
                .validate_rule("IfcElementQuantity.UniqueQuantityNames")
        };
        if schema == ifc2x3::SCHEMA {
            assert!(check("Ties").is_err());
            continue;
        }
        assert_eq!(check("ties").unwrap(), []);
        assert_eq!(
            messages(&check("Ties").unwrap()),
            ["the Name of each of Quantities must be unique, but 'Ties' occurs more than once"]
        );
    }
}

#[test]
fn a_quantity_set_is_abstract_and_needs_a_quantity() {
    let findings =
        model(ifc4::SCHEMA, "#1=IFCQUANTITYSET(@,$,$,$);#2=IFCELEMENTQUANTITY(@,$,$,$,$,());")
            .validate();
    let expected = [
        "IfcQuantitySet is abstract; an instance must be of one of its subtypes",
        "Quantities must have at least 1 member, but has 0",
    ];
    assert_eq!(messages(&findings), expected);
}

#[test]
fn every_entity_rule_and_function_of_each_release_is_there() {
    use expressly_ifc::runtime::DeclarationKind::Entity;
    for ((_, schema), expected) in
        releases().zip([(653, 339, 24, 38), (776, 652, 25, 47), (876, 752, 25, 48)])
    {
        let rules = |of_entities: bool| {
            schema
                .declarations()
                .filter(move |each| (each.kind() == Entity) == of_entities)
                .flat_map(|each| each.rules())
        };
        let outline = schema.outline();
        let found = (
            schema.declarations().filter(|each| each.kind() == Entity).count(),
            rules(true).count() - outline.matches(r#""unique":true,"sentence""#).count(),
            rules(false).count(),
            outline.matches(r#""kind":"function""#).count(),
        );
        assert_eq!(found, expected);
        assert_eq!(schema.rules().count() - rules(true).count() - rules(false).count(), 2);
    }
}
