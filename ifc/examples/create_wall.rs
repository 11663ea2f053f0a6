//! Builds a valid model from nothing: `cargo run -p expressly-ifc --example create_wall -- wall.ifc`

use expressly_ifc::{GlobalId, Result, ifc4::*};

fn create() -> Result<Model> {
    let mut model = Model::new();
    model.edit_header(|header| header.description = vec!["ViewDefinition [ReferenceView]".into()]);

    let metre = model.add(IfcSIUnit::new(IfcUnitEnum::Lengthunit, IfcSIUnitName::Metre))?;
    let cubic_metre =
        model.add(IfcSIUnit::new(IfcUnitEnum::Volumeunit, IfcSIUnitName::CubicMetre))?;
    let units = model.add(IfcUnitAssignment::new([metre, cubic_metre]))?;
    let project =
        model.add(IfcProject::new(GlobalId::random()).name("Shed").units_in_context(units))?;
    let storey = model.add(IfcBuildingStorey::new(GlobalId::random()).name("Ground floor"))?;
    model.add(IfcRelAggregates::new(GlobalId::random(), project, [storey]))?;

    let wall = model.add(
        IfcWall::new(GlobalId::random())
            .name("Außenwand")
            .predefined_type(IfcWallTypeEnum::Solidwall),
    )?;
    model.add(IfcRelContainedInSpatialStructure::new(GlobalId::random(), [wall], storey))?;

    let length = model.add(IfcQuantityLength::new("Length", 5.0))?;
    let volume = model.add(IfcQuantityVolume::new("NetVolume", 3.0).formula("l * w * h"))?;
    let set = IfcElementQuantity::new(GlobalId::random(), (length, volume))
        .name("Qto_WallBaseQuantities")
        .method_of_measurement("BaseQuantities");
    let set = model.add(set)?;
    model.add(IfcRelDefinesByProperties::new(GlobalId::random(), [wall], set))?;
    Ok(model)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    create()?.save(std::env::args().nth(1).ok_or("usage: create_wall OUT.ifc")?)?;
    Ok(())
}

#[test]
fn the_model_is_valid_and_its_volume_is_taken_off() {
    let model = create().unwrap();
    assert_eq!(expressly_ifc::validate(&model), []);
    let take_off = expressly_ifc::TakeOff::new(&model);
    assert_eq!(take_off.elements()[0].quantities()[1].si_value(), Some(3.0));
}
