//! `quantities`, in each of its formats.

use std::{fs::File, io::read_to_string};

use serde_json::json;

use crate::Desk;

#[test]
fn json_has_a_row_for_each_element_and_quantity() {
    let rows = Desk::new()
        .run("quantities house.ifc --format json --entity IfcWall --quantity Length")
        .exits(0)
        .json();
    assert_eq!(rows.as_array().unwrap().len(), 4);
    let expected = json!({
        "entity": "IfcWall", "name": "South wall", "set": "Qto_WallBaseQuantities", "method": "BaseQuantities",
        "quantity": "Length", "kind": "length", "value": 5000.0, "si_value": 5.0, "si_unit": "m",
        "source": "occurrence", "formula": null,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(rows[0].get(key), Some(value), "{key}");
    }
}

#[test]
fn the_summary_totals_by_entity() {
    Desk::new()
        .run("quantities house.ifc")
        .exits(0)
        .prints("IfcWall")
        .prints("NetVolume")
        .prints("no quantities");
}

#[test]
fn a_misspelt_entity_is_refused() {
    Desk::new().run("quantities house.ifc --entity IfcWal").exits(2).complains("IfcWall");
}

#[test]
fn a_name_is_no_formula_in_either_spreadsheet_format() {
    let desk = Desk::new();
    desk.edit("house.ifc", "South wall", "=1+1");
    desk.run("quantities house.ifc --format csv").exits(0).prints(",'=1+1,");
    desk.run("quantities house.ifc -o take-off.xlsx").exits(0);
    let mut book = zip::ZipArchive::new(File::open(desk.path("take-off.xlsx")).unwrap()).unwrap();
    let mut part = |name| read_to_string(book.by_name(name).unwrap()).unwrap();
    assert!(part("xl/sharedStrings.xml").contains("<t>=1+1</t>"));
    let details = part("xl/worksheets/sheet2.xml");
    assert!(details.contains("<v>5000</v>") && !details.contains("<f>"));
}
