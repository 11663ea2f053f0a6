//! What STEP needs beyond IFC, on the example schema.

use expressly_example::*;
use expressly_runtime::{ErrorKind, Logical, NewValue};
use expressly_tests::{awkward_names as awkward, brief, checkout, messages, written};

fn read(records: &str) -> Model {
    expressly_tests::model(SCHEMA, records).into_typed().unwrap()
}

const ELEMENT: &str = "ELEMENT('AB-001',.PLANNED.,$,$,$)";

#[test]
fn the_sample_of_the_example_schema_is_valid() {
    let model = Model::open(checkout("examples/takeoff.stp")).unwrap();
    assert_eq!(model.validate(), []);
    let slab = model.all::<Slab>().next().unwrap();
    assert_eq!(
        (slab.area().unwrap(), slab.thickest().unwrap(), slab.storeys().unwrap()),
        (12.0, 0.2, 2)
    );
    assert_eq!(slab.edge().count(), 4);
    assert_eq!(slab.joints().unwrap().unwrap().collect::<Vec<_>>(), [None, Some(0.01)]);
    assert_eq!(model.all::<QuantitySet>().next().unwrap().total().unwrap(), 2.5);
    assert_eq!(model.all::<Cost>().next().unwrap().revisions().count(), 2);
}

#[test]
fn a_complex_instance_is_each_of_its_entities() {
    let model =
        read(&format!("#1=({ELEMENT}LIFTED(.T.)NAMED('W',$)PRECAST(\"08\")WALL(0.2,3.,.U.));"));
    assert_eq!(model.validate(), []);
    let wall = model.all::<Wall>().next().unwrap();
    assert_eq!(
        (&*wall.entity_name(), &*wall.name().unwrap(), wall.height().unwrap()),
        ("Lifted+Precast+Wall", "W", 3.0)
    );
    assert!(wall.downcast::<Lifted>().unwrap().by_crane().unwrap());
    assert!(wall.downcast::<Slab>().is_none());
}

#[test]
fn an_edited_complex_instance_is_written_in_the_external_mapping() {
    let mut model = read(&format!("#1=({ELEMENT} LIFTED(.T.) NAMED('W',$) PRECAST(\"08\"));"));
    let lifted = model.all::<Lifted>().next().unwrap().handle();
    model.set(lifted, Named::NAME, "V").unwrap();
    assert_eq!(
        model.get(lifted).unwrap().to_string(),
        format!("#1=({ELEMENT}LIFTED(.T.)NAMED('V',$)PRECAST(\"08\"));")
    );
}

#[test]
fn illegal_combinations_are_named() {
    let first = |parts: &str| read(&format!("#1=({parts});")).validate()[0].message().to_owned();
    let slab = "SLAB(1,(0.1),$)";
    assert_eq!(
        first(&format!("{ELEMENT}NAMED('W',$){slab}WALL(0.2,3.,.U.)")),
        "Element does not allow Slab and Wall together"
    );
    assert_eq!(
        first(&format!("{ELEMENT}LIFTED(.T.)NAMED('W',$)")),
        "Element allows Lifted only with another subtype"
    );
    assert_eq!(first("COST((),1.)POINT((0.,0.))"), "Cost and Point have no supertype in common");
    assert_eq!(
        first("NAMED('Q',$)QUANTITY($)"),
        "Quantity is abstract; an instance must be of one of its subtypes"
    );
    assert_eq!(
        first(&format!("{ELEMENT}WALL(0.2,3.,.U.)")),
        "the complex instance lacks its supertype Named"
    );
    assert_eq!(
        first(&format!("{ELEMENT}NAMED('W')")),
        "Named takes 2 values, but the record has 1"
    );
}

#[test]
fn a_diamond_has_its_common_attributes_once() {
    let model = read("#1=PRICEDWALL('W',*,'AB-001',.PLANNED.,$,$,$,0.2,3.,.T.,12.5,101);");
    let wall = model.all::<PricedWall>().next().unwrap();
    assert_eq!((wall.price().unwrap(), &*wall.upcast::<Priced>().name().unwrap()), (12.5, "W"));
    assert_eq!(wall.upcast::<Named>().note().unwrap().unwrap(), "costs   12.50€");
    assert_eq!(brief(&model.validate()), ["#1 Percent.InRange"]);
}

