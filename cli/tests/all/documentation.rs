//! What `explain`, `generate` and `quantities` take from the standard's templates and documentation.

use crate::Desk;

fn documented() -> Desk {
    let desk = Desk::new();
    let names = |name: &str| {
        format!(r#"<Localization><DocLocalization Locale="de-DE" Name="{name}"/></Localization>"#)
    };
    desk.write("docs/pages/IfcWall.md", "# IfcWall\n\nIt stands <upright>.\n\n## Attributes\n");
    desk.write(
        "docs/a/b/DocEntity.xml",
        format!("\u{feff}<DocEntity Name=\"IfcWall\">{}</DocEntity>", names("Dicke Mauer")),
    );
    desk.write(
        "docs/c/DocQuantity.xml",
        format!(
            r#"<DocQuantity id="NetVolume_1" Name="NetVolume">{}</DocQuantity>"#,
            names("Inhalt")
        ),
    );
    desk.write("docs/d/DocQuantitySet.xml", r#"<DocQuantitySet Name="Qto_WallBaseQuantities"><Quantities><DocQuantity href="NetVolume_1"/></Quantities></DocQuantitySet>"#);
    desk.write("docs/view.mvdxml", r#"<mvdXML xmlns="urn:x"><ConceptRoot applicableRootEntity="IfcRoot"><Concepts><Concept name="Keeping Track"/></Concepts></ConceptRoot></mvdXML>"#);
    desk
}

#[test]
fn an_entity_has_its_sets_and_a_set_its_history() {
    let desk = Desk::new();
    desk.run("explain IfcWall")
        .exits(0)
        .prints("Quantity sets\n")
        .prints("Qto_WallBaseQuantities")
        .prints("Pset_WallCommon");
    desk.run("explain qto_wallbasequantities")
        .exits(0)
        .prints("Applies to\n  IfcWall")
        .prints("NetVolume")
        .prints("From IFC2X3 to IFC4\n  added\n");
    desk.run("explain Pset_WallComon").exits(2).complains("did you mean Pset_WallCommon?");
}

#[test]
fn the_documentation_adds_prose_names_and_inherited_concepts() {
    let desk = documented();
    let mut command = desk.command("explain --docs docs");
    let outcome = crate::Outcome::of(command.arg("dicke mauer")).exits(0);
    outcome
        .prints("IfcWall: entity")
        .prints("de-DE  Dicke Mauer")
        .prints("It stands <upright>.")
        .prints("IfcRoot: Keeping Track");
    desk.write("docs/e/DocEntity.xml", "<DocEntity");
    desk.run("explain IfcWall --docs docs").exits(2).complains("DocEntity.xml");
}

#[test]
fn names_in_other_languages_are_aliases_and_stand_beside_quantities() {
    let desk = documented();
    desk.write("s.exp", "SCHEMA s; ENTITY IfcWall; END_ENTITY; END_SCHEMA;");
    desk.run("generate s.exp --out out --docs docs").exits(0);
    assert!(desk.read("out/src/entities/ifc_wall.rs").contains(r#"#[doc(alias = "Dicke Mauer")]"#));
    desk.run("quantities house.ifc --language de --docs docs")
        .exits(0)
        .prints("IfcWall (Dicke Mauer)")
        .prints("NetVolume (Inhalt)");
    let totals = desk.run("quantities house.ifc --language de --docs docs --format json --group-by storey --quantity NetVolume --entity IfcWall").json();
    assert_eq!(
        (&totals[0]["quantity_translation"], &totals[0]["building"]),
        (&"Inhalt".into(), &"House".into())
    );
    desk.run("quantities house.ifc --language fi --docs docs")
        .exits(2)
        .complains("no names in the language `fi`");
}

#[test]
fn each_format_of_a_diff_shows_the_lines_that_differ() {
    let desk = Desk::new();
    for (name, most) in [("old.exp", 10), ("new.exp", 5)] {
        desk.write(name, format!("SCHEMA s; ENTITY a; x : INTEGER; WHERE w : f(x); END_ENTITY; FUNCTION f(n : INTEGER) : BOOLEAN; RETURN (n < {most}); END_FUNCTION; END_SCHEMA;"));
    }
    desk.run("diff old.exp new.exp")
        .prints("      - give n < 10\n      + give n < 5\n      reaches a.w\n");
    desk.run("diff old.exp new.exp --format markdown")
        .prints("- give n < 10\n+ give n < 5\n")
        .prints("It reaches a.w.");
    assert_eq!(
        desk.run("diff old.exp new.exp --format json").json()["changes"][0]["reaches"][0],
        "a.w"
    );
}
