//! The findings that are not rules: instances, attributes and inverse attributes.

use expressly_ifc::ifc4::SCHEMA;
use expressly_tests::model;

#[track_caller]
fn finds(records: &str, kind: &str, message: &str) {
    let findings = model(SCHEMA, records).validate();
    let found: Vec<_> =
        findings.iter().map(|finding| (finding.kind().as_str(), finding.message())).collect();
    assert_eq!(found, [(kind, message)]);
}

#[test]
fn a_value_must_be_given_and_of_its_type() {
    finds("#1=IFCMATERIAL($,$,$);", "attribute", "Name is required, but is not given");
    finds("#1=IFCMATERIAL(3,$,$);", "attribute", "Name must be of type IfcLabel, but is 3");
    finds(
        "#1=IFCQUANTITYAREA('A',$,$,3,$);",
        "attribute",
        "AreaValue must be a real, written `3.`, but is the integer 3",
    );
    finds(
        "#1=IFCMATERIAL('M',$,$);#2=IFCQUANTITYAREA('A',$,#1,3.,$);",
        "attribute",
        "Unit must be of type IfcNamedUnit, but is #1 IfcMaterial",
    );
    finds(
        "#1=IFCSLAB(@,$,$,$,$,$,$,$,.FLOR.);",
        "attribute",
        "PredefinedType must be of type IfcSlabTypeEnum, but is .FLOR.; did you mean FLOOR?",
    );
    finds(
        "#1=IFCTABLEROW($,.U.);",
        "attribute",
        "IsHeading must be of type IfcBoolean, but is UNKNOWN",
    );
}

#[test]
fn a_value_of_a_select_must_name_a_type_that_the_select_lists() {
    finds(
        "#1=IFCPROPERTYSINGLEVALUE('P',$,1.5,$);",
        "attribute",
        "NominalValue must be of type IfcValue, but is 1.5; a value of a SELECT must name its type",
    );
    finds(
        "#1=IFCPROPERTYSINGLEVALUE('P',$,IFCBOXALIGNMENT('center'),$);",
        "attribute",
        "NominalValue must be of type IfcValue, but is IfcBoxAlignment('center')",
    );
    finds(
        "#1=IFCMATERIAL(IFCLABEL('M'),$,$);",
        "attribute",
        "Name must be of type IfcLabel, but is IfcLabel('M'); only a value of a SELECT names its type",
    );
}

#[test]
fn bounds_widths_and_repeats_are_checked() {
    finds(
        "#1=IFCCARTESIANPOINT((0.,0.,0.,0.));",
        "attribute",
        "Coordinates must have 1 to 3 members, but has 4",
    );
    finds(
        "#1=IFCCARTESIANPOINTLIST2D(((0.,0.),(1.)));",
        "attribute",
        "CoordList[2] must have exactly 2 members, but has 1",
    );
    finds(
        "#1=IFCWALL('short',$,$,$,$,$,$,$,$);",
        "attribute",
        "GlobalId must have exactly 22 characters, but has 5",
    );
    finds(
        &format!("#1=IFCMATERIAL('{}',$,$);", r"\X\E4".repeat(256)),
        "attribute",
        "Name must have at most 255 characters, but has 256",
    );
    finds(
        "#1=IFCPROPERTYENUMERATION('E',(IFCREAL(1.),IFCREAL(2.),IFCREAL(1.0)),$);",
        "attribute",
        "EnumerationValues must not repeat a member, but has IfcReal(1) more than once",
    );
    finds(
        "#1=IFCMONETARYUNIT('EUR');#2=IFCDIRECTION((1.,0.));#3=IFCGEOMETRICSET((#4,#4));#4=IFCCARTESIANPOINT((0.,0.));",
        "attribute",
        "Elements must not repeat a member, but has #4 IfcCartesianPoint more than once",
    );
}

#[test]
fn references_must_lead_somewhere_and_inverses_keep_their_bounds() {
    finds(
        "#1=IFCQUANTITYAREA('A',$,#7,3.,$);",
        "attribute",
        "Unit refers to #7, which the file does not have",
    );
    let wholes = "#2=IFCPHYSICALCOMPLEXQUANTITY('A',$,(#1),'x',$,$);#3=IFCPHYSICALCOMPLEXQUANTITY('B',$,(#1),'x',$,$);";
    let message = "PartOfComplex (from IfcPhysicalComplexQuantity.HasQuantities) must have at most 1 member, but has 2 (#2, #3)";
    finds(&format!("#1=IFCQUANTITYCOUNT('C',$,$,1,$);{wholes}"), "inverse", message);
}

#[test]
fn a_record_must_fit_its_entity() {
    finds("#1=IFCMATERIAL('M',$);", "instance", "IfcMaterial takes 3 values, but the record has 2");
    finds(
        "#1=IFCMATERIEL('M',$,$);",
        "instance",
        "IFC4 has no entity IFCMATERIEL; did you mean IfcMaterial?",
    );
    finds(
        "#1=IFCMATERIAL('M',$,$);\n#1=IFCMATERIAL('N',$,$);",
        "instance",
        "the number #1 is already used on line 8; references lead there",
    );
}

#[test]
fn an_unknown_entity_costs_only_its_own_record() {
    finds(
        "#1=IFCFUTURE();#2=IFCMATERIAL('M',$,$);#3=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#1),#2);",
        "instance",
        "IFC4 has no entity IFCFUTURE",
    );
}
