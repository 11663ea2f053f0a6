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

fn cabin() -> Desk {
    let desk = Desk::new();
    desk.copy("examples/cabin.ifc", "cabin.ifc");
    desk
}

#[test]
fn a_storey_s_air_has_a_total_of_its_own() {
    let desk = cabin();
    let line = "quantities cabin.ifc --group-by storey --quantity NetVolume";
    desk.run(line).exits(0).prints("Ground floor, IfcSpace only\n");
    let totals = desk.run(&format!("{line} --format json --units imperial")).json();
    let last = &totals[2];
    assert_eq!(
        (&last["category"], &last["building"], &last["unit"]),
        (&json!("IfcSpace"), &json!("Cabin"), &json!("ft3"))
    );
    desk.run("quantities cabin.ifc --group-by classification")
        .prints("21.1\n  Qto_WallBaseQuantities");
}

#[test]
fn the_report_says_what_it_leaves_out_and_what_would_help() {
    let desk = cabin();
    desk.edit("cabin.ifc", "(#71,#72),#76", "(#70,#71,#72),#76");
    desk.edit("cabin.ifc", "(#35,#54),#63", "(#35,#46),#63");
    desk.run("quantities cabin.ifc --group-by material --split-materials")
        .exits(0)
        .prints("0.700  m3  1 element   (2 more left out)")
        .prints("Totals leave out 2 values of 2 elements (2 IfcSlab), because the element's whole states it too")
        .prints("Apportioned among materials, not measured: 4 values of 2 elements")
        .prints("for 1 element; --from-properties adds those")
        .complains("warning: the NetVolume of the parts does not add up to the whole's, in 1 element: IfcRoof 'Roof'");
    let rows = desk.run("quantities cabin.ifc --format json --parts --from-properties --entity IfcRoof,IfcSlab,IfcDoor").json();
    let column =
        |key| rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect::<Vec<_>>();
    assert_eq!(column("counted"), [true, false, true, true]);
    assert_eq!(
        (&rows[0]["source"], &rows[2]["whole"]),
        (&json!("property"), &rows[1]["global_id"])
    );
}

#[test]
fn several_models_make_one_take_off_or_none() {
    let desk = cabin();
    desk.run("quantities cabin.ifc house.ifc cabin.ifc --entity IfcWall --quantity NetVolume")
        .exits(0)
        .prints("13.324  m3  6 elements")
        .complains("same GlobalId");
    assert_eq!(
        desk.run("quantities cabin.ifc house.ifc --format json").json()[0]["file"],
        "cabin.ifc"
    );
    assert_eq!(desk.run("quantities cabin.ifc missing.ifc").exits(2).out, "");
}

#[test]
fn no_cell_is_a_formula_whichever_delimiter_divides() {
    let desk = Desk::new();
    desk.edit("house.ifc", "Brick 240", "x;=1+1,=2;y");
    desk.edit("house.ifc", "South wall", "a\\X\\09=1+1");
    for (written, byte) in [(",", b','), (";", b';'), ("tab", b'\t')] {
        let text = desk
            .run(&format!("quantities house.ifc --format csv --bom --delimiter {written}"))
            .exits(0)
            .out;
        assert!(
            text.starts_with(&format!("\u{feff}global_id{}", char::from(byte)))
                && text.contains("\"x;")
        );
        for read in *b",;\t" {
            let mut reader = csv::ReaderBuilder::new()
                .delimiter(read)
                .flexible(read != byte)
                .from_reader(text.as_bytes());
            assert!(
                reader.records().all(|row| row.unwrap().iter().all(|cell| !cell.starts_with('=')))
            );
        }
    }
}

#[test]
fn a_workbook_cuts_text_only_at_its_limit_and_says_so() {
    let desk = Desk::new();
    desk.edit("house.ifc", "Brick 240", &"語".repeat(20_000));
    desk.edit("house.ifc", "South wall", &"x".repeat(40_000));
    desk.run("quantities house.ifc -o take-off.xlsx")
        .exits(0)
        .complains("cuts the text of 4 cells");
    let mut book = zip::ZipArchive::new(File::open(desk.path("take-off.xlsx")).unwrap()).unwrap();
    let strings = read_to_string(book.by_name("xl/sharedStrings.xml").unwrap()).unwrap();
    assert!(
        [("語", 20_000), ("x", 32_767)]
            .iter()
            .all(|(text, len)| strings.contains(&format!(">{}<", text.repeat(*len))))
    );
}
