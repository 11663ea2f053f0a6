//! Moves all elements of one entity into a model of their own:
//! `cargo run -p expressly-ifc --example move_elements -- examples/cabin.ifc IfcWall walls.ifc rest.ifc`

use expressly_ifc::{AnyModel, IfcEdit, Result};

fn split_off(model: &mut AnyModel, entity: &str) -> Result<AnyModel> {
    let elements: Vec<_> = model.instances_of(entity)?.map(|each| each.handle()).collect();
    let mut part = AnyModel::new(model.schema());
    part.copy_from(model, elements.clone())?;
    model.delete(elements)?;
    Ok(part)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, input, entity, part, rest] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: move_elements IN.ifc ENTITY PART.ifc REST.ifc".into());
    };
    let mut model = expressly_ifc::open(input)?;
    split_off(&mut model, entity)?.save(part)?;
    model.save(rest)?;
    Ok(())
}

#[test]
fn the_walls_leave_the_cabin_and_both_models_are_valid() {
    let mut rest = expressly_ifc::open("../examples/cabin.ifc").unwrap();
    let part = split_off(&mut rest, "IfcWall").unwrap();
    assert_eq!([&part, &rest].map(|model| model.instances_of("IfcWall").unwrap().count()), [2, 0]);
    assert_eq!([&part, &rest].map(expressly_ifc::validate), [[], []]);
}
