//! Reading a model through the generated types, and by name.

use expressly_ifc::{ErrorKind, IfcInstance, IfcModel, Instance, Owners, Value, ifc4::*};
use expressly_tests::{checkout, model};
use serde_json::json;

fn house() -> Model {
    Model::open(checkout("examples/house.ifc")).unwrap()
}

fn read(records: &str) -> Model {
    model(SCHEMA, records).into_typed().unwrap()
}

#[test]
fn a_model_can_be_shared_between_threads() {
    fn shareable<T: Send + Sync>() {}
    shareable::<(Model, IfcWall<'_>, expressly_ifc::Handle, expressly_ifc::Error)>();
    let model = house();
    let count = || model.all::<IfcSIUnit>().filter(|unit| unit.dimensions().is_ok()).count();
    assert_eq!(
        std::thread::scope(
            |scope| [scope.spawn(count), scope.spawn(count)].map(|thread| thread.join().unwrap())
        ),
        [4, 4]
    );
}

#[test]
fn instances_are_found_by_type_number_and_global_id() {
    let model = house();
    assert_eq!(
        (
            model.all::<IfcWall>().count(),
            model.all::<IfcElement>().count(),
            model.instances_of("ifcelement").unwrap().count()
        ),
        (4, 7, 7)
    );
    let wall = model.all::<IfcWall>().nth(1).unwrap();
    assert_eq!(model.by_number(wall.number()), Some(wall.into()));
    assert_eq!(
        model.by_global_id(wall.global_id().unwrap()).unwrap().root_name().unwrap(),
        "North wall"
    );
    assert_eq!(
        model.instances_of("IfcWal").err().unwrap().to_string(),
        "IFC4 has no entity or type IfcWal; did you mean IfcWall?"
    );
}

#[test]
fn entities_and_items_go_by_name_and_a_select_gives_its_plain_value() {
    let model = house();
    let wall = model.all::<IfcWall>().next().unwrap();
    assert_eq!(
        ["ifcelement", "IfcSlab", "IfcBuiltElement"].map(|name| wall.is_a(name)),
        [true, false, false]
    );
    assert_eq!("SolidWall".parse::<IfcWallTypeEnum>().unwrap(), IfcWallTypeEnum::Solidwall);
    assert_eq!(
        "sheer".parse::<IfcWallTypeEnum>().unwrap_err().to_string(),
        "IfcWallTypeEnum has no item sheer; did you mean SHEAR?"
    );
    let values = [
        IfcValue::IfcAreaMeasure(2.5),
        IfcValue::IfcInteger(3),
        IfcValue::IfcLabel("x".into()),
        IfcValue::IfcComplexNumber(vec![1.0, 0.5]),
    ];
    assert_eq!(values.each_ref().map(IfcValue::as_f64), [Some(2.5), Some(3.0), None, None]);
    assert_eq!(values.each_ref().map(IfcValue::as_str), [None, None, Some("x"), None]);
    assert_eq!(values.map(|value| value.to_string()), ["2.5", "3", "x", "(1, 0.5)"]);
}

#[test]
fn instances_values_and_findings_serialize() {
    let model = read(
        "#1=IFCPROPERTYLISTVALUE('L',$,(IFCBOOLEAN(.T.),IFCREAL(1.5)),#2);#2=IFCSIUNIT(*,.AREAUNIT.,#9,.METRE.);#3=X(1);",
    );
    let list = model.all::<IfcPropertyListValue>().next().unwrap();
    let values = json!([{"type": "IfcBoolean", "value": true}, {"type": "IfcReal", "value": 1.5}]);
    let attributes =
        json!({"Name": "L", "Description": null, "ListValues": values, "Unit": {"ref": 2}});
    assert_eq!(
        json!(list),
        json!({"number": 1, "entity": "IfcPropertyListValue", "attributes": attributes})
    );
    let [unit, unknown] = [2, 3].map(|number| model.by_number(number).unwrap());
    assert_eq!(
        json!(unit)["attributes"],
        json!({"UnitType": "AREAUNIT", "Prefix": {"invalid": "#9"}, "Name": "METRE"})
    );
    assert_eq!(json!(unit.get("Dimensions").unwrap())["attributes"]["LengthExponent"], 1);
    assert_eq!(json!(unknown)["record"], "#3=X(1);");
    assert_eq!(json!(unknown.validate())[0]["message"], "IFC4 has no entity X");
}

#[test]
fn casts_are_checked_and_inverses_and_referrers_lead_back() {
    let model = house();
    let wall = model.all::<IfcWall>().next().unwrap();
    let product: IfcProduct = wall.upcast();
    assert_eq!((product.downcast::<IfcWall>(), product.downcast::<IfcSlab>()), (Some(wall), None));
    assert_eq!(product.downcast::<expressly_ifc::ifc2x3::IfcWall>(), None);
    assert_eq!(
        wall.is_typed_by().next().unwrap().relating_type().unwrap().name().unwrap().unwrap(),
        "Brick 240"
    );
    let referrers: Vec<_> = wall.referrers().map(Instance::entity_name).collect();
    assert_eq!(
        referrers,
        ["IfcRelDefinesByProperties", "IfcRelContainedInSpatialStructure", "IfcRelDefinesByType"]
    );
}

#[test]
fn a_select_is_an_enum_and_an_aggregate_an_iterator() {
    let model = read(
        "#1=IFCPROPERTYLISTVALUE('P',$,(IFCLABEL('a'),IFCCOMPLEXNUMBER((1.,2.))),$);#2=IFCCARTESIANPOINTLIST2D(((0.,1.),(2.,3.)));",
    );
    let values: Vec<IfcValue> = model
        .all::<IfcPropertyListValue>()
        .next()
        .unwrap()
        .list_values()
        .unwrap()
        .unwrap()
        .collect();
    assert_eq!(
        values,
        [IfcValue::IfcLabel("a".into()), IfcValue::IfcComplexNumber(vec![1.0, 2.0])]
    );
    let points = model.all::<IfcCartesianPointList2D>().next().unwrap().coord_list().unwrap();
    assert_eq!(
        points.rev().map(Iterator::collect).collect::<Vec<Vec<f64>>>(),
        [[2.0, 3.0], [0.0, 1.0]]
    );
}

#[test]
fn a_derived_attribute_can_be_an_instance_that_is_not_in_the_file() {
    let model = read(
        "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCDIRECTION((0.,2.));#3=IFCAXIS2PLACEMENT2D(#1,#2);",
    );
    let axes: Vec<IfcDirection> =
        model.all::<IfcAxis2Placement2D>().next().unwrap().p().unwrap().collect();
    assert_eq!(axes[1].direction_ratios().unwrap().collect::<Vec<_>>(), [-1.0, 0.0]);
    assert_eq!(
        (axes[1].dim().unwrap(), axes[1].check_magnitude_greater_zero().unwrap().is_true()),
        (2, true)
    );
    assert_eq!(model.get(axes[1].handle()).unwrap_err().kind(), ErrorKind::Handle);
}

#[test]
fn no_accessor_invents_a_value() {
    let model = read(
        "#1=IFCQUANTITYVOLUME($,$,#9,'big',$);#2=IFCELEMENTQUANTITY(@,$,$,$,$,(#9,#1,#3));#3=IFCCARTESIANPOINT((1.,$,3.));",
    );
    let volume = model.all::<IfcQuantityVolume>().next().unwrap();
    assert_eq!(
        volume.name().unwrap_err().to_string(),
        "Name of #1 IfcQuantityVolume is required, but is not given"
    );
    assert_eq!(
        volume.volume_value().unwrap_err().to_string(),
        "VolumeValue of #1 IfcQuantityVolume must be of type IfcVolumeMeasure, but is 'big'"
    );
    assert_eq!(
        (volume.unit().unwrap_err().kind(), volume.get("unit").unwrap()),
        (ErrorKind::Invalid, Value::Invalid("#9".into()))
    );
    assert!(model.all::<IfcCartesianPoint>().next().unwrap().coordinates().is_err());
    let quantities = model.all::<IfcElementQuantity>().next().unwrap().quantities();
    assert_eq!((quantities.clone().count(), quantities.checked().is_err()), (1, true));
}

#[test]
fn debug_shows_the_attributes_that_are_given() {
    let model = read(
        "#1=IFCSIUNIT(*,.VOLUMEUNIT.,$,.CUBIC_METRE.);#2=IFCQUANTITYVOLUME('Net',$,#1,2.5,$);",
    );
    let volume = model.all::<IfcQuantityVolume>().next().unwrap();
    assert_eq!(
        format!("{volume:?}"),
        r#"#2 IfcQuantityVolume { Name: "Net", Unit: #1 IfcSIUnit, VolumeValue: 2.5 }"#
    );
}

#[test]
fn geometry_and_quantities_lead_to_their_element() {
    let model = house();
    let mut owners = Owners::new(&model);
    let mut name = |instance: Instance<'_>| {
        owners
            .of(model.by_number(instance.number()).unwrap())
            .unwrap()
            .root_name()
            .unwrap()
            .into_owned()
    };
    assert_eq!(name(model.all::<IfcRectangleProfileDef>().last().unwrap().into()), "Roof");
    assert_eq!(name(model.all::<IfcQuantityVolume>().next().unwrap().into()), "South wall");
    assert_eq!(name(model.all::<IfcQuantityLength>().next().unwrap().into()), "Brick 240");
}
