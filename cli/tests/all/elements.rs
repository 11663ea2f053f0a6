//! `expressly properties` and `expressly extract`, and the agreements that are off by default.

use serde_json::{Value, json};

use crate::Desk;

fn cabin() -> Desk {
    let desk = Desk::new();
    desk.copy("examples/cabin.ifc", "cabin.ifc");
    desk
}

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn a_row_has_the_value_as_stated_and_in_si() {
    let desk = cabin();
    let rows = desk
        .run("properties cabin.ifc --format json")
        .exits(0)
        .complains("6 values of 2 objects")
        .json();
    let first = json!({
        "global_id": rows[0]["global_id"], "entity": "IfcWall", "name": "Front wall", "set": "Carpentry",
        "property": "Overhang", "value": 250.0, "unit": "mm", "si_value": 0.25, "source": "occurrence"
    });
    assert_eq!(rows[0], first);
    assert_eq!(column(&rows, "value"), json!([250.0, true, "EI 30", "EI 60", 250.0, true]));
    desk.run("properties cabin.ifc")
        .prints("  Pset_WallCommon (from its type)\n    IsExternal  TRUE\n");
    desk.run("properties cabin.ifc --format csv")
        .prints(",IfcWall,Front wall,Carpentry,Overhang,250,mm,0.25,occurrence\n");
}

#[test]
fn several_values_are_a_list_and_none_is_null() {
    let desk = cabin();
    let single = "IFCPROPERTYSINGLEVALUE('Overhang',$,IFCLENGTHMEASURE(250.),$)";
    for (record, value, si_value) in [
        ("IFCPROPERTYSINGLEVALUE('Overhang',$,$,$)", json!(null), json!(null)),
        (
            "IFCPROPERTYENUMERATEDVALUE('Overhang',$,(IFCLABEL('A'),IFCLABEL('B')),$)",
            json!(["A", "B"]),
            json!(null),
        ),
        (
            "IFCPROPERTYBOUNDEDVALUE('Overhang',$,IFCLENGTHMEASURE(500.),$,$,$)",
            json!([null, 500.0]),
            json!([null, 0.5]),
        ),
        (
            "IFCPROPERTYTABLEVALUE('Overhang',$,(IFCINTEGER(1)),(IFCLENGTHMEASURE(500.)),$,$,$,$)",
            json!([[1, 500.0]]),
            json!([[1.0, 0.5]]),
        ),
    ] {
        desk.write("other.ifc", desk.read("cabin.ifc").replace(single, record));
        let rows =
            desk.run("properties other.ifc --format json --property overhang").exits(0).json();
        assert_eq!((&rows[0]["value"], &rows[0]["si_value"]), (&value, &si_value));
    }
}

#[test]
fn filters_choose_rows_and_a_name_that_chooses_none_is_reported() {
    let desk = cabin();
    let rows = desk.run("properties house.ifc cabin.ifc --format json --entity IfcWallType --property FireRating").json();
    assert_eq!(
        (column(&rows, "name"), column(&rows, "file")),
        (json!(["Log 200"]), json!(["cabin.ifc"]))
    );
    let outcome = desk
        .run("properties cabin.ifc --format json --set Carpentri")
        .complains("did you mean Carpentry?");
    assert_eq!(outcome.json(), json!([]));
    assert_eq!(
        desk.run("properties cabin.ifc --format json --entity IfcWal")
            .exits(2)
            .complains("IfcWall")
            .out,
        ""
    );
    desk.run("properties cabin.ifc -o cabin.ifc").exits(2).complains("would be overwritten");
}

#[test]
fn a_damaged_unit_is_an_error_and_gives_no_value_in_si() {
    let desk = cabin();
    desk.edit("cabin.ifc", "IFCLENGTHMEASURE(250.),$", "IFCLENGTHMEASURE(250.),#2");
    let rows = desk
        .run("properties cabin.ifc --format json")
        .exits(1)
        .complains("error: cabin.ifc")
        .json();
    assert_eq!(rows[0]["si_value"], json!(null));
}

