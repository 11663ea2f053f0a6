//! What IFC demands in prose: GlobalIds, base quantities and templates.

use expressly_ifc::{
    Finding, FindingKind, Schema, Templates, ifc2x3, ifc4, ifc4x3, validate, validate_with,
};
use expressly_tests::{brief, messages, model};

const WALL: &str = "IFCWALL(@,$,$,$,$,$,$,$,$)";
const VOLUME: &str = "IFCQUANTITYVOLUME('NetVolume',$,$,1.,$)";

fn records(object: &str, set: &str, method: &str, quantity: &str) -> String {
    format!(
        "#1={object};#2={quantity};#3=IFCELEMENTQUANTITY(@,$,'{set}',$,{method},(#2));#4=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#3);"
    )
}

fn agreements(schema: &'static Schema, records: &str) -> Vec<Finding> {
    validate(&model(schema, records))
        .into_iter()
        .filter(|finding| finding.kind() == FindingKind::Agreement)
        .collect()
}

#[test]
fn the_standard_tables_are_whole() {
    assert_eq!(
        [ifc2x3::SCHEMA, ifc4::SCHEMA, ifc4x3::SCHEMA]
            .map(|schema| Templates::standard(schema).iter().count()),
        [0, 93, 115]
    );
}

#[test]
fn each_fault_of_a_base_quantity_set_is_named() {
    for schema in [ifc4::SCHEMA, ifc4x3::SCHEMA] {
        let check = |object, set, method, quantity| {
            agreements(schema, &records(object, set, method, quantity))
        };
        let (set, method) = ("Qto_WallBaseQuantities", "'BaseQuantities'");
        assert_eq!(check(WALL, set, method, VOLUME), []);
        assert_eq!(check(WALL, "Mine", "$", VOLUME), []);
        assert!(
            check(WALL, "Qto_WallBaseQuantity", method, VOLUME)[0]
                .message()
                .ends_with("did you mean Qto_WallBaseQuantities?")
        );
        assert_eq!(
            brief(&check("IFCSLAB(@,$,$,$,$,$,$,$,$)", set, method, VOLUME)),
            ["#3 BaseQuantities.AppliesTo"]
        );
        assert_eq!(
            messages(&check(WALL, set, "$", VOLUME)),
            ["MethodOfMeasurement of base quantities must be 'BaseQuantities', but is not given"]
        );
        let misspelt = check(WALL, set, method, "IFCQUANTITYVOLUME('NetVolum',$,$,1.,$)");
        assert_eq!(
            messages(&misspelt),
            ["Qto_WallBaseQuantities has no quantity 'NetVolum'; did you mean NetVolume?"]
        );
        assert_eq!(
            brief(&check(WALL, set, method, "IFCQUANTITYAREA('NetVolume',$,$,1.,$)")),
            ["#2 BaseQuantities.QuantityKind"]
        );
    }
}

#[test]
fn a_template_covers_subtypes_and_type_objects() {
    let set = "Qto_WallBaseQuantities";
    assert_eq!(
        agreements(
            ifc4::SCHEMA,
            &records("IFCWALLELEMENTEDCASE(@,$,$,$,$,$,$,$,$)", set, "'BaseQuantities'", VOLUME)
        ),
        []
    );
    let on_type = |entity| {
        format!(
            "#2={VOLUME};#3=IFCELEMENTQUANTITY(@,$,'{set}',$,'BaseQuantities',(#2));#1={entity}(@,$,'T',$,$,(#3),$,$,$,.NOTDEFINED.);"
        )
    };
    assert_eq!(agreements(ifc4::SCHEMA, &on_type("IFCWALLTYPE")), []);
    assert_eq!(
        brief(&agreements(ifc4::SCHEMA, &on_type("IFCSLABTYPE"))),
        ["#3 BaseQuantities.AppliesTo"]
    );
}

const TEMPLATE: &str = "#10=IFCSIMPLEPROPERTYTEMPLATE(@,$,'NetVolume',$,.Q_VOLUME.,$,$,$,$,$,$,$);\
    #11=IFCPROPERTYSETTEMPLATE(@,$,'Billing',$,.QTO_OCCURRENCEDRIVEN.,'IfcWall/PARAPET',(#10));";

#[test]
fn a_linked_or_a_given_template_gets_the_same_checks() {
    let parapet = "IFCWALL(@,$,$,$,$,$,$,$,.PARAPET.)";
    let linked = |object, quantity| {
        format!(
            "{}{TEMPLATE}#12=IFCRELDEFINESBYTEMPLATE(@,$,$,$,(#3),#11);",
            records(object, "Billing", "$", quantity)
        )
    };
    assert_eq!(agreements(ifc4::SCHEMA, &linked(parapet, VOLUME)), []);
    assert_eq!(
        brief(&agreements(ifc4::SCHEMA, &linked(WALL, "IFCQUANTITYAREA('Side',$,$,1.,$)"))),
        ["#2 Template.QuantityName", "#3 Template.AppliesTo"]
    );

    let given = Templates::from_model(&model(ifc4::SCHEMA, TEMPLATE));
    let area = model(
        ifc4x3::SCHEMA,
        &records(parapet, "Billing", "$", "IFCQUANTITYAREA('NetVolume',$,$,1.,$)"),
    );
    assert_eq!(
        (validate(&area), brief(&validate_with(&area, &given))),
        (vec![], vec!["#2 Template.QuantityKind".into()])
    );
}

#[test]
fn a_global_id_must_be_in_the_alphabet_of_ifc() {
    let findings =
        agreements(ifc4::SCHEMA, "#1=IFCWALL('4000000000000000000000',$,$,$,$,$,$,$,$);");
    assert_eq!(
        messages(&findings),
        ["GlobalId must start with 0, 1, 2 or 3, but is '4000000000000000000000'"]
    );
}
