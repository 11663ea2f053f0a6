//! The commands on schemas: `check`, `generate`, `diff`, `explain` and `xsd`.

use crate::Desk;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.copy("schema/takeoff.exp", "old.exp");
    desk.copy("schema/takeoff-v2.exp", "new.exp");
    desk
}

#[test]
fn check_exits_by_what_it_finds() {
    let desk = desk();
    desk.run("check old.exp --deny-warnings").exits(0);
    desk.write("bad.exp", "SCHEMA s;\nTYPE label = STRING; END_TYPE;\nENTITY e;\n  name : lable;\nEND_ENTITY;\nEND_SCHEMA;\n");
    desk.run("check bad.exp").exits(1).prints("bad.exp:4:10").prints("did you mean `label`?");
    desk.run("check absent.exp").exits(2).complains("absent.exp");
}

#[test]
fn generate_writes_a_crate_but_not_over_someone_elses() {
    let desk = desk();
    desk.run("generate old.exp --out model --package my-model --runtime-git https://example.org/expressly").exits(0);
    let manifest = desk.read("model/Cargo.toml");
    assert!(
        manifest.contains("\"my-model\"")
            && manifest.contains("git = \"https://example.org/expressly\"")
    );
    desk.write("mine/src/lib.rs", "// Mine.");
    desk.run("generate old.exp --out mine").exits(2);
    assert_eq!(desk.read("mine/src/lib.rs"), "// Mine.");
}

#[test]
fn diff_exits_with_1_only_for_a_denied_break() {
    let desk = desk();
    desk.run("diff old.exp new.exp").exits(0).prints("breaks files");
    desk.run("diff old.exp new.exp --deny files").exits(1);
    desk.run("diff old.exp new.exp --deny api").exits(1);
    desk.run("diff old.exp old.exp --deny files,api").exits(0);
    desk.run("diff ifc4 ifc5").exits(2).complains("ifc4x3");
}

#[test]
fn an_entitys_change_log_has_what_it_inherits() {
    let desk = desk();
    let log =
        desk.run("diff ifc2x3 ifc4 --entity ifcelementquantity --format json").exits(0).json();
    let mut changes = log["changes"].as_array().unwrap().iter();
    let history = changes.find(|change| change["path"] == "IfcRoot.OwnerHistory").unwrap();
    assert_eq!((&history["change"], &history["item"]), (&"modified".into(), &"attribute".into()));
    assert_eq!((&history["breaks_files"], &history["breaks_api"]), (&false.into(), &true.into()));
    desk.run("diff ifc2x3 ifc4 --entity IfcElementQuantity --format markdown")
        .prints("| ")
        .prints("DefinesOccurrence");
}

#[test]
fn a_model_narrows_the_diff_to_what_it_uses() {
    let outcome = desk()
        .run("diff ifc4 ifc4x3 --model house.ifc")
        .exits(0)
        .prints("IfcBuiltElement")
        .prints("instances");
    assert!(!outcome.out.contains("IfcWorkTime"));
}

#[test]
fn explain_takes_any_letter_case_and_suggests_for_a_typo() {
    let desk = desk();
    desk.run("explain ifcelementquantity")
        .exits(0)
        .prints("IfcQuantitySet")
        .prints("MethodOfMeasurement")
        .prints("UniqueQuantityNames");
    desk.run("explain IfcQuantityVolume.wr21 --schema ifc4").exits(0).prints("VOLUMEUNIT");
    desk.run("explain IfcQuantityVolum").exits(2).complains("IfcQuantityVolume");
}

#[test]
fn diagrams_and_xsds_are_well_formed() {
    let desk = desk();
    desk.run("explain IfcWall --diagram wall.svg").exits(0);
    desk.run("xsd old.exp -o old.xsd").exits(0);
    for (name, root) in [("wall.svg", "svg"), ("old.xsd", "schema")] {
        assert!(
            roxmltree::Document::parse(&desk.read(name)).unwrap().root_element().has_tag_name(root)
        );
    }
    desk.run("explain IfcQuantityCount --schema ifc4 --xsd").exits(0).prints("name=\"CountValue\"");
}

#[test]
fn a_file_of_another_schema_gets_the_two_commands() {
    let desk = Desk::new();
    desk.copy("examples/takeoff.stp", "site plan.stp");
    desk.write("a/x.stp", desk.read("site plan.stp"));
    let run = "cargo run --release --manifest-path validator/Cargo.toml -- a/x.stp";
    let outcome = desk
        .run("validate a/x.stp")
        .exits(2)
        .complains("expressly generate SCHEMA.exp --out validator --bin")
        .complains(run);
    assert!(!outcome.err.contains("--schema"));
    desk.run("validate a/x.stp --schema my.exp")
        .exits(2)
        .complains("expressly generate my.exp --out validator --bin")
        .complains(run);
}

#[test]
fn a_folder_of_modules_is_one_schema_and_a_root_is_a_part_of_it() {
    let desk = Desk::new();
    desk.write("modules/top.exp", "SCHEMA top; USE FROM base (used); END_SCHEMA;");
    desk.write(
        "modules/deep/BASE.EXP",
        "SCHEMA base; ENTITY used; END_ENTITY; ENTITY unused; END_ENTITY; END_SCHEMA;",
    );
    desk.run("check modules").exits(0).prints("2 files checked");
    desk.run("explain unused --schema modules").exits(0);
    desk.run("diff modules modules/deep").exits(0).prints("0 changes");
    desk.run("generate modules --root top --out out --bin")
        .exits(0)
        .complains("takes expressly-runtime from");
    assert!(
        desk.path("out/src/entities/used.rs").exists()
            && !desk.path("out/src/entities/unused.rs").exists()
    );
    assert!(
        desk.read("out/Cargo.toml").contains("expressly-command = { path")
            && desk.read("out/src/main.rs").contains("::top::SCHEMA")
    );
    desk.run("generate modules --root tip --out out").exits(2).complains("did you mean `top`?");
}

#[test]
fn keep_going_lists_what_cannot_be_decided() {
    let desk = Desk::new();
    desk.copy("tests/schemas/faults.exp", "faults.exp");
    desk.run("generate faults.exp --out out").exits(1).complains("--keep-going");
    desk.run("generate faults.exp --out out --keep-going")
        .exits(0)
        .complains("  part.calling (the error is in broken)");
}