#[test]
fn extract_keeps_or_drops_by_entity_or_global_id() {
    let desk = cabin();
    let id = desk.run("properties cabin.ifc --format json").json()[0]["global_id"]
        .as_str()
        .unwrap()
        .to_owned();
    for (flags, walls, slabs) in [
        ("--keep IfcWall".into(), 2, 0),
        (format!("--drop {id},IfcRoof"), 1, 0),
        (format!("--keep IfcBuildingElement --drop {id}"), 1, 2),
    ] {
        desk.run(&format!("extract cabin.ifc out.ifc {flags}")).exits(0).complains("Removed");
        desk.run("validate out.ifc --agreements all").exits(0);
        let text = desk.read("out.ifc");
        assert_eq!(
            ["IFCWALL(", "IFCSLAB(", "IFCBUILDINGSTOREY("].map(|name| text.matches(name).count()),
            [walls, slabs, 1]
        );
    }
}

#[test]
fn extract_writes_nothing_for_a_name_that_cannot_be_meant() {
    let desk = cabin();
    for (flags, cause) in [
        ("--keep IfcWal", "IfcWall"),
        ("--keep IfcPile", "nothing that --keep names"),
        ("--drop 0000000000000000000000", "no object has the GlobalId"),
        ("--drop IfcMaterial", "no object or type"),
        ("--drop IfcProject", "needs its project"),
    ] {
        desk.run(&format!("extract cabin.ifc out.ifc {flags}")).exits(2).complains(cause);
    }
    assert!(!desk.path("out.ifc").exists());
}

#[test]
fn property_sets_and_units_are_checked_only_on_request() {
    let desk = cabin();
    let foot = "#1=IFCCONVERSIONBASEDUNIT(#90,.LENGTHUNIT.,'foot',#91);#90=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0);
        #91=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(0.3),#92);#92=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)";
    let (metre, flag) = (
        "#1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)",
        "IFCPROPERTYSINGLEVALUE('IsExternal',$,IFCBOOLEAN(.T.),$)",
    );
    for (old, new, rule) in [
        ("Pset_WallCommon", "Pset_WallComon", "PropertySets.SetName"),
        ("Pset_WallCommon", "Pset_DoorCommon", "PropertySets.AppliesTo"),
        ("IsExternal", "IsOutside", "PropertySets.PropertyName"),
        (
            flag,
            "IFCPROPERTYLISTVALUE('IsExternal',$,(IFCBOOLEAN(.T.)),$)",
            "PropertySets.PropertyKind",
        ),
        ("IFCBOOLEAN(.T.)", "IFCLABEL('yes')", "PropertySets.DataType"),
        (
            flag,
            "IFCPROPERTYENUMERATEDVALUE('Status',$,(IFCLABEL('OLD')),$)",
            "PropertySets.EnumeratedValue",
        ),
        (metre, foot, "Units.Factor"),
        (metre, &foot.replace("foot", "cubit"), "Units.Name"),
    ] {
        desk.write("other.ifc", desk.read("cabin.ifc").replace(old, new));
        desk.run("validate other.ifc").exits(0);
        desk.run("validate other.ifc --agreements all").exits(1).prints(rule);
        desk.run("validate other.ifc --agreements units").exits(rule.starts_with("Units").into());
    }
}

#[test]
fn a_command_exits_with_1_if_lost_records_may_have_changed_its_result() {
    let desk = Desk::new();
    let (house, storey) = (desk.read("house.ifc"), "#101=IFCRELCONTAINEDINSPATIALSTRUCTURE(");
    let commands = [
        "quantities a.ifc",
        "properties a.ifc",
        "extract a.ifc b.ifc --drop IfcDoor",
        "migrate a.ifc b.ifc --to ifc4x3",
        "diff ifc4 ifc4x3 --model a.ifc",
    ];
    for (text, code) in [
        (house.replace(storey, &format!("{storey}(")), 1),
        (house.replace(storey, &storey.replace('=', " ")), 1),
        (house.replace(storey, &storey.replace("SPATIAL", "SPACIAL")), 1),
        (house[..house.find(storey).unwrap()].into(), 1),
        (house.replace(storey, &format!("oops\n{storey}")), 0),
        (house.replace("END-ISO-10303-21;", ""), 0),
    ] {
        desk.write("a.ifc", text);
        for command in commands {
            assert_eq!(desk.run(command).exits(code).err.contains("may be incomplete"), code == 1);
        }
        desk.run("convert a.ifc b.ifc").exits(0);
        assert_eq!(desk.run("convert a.ifc b.ifcxml").code == 0, code == 0);
    }
}
