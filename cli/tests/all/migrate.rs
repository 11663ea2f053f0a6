//! `expressly migrate`.

use crate::Desk;

fn with_a_loss() -> Desk {
    let desk = Desk::new();
    desk.edit("house.ifc", "DATA;", "DATA;#900=IFCMATERIAL('Oak','From the north',$);");
    desk
}

#[test]
fn it_writes_the_model_and_reports_in_each_format() {
    let desk = with_a_loss();
    desk.run("migrate house.ifc old.ifc --to ifc2x3")
        .exits(0)
        .prints("Lost\n")
        .prints("IfcMaterial.Description has no place in IFC2X3");
    assert!(desk.read("old.ifc").contains("FILE_SCHEMA(('IFC2X3'));"));
    desk.run("validate old.ifc").exits(0);
    let report = desk.run("migrate house.ifc old.ifczip --to ifc2x3 --format json").exits(0).json();
    let note = report["notes"]
        .as_array()
        .unwrap()
        .iter()
        .find(|own| own["subject"] == "IfcMaterial.Description")
        .unwrap();
    assert!(
        report["written"] == true
            && note["outcome"] == "lost"
            && note["instances"][0]["instance"] == 900
    );
    desk.run("migrate house.ifc old.ifc --to ifc2x3 -o report.html").exits(0);
    assert!(desk.read("report.html").contains("IfcMaterial.Description"));
}

#[test]
fn a_loss_is_refused_on_request_and_never_replaces_the_source() {
    let desk = with_a_loss();
    let before = desk.read("house.ifc");
    desk.run("migrate house.ifc old.ifc --to ifc2x3 --deny-loss")
        .exits(1)
        .complains("is not written");
    desk.run("migrate house.ifc ./house.ifc --to ifc2x3").exits(1).complains("it is the source");
    desk.run("migrate house.ifc new.ifc --to ifc4x3 -o house.ifc").exits(2);
    desk.run("migrate house.ifc new.ifc --to ifc5").exits(2).complains("at hand");
    assert!(!desk.path("old.ifc").exists() && desk.read("house.ifc") == before);
    desk.run("migrate house.ifc house.ifc --to ifc4.3 --deny-loss").exits(0);
    assert!(desk.read("house.ifc").contains("IFC4X3_ADD2"));
}

#[test]
fn convert_points_here() {
    Desk::new()
        .run("convert house.ifc new.ifc --schema ifc4x3")
        .exits(0)
        .complains("migrate --to ifc4x3");
}