#[test]
fn a_redeclaration_narrows_and_a_bound_may_depend_on_an_attribute() {
    let findings = read("#1=POINT((0.,0.));#2=SLAB('S',$,'AB-001',.PLANNED.,#1,$,$,1,(0.1,0.2),$);#3=SLAB('S',$,'AB-002',.PLANNED.,$,$,$,1,(0.1),$);").validate();
    let expected = [
        "Edge must be of type Outline, but is #1 Point",
        "Thicknesses must have exactly 1 member, but has 2",
        "Edge is required, but is not given",
    ];
    assert_eq!(messages(&findings), expected);
}

#[test]
fn a_narrowed_select_is_still_written_with_its_type() {
    let mut model = Model::new();
    let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].map(|at| model.add(Point::new(at)).unwrap());
    model.add(Slab::new("S", "AB-001", Phase::Planned, corners, 1, [0.2])).unwrap();
    assert!(String::from_utf8(written(&model)).unwrap().contains("OUTLINE((#1,#2,#3))"));
    assert_eq!(model.validate(), []);
}

#[test]
fn an_extension_adds_to_its_base_across_schemas() {
    assert_eq!(UnitKind::ALL.last().unwrap().as_str(), "LOAD_UNIT");
    assert_eq!(SiteUnitKind::ALL.len(), 4);
    let set = SCHEMA.declaration("QuantitySet").unwrap();
    assert!(set.is_a(SCHEMA.declaration("Subject").unwrap()));
}

#[test]
fn unique_and_global_rules_say_what_they_found() {
    let model =
        read("#1=UNIT(.AREA_UNIT.,'a',$);#2=UNIT(.AREA_UNIT.,'a',2.);#3=UNIT(.LOAD_UNIT.,'a',$);");
    let findings = model.validate();
    assert_eq!(brief(&findings), ["#2 Unit.OneSymbol", "UnitsAreUsed.NoneUnused"]);
    assert_eq!(
        findings[0].message(),
        "Kind and Symbol together must be unique, but #1 Unit also has (AREA_UNIT, 'a')"
    );
    assert_eq!(rules::unit_one_symbol(&model).unwrap(), Logical::False);
    assert_eq!(rules::costs_are_set_positive(&model).unwrap(), Logical::True);
    assert_eq!(rules::code_pattern(&model, "ab-001").unwrap(), Logical::False);
}

#[test]
fn a_complex_instance_can_be_created_by_name_if_it_is_legal() {
    let mut model = Model::new();
    let values = || {
        [
            ("Name", "W".into()),
            ("Tag", "AB-001".into()),
            ("Stage", NewValue::Enumeration("planned".into())),
            ("ByCrane", true.into()),
        ]
    };
    assert_eq!(model.create("Lifted", values()).unwrap_err().kind(), ErrorKind::Invalid);
    model
        .create(
            "Lifted + Precast",
            values().into_iter().chain([("Marks", NewValue::Binary([true].into_iter().collect()))]),
        )
        .unwrap();
    assert_eq!(model.validate(), []);
}

#[test]
fn awkward_names_become_valid_identifiers() {
    let mut model = awkward::Model::new();
    let option = model
        .add(
            awkward::Option_::new(1, 2, 0, 0, 10)
                .struct_(awkward::Ref::Result_(awkward::Result_::T)),
        )
        .unwrap();
    let both = model.add(awkward::NewModel::new("first", "second")).unwrap();
    model.add(awkward::Axis_2::new()).unwrap();
    model.add(awkward::Axis2::new()).unwrap();
    assert_eq!(model.get(option).unwrap().check_this().unwrap(), Logical::True);
    assert_eq!(
        model.get(option).unwrap().struct_().unwrap(),
        Some(awkward::Ref::Result_(awkward::Result_::T))
    );
    assert_eq!(
        (
            &*model.get(both).unwrap().name().unwrap(),
            &*model.get(both).unwrap().con_name().unwrap()
        ),
        ("first", "second")
    );
    assert_ne!(awkward::Result_::A_1, awkward::Result_::A1);
}
