//! Lists the quantities of each wall: `cargo run -p expressly-ifc --example wall_quantities -- examples/house.ifc`

use expressly_ifc::{
    IfcQuery, Result,
    ifc4::{IfcWall, Model},
};

fn list(model: &Model) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    for wall in model.all::<IfcWall>() {
        let name = wall.name()?.unwrap_or_default();
        lines.extend(
            wall.quantities()?.iter().map(|each| format!("{name}: {} = {each}", each.name())),
        );
    }
    Ok(lines)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("usage: wall_quantities MODEL.ifc")?;
    println!("{}", list(&Model::open(path)?)?.join("\n"));
    Ok(())
}

#[test]
fn each_wall_of_the_sample_has_three_quantities_and_one_from_its_type() {
    let lines = list(&Model::open("../examples/house.ifc").unwrap()).unwrap();
    assert_eq!(lines.len(), 16);
    assert_eq!(lines[2..4], ["South wall: NetVolume = 3 m3", "South wall: Width = 240 mm"]);
}
