//! Lists the quantities of each wall: `cargo run -p expressly-ifc --example wall_quantities -- examples/house.ifc`

use expressly_ifc::{
    Result,
    ifc4::{
        IfcElementQuantity, IfcPropertySetDefinitionSelect, IfcQuantityArea, IfcQuantityLength,
        IfcQuantityVolume, IfcWall, Model,
    },
};

fn list(model: &Model) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    for wall in model.all::<IfcWall>() {
        for relation in wall.is_defined_by() {
            let definitions = match relation.relating_property_definition()? {
                IfcPropertySetDefinitionSelect::IfcPropertySetDefinition(one) => vec![one],
                IfcPropertySetDefinitionSelect::IfcPropertySetDefinitionSet(several) => several,
            };
            let sets = definitions
                .iter()
                .filter_map(|definition| definition.downcast::<IfcElementQuantity>());
            for quantity in sets.flat_map(|set| set.quantities()) {
                let value = if let Some(length) = quantity.downcast::<IfcQuantityLength>() {
                    length.length_value()?
                } else if let Some(area) = quantity.downcast::<IfcQuantityArea>() {
                    area.area_value()?
                } else if let Some(volume) = quantity.downcast::<IfcQuantityVolume>() {
                    volume.volume_value()?
                } else {
                    continue;
                };
                lines.push(format!(
                    "{}: {} = {value}",
                    wall.name()?.unwrap_or_default(),
                    quantity.name()?
                ));
            }
        }
    }
    Ok(lines)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("usage: wall_quantities MODEL.ifc")?;
    println!("{}", list(&Model::open(path)?)?.join("\n"));
    Ok(())
}

#[test]
fn each_wall_of_the_sample_has_three_quantities() {
    let lines = list(&Model::open("../examples/house.ifc").unwrap()).unwrap();
    assert_eq!(lines.len(), 12);
    assert_eq!(
        lines[..3],
        [
            "South wall: Length = 5000",
            "South wall: NetSideArea = 12.5",
            "South wall: NetVolume = 3"
        ]
    );
}
