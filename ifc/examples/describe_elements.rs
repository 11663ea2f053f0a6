//! Tells all about each element, in any release:
//! `cargo run -p expressly-ifc --example describe_elements -- examples/cabin.ifc`

use expressly_ifc::{AnyModel, IfcInstance, IfcModelQuery, IfcQuery, Instance, Result};

fn names<'m>(all: impl IntoIterator<Item = Instance<'m>>) -> String {
    all.into_iter().filter_map(|each| each.root_name()).collect::<Vec<_>>().join(", ")
}

fn describe(element: Instance<'_>) -> Result<Vec<String>> {
    let mut lines = vec![
        format!("{}: {:?}", names([element]), element.effective_predefined_type()),
        format!("  type: {}", names(element.type_object())),
        format!(
            "  in: {}",
            names([element.container()?, element.building()?].into_iter().flatten())
        ),
        format!("  whole: {}; parts: {}", names(element.whole()), names(element.parts())),
        format!("  openings: {}", names(element.openings())),
        format!("  at: {:?}", element.world_transform()?.map(|transform| transform.origin)),
    ];
    for each in element.properties()?.iter().chain(&element.quantities()?) {
        lines.push(format!("  {}.{} = {each}", each.set().unwrap_or_default(), each.name()));
    }
    for each in element.materials()? {
        let thickness = each.thickness().map(ToString::to_string).unwrap_or_default();
        lines.push(format!("  material: {} {thickness}", each.name().unwrap_or_default()));
    }
    for each in element.classifications()? {
        lines.push(format!(
            "  class: {} {}",
            each.system.unwrap_or_default(),
            each.code.unwrap_or_default()
        ));
    }
    Ok(lines)
}

fn describe_all(model: &AnyModel) -> Result<String> {
    let mut lines: Vec<String> =
        model.units()?.iter().map(|unit| format!("unit: {unit}")).collect();
    for node in model.spatial_tree()? {
        lines.push("-".repeat(node.depth) + &names([node.instance]));
    }
    for element in model.instances_of("IfcElement")? {
        lines.extend(describe(element)?);
    }
    Ok(lines.join("\n"))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("usage: describe_elements MODEL.ifc")?;
    println!("{}", describe_all(&expressly_ifc::open(path)?)?);
    Ok(())
}

#[test]
fn the_cabin_is_described() {
    let text = describe_all(&expressly_ifc::open("../examples/cabin.ifc").unwrap()).unwrap();
    for line in [
        "unit: mm",
        "---Room",
        "  type: Log 200",
        "  Carpentry.Overhang = 250 mm",
        "  material: Wool 50 mm",
        "  class: Trades 21.1",
    ] {
        assert!(text.lines().any(|own| own == line), "no `{line}` in:\n{text}");
    }
}
