//! Gives each external wall a fire rating, and drops a property:
//! `cargo run -p expressly-ifc --example set_properties -- examples/cabin.ifc rated.ifc`

use expressly_ifc::{AnyModel, IfcEdit, IfcQuery, Result, sets::ifc4::Pset_WallCommon};

fn rate(model: &mut AnyModel) -> Result<()> {
    let walls: Vec<_> = model.instances_of("IfcWall")?.map(|wall| wall.handle()).collect();
    for wall in walls {
        if model.instance(wall)?.value(Pset_WallCommon::IsExternal)? == Some(true) {
            model.set_property(wall, Pset_WallCommon::FireRating, "EI 90")?;
            model.remove_property(wall, ("Carpentry", "Overhang"))?;
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, input, output] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: set_properties IN.ifc OUT.ifc".into());
    };
    let mut model = expressly_ifc::open(input)?;
    rate(&mut model)?;
    model.save(output)?;
    Ok(())
}

#[test]
fn both_walls_of_the_cabin_are_rated() {
    let mut model = expressly_ifc::open("../examples/cabin.ifc").unwrap();
    rate(&mut model).unwrap();
    let ratings =
        model.instances_of("IfcWall").unwrap().map(|wall| wall.value(Pset_WallCommon::FireRating));
    assert_eq!(ratings.flat_map(Result::unwrap).collect::<Vec<_>>(), ["EI 90", "EI 90"]);
    assert_eq!(expressly_ifc::validate(&model), []);
}
