//! Comparing schemas, and explaining their parts.

use expressly_codegen::{Change, ChangeKind, Diff, ItemKind, Outline, Source};
use expressly_tests::checkout;
use fastrand::Rng;

pub(crate) fn built_in(name: &str) -> Outline {
    Outline::parse(expressly_ifc::release(name).unwrap().outline()).unwrap()
}

fn outline(text: &str) -> Outline {
    Outline::new(&[Source::new("s.exp", text)]).unwrap()
}

fn example() -> String {
    std::fs::read_to_string(checkout("schema/takeoff.exp")).unwrap()
}

/// `kind item path`, then `F` if it breaks files and `A` if it breaks the API.
fn brief(change: &Change) -> String {
    let breaks = [(change.breaks_files(), "F"), (change.breaks_api(), "A")]
        .iter()
        .filter(|mark| mark.0)
        .map(|mark| mark.1)
        .collect::<String>();
    format!("{} {} {} {breaks}", change.kind(), change.item(), change.path()).trim_end().into()
}

fn changes(old: &str, new: &str) -> Vec<String> {
    Diff::new(&outline(old), &outline(new)).changes().iter().map(brief).collect()
}

#[track_caller]
fn has<'a>(changes: impl IntoIterator<Item = &'a Change>, lines: &[&str]) {
    let all: Vec<String> = changes.into_iter().map(Change::to_string).collect();
    lines.iter().for_each(|line| assert!(all.iter().any(|own| own.starts_with(line)), "{line}"));
}

/// How many entity names come, and how many go.
fn names(diff: &Diff<'_>) -> [usize; 2] {
    let count = |kind| {
        diff.changes()
            .iter()
            .filter(|each| {
                each.item() == ItemKind::Entity
                    && [kind, ChangeKind::Renamed].contains(&each.kind())
            })
            .count()
    };
    [count(ChangeKind::Added), count(ChangeKind::Removed)]
}

pub(crate) fn holds_from_ifc2x3_to_ifc4(diff: &Diff<'_>) {
    let of_the_set = [
        "modified attribute IfcRoot.OwnerHistory: IfcOwnerHistory -> OPTIONAL IfcOwnerHistory",
        "added entity IfcQuantitySet",
        "modified entity IfcElementQuantity: supertypes IfcPropertySetDefinition -> IfcQuantitySet",
        "added rule IfcElementQuantity.UniqueQuantityNames",
        "renamed inverse IfcPropertySetDefinition.DefinesOccurrence: was PropertyDefinitionOf",
        "modified inverse IfcPropertySetDefinition.DefinesType: SET [0:1] OF IfcTypeObject FOR HasPropertySets -> SET [0:?]",
        "added inverse IfcPropertySetDefinition.IsDefinedBy",
    ];
    has(diff.of("ifcelementquantity").unwrap(), &of_the_set);
    has(
        diff.changes(),
        &[
            "added attribute IfcQuantityCount.Formula",
            "added attribute IfcQuantityVolume.Formula",
            "added inverse IfcPhysicalQuantity.HasExternalReferences",
        ],
    );
    assert_eq!(names(diff), [237, 114]);
}

pub(crate) fn holds_from_ifc4_to_ifc4x3(diff: &Diff<'_>) {
    let expected = [
        "modified type IfcCountMeasure: NUMBER -> INTEGER",
        "added entity IfcQuantityNumber",
        "renamed entity IfcBuiltElement: was IfcBuildingElement",
        "renamed attribute IfcWorkTime.StartDate: was Start",
        "moved inverse IfcProduct.ReferencedInStructures: was IfcElement.ReferencedInStructures",
        "added inverse IfcElement.HasSurfaceFeatures",
    ];
    has(diff.changes(), &expected);
    assert!(diff.of("IfcCountMeasure").unwrap()[0].breaks_files());
    let mut in_other_case = diff
        .changes()
        .iter()
        .filter(|change| change.path().to_lowercase().contains("modelordraughting"));
    assert!(
        in_other_case.all(|change| change.aspect() == Some("identifier") && !change.breaks_files())
    );
}

#[test]
fn the_releases_differ_as_the_standard_says() {
    let [ifc2x3, ifc4, ifc4x3] = ["ifc2x3", "ifc4", "ifc4x3"].map(built_in);
    holds_from_ifc2x3_to_ifc4(&Diff::new(&ifc2x3, &ifc4));
    holds_from_ifc4_to_ifc4x3(&Diff::new(&ifc4, &ifc4x3));
}

#[test]
fn a_reformatted_reordered_renamed_copy_has_no_changes() {
    let text = example();
    let (front, back) = text.split_at(text.find("TYPE Label").unwrap());
    let mut declarations: Vec<&str> =
        back.trim_end().trim_end_matches("END_SCHEMA;").split("\n\n").collect();
    declarations.reverse();
    let copy = format!("{front}{}\nEND_SCHEMA;", declarations.join("\n(* moved *)\n"));
    let copy = copy
        .replace("Takeoff", "Survey")
        .replace("TAKEOFF.", "Survey.")
        .replace(" : ", "\n\t:")
        .replace("Twice", "Doubled");
    let parts = copy
        .split('\'')
        .enumerate()
        .map(|(at, part)| if at % 2 == 0 { part.to_uppercase() } else { part.into() });
    let (old, new) = (outline(&text), outline(&parts.collect::<Vec<_>>().join("'")));
    // In upper case, names lose the bounds of their words, which only Rust minds.
    let diff = Diff::new(&old, &new);
    assert_eq!(
        diff.changes()
            .iter()
            .filter(|own| own.aspect() != Some("identifier"))
            .map(brief)
            .collect::<Vec<_>>(),
        [""; 0]
    );
}

#[test]
fn one_random_edit_is_reported_as_that_edit() {
    let text = example();
    let (owners, leaves) =
        (["Unit", "Point", "Cost", "Revision"], ["Wall", "Volume", "Tally", "Priced"]);
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let name = format!("Zed{}", rng.u16(..));
        let replaced = |old: &str, new: &str| text.replace(old, new);
        let attributes = [
            ("Unit", "Factor"),
            ("Wall", "Bearing       "),
            ("Lifted", "ByCrane"),
            ("Volume", "Content"),
            ("Slab", "Layers"),
            ("Cost", "Covers"),
        ];
        let (edited, expected) = match rng.u8(..12) {
            0 => {
                let (owner, is_optional) =
                    (rng.choice([owners, leaves].concat()).unwrap(), rng.bool());
                let at = text
                    .find(&format!(
                        "ENTITY {owner}{}",
                        if owners.contains(&owner) { ";" } else { " SUB" }
                    ))
                    .unwrap();
                let (front, back) = text.split_at(at + text[at..].find(';').unwrap() + 1);
                let edited = format!(
                    "{front} {name} : {} REAL;{back}",
                    if is_optional { "OPTIONAL" } else { "" }
                );
                (
                    edited.replace(
                        "Point([0., 0.])",
                        if owner == "Point" { "Point(1., [0., 0.])" } else { "Point([0., 0.])" },
                    ),
                    format!(
                        "added attribute {owner}.{name} F{}",
                        if is_optional { "" } else { "A" }
                    ),
                )
            }
            1 => {
                let (owner, attribute) = rng.choice(attributes).unwrap();
                (
                    replaced(attribute, &format!("{name} ")),
                    format!("renamed attribute {owner}.{name} A"),
                )
            }
            2 => {
                let old = rng.choice(["Point", "Cost", "Phase", "Outline", "Percent"]).unwrap();
                let (item, files) = match old {
                    "Phase" | "Percent" => ("type", ""),
                    "Outline" => ("type", "F"),
                    _ => ("entity", "F"),
                };
                (replaced(old, &name), format!("renamed {item} {name} {files}A"))
            }
            3 => (
                replaced("(PLANNED,", &format!("({name}, PLANNED,")),
                format!("added item Phase.{} A", name.to_uppercase()),
            ),
            4 => (replaced("PLANNED, ", ""), "removed item Phase.PLANNED FA".into()),
            5 => (
                replaced("<= 20000", &format!("<= {}", rng.u8(..))),
                "modified rule Element.LowEnough F".into(),
            ),
            6 => (replaced("Slender", &name), format!("renamed rule Wall.{name} A")),
            7 => {
                let most = rng.choice([1, 3, 9]).unwrap();
                (
                    replaced("SET [0:2] OF", &format!("SET [0:{most}] OF")),
                    format!("modified inverse Element.Sets{}", if most < 2 { " F" } else { "" }),
                )
            }
            8 => {
                let width = rng.choice([10, 79, 81, 200]).unwrap();
                (
                    replaced("STRING(80)", &format!("STRING({width})")),
                    format!("modified type Label{}", if width < 80 { " F" } else { "" }),
                )
            }
            9 => (
                replaced(
                    "ENTITY Revision;",
                    &format!("ENTITY {name}; END_ENTITY; ENTITY Revision;"),
                ),
                format!("added entity {name}"),
            ),
            10 => (
                replaced("ABS(Twice) / 2", &format!("ABS(Twice) / {}", rng.u8(3..))),
                "modified function Enclosed F".into(),
            ),
            _ => (replaced("StackHeight", &name), format!("renamed function {name}")),
        };
        let mut found = changes(&text, &edited);
        // A constructor has to follow its entity's new attribute.
        found.retain(|change| {
            !(expected.starts_with("added attribute Point") && change.contains("constant Origin"))
        });
        assert_eq!(found, [expected], "seed {seed}");
    }
}

#[test]
fn each_sort_of_change_says_what_it_breaks() {
    let entities = |a: &str, b: &str| {
        format!(
            "SCHEMA s; TYPE pick = SELECT (a); END_TYPE; ENTITY a{a} END_ENTITY; ENTITY b SUBTYPE OF (a); {b} END_ENTITY; END_SCHEMA;"
        )
    };
    let old = entities("; x : REAL; y : OPTIONAL b;", "z : LIST [1:3] OF STRING;");
    for (a, b, expected) in [
        (
            "; x : OPTIONAL REAL; y : OPTIONAL b;",
            "z : LIST [1:3] OF STRING;",
            &["modified attribute a.x A"][..],
        ),
        (
            "; x : NUMBER; y : b;",
            "z : LIST [0:?] OF STRING;",
            &["modified attribute a.x", "modified attribute a.y FA", "modified attribute b.z"],
        ),
        (
            "; x : REAL; y : OPTIONAL pick;",
            "z : SET [1:3] OF STRING;",
            &["modified attribute a.y A", "modified attribute b.z F"],
        ),
        (
            "; y : OPTIONAL b; x : REAL;",
            "z : LIST [1:3] OF STRING;",
            &["modified attribute a.x FA", "modified attribute a.y F"],
        ),
        ("; x : REAL;", "y : OPTIONAL b; z : LIST [1:3] OF STRING;", &["moved attribute b.y FA"]),
        (
            "; w : INTEGER; y : OPTIONAL b;",
            "z : LIST [1:3] OF STRING;",
            &["added attribute a.w FA", "removed attribute a.x FA"],
        ),
        (
            " ABSTRACT; x : REAL; y : OPTIONAL b;",
            "z : LIST [1:3] OF STRING; DERIVE n : REAL := x;",
            &["modified entity a FA", "added derived b.n"],
        ),
    ] {
        assert_eq!(changes(&old, &entities(a, b)), expected, "{a} {b}");
    }
}

#[test]
fn no_rename_is_claimed_where_two_would_fit() {
    let schema = |names: &[&str]| {
        format!(
            "SCHEMA s; {} END_SCHEMA;",
            names
                .iter()
                .map(|name| format!("ENTITY {name}; x, y : REAL; END_ENTITY;"))
                .collect::<String>()
        )
    };
    assert_eq!(changes(&schema(&["a"]), &schema(&["b"])), ["renamed entity b FA"]);
    assert_eq!(
        changes(&schema(&["a"]), &schema(&["b", "c"])),
        ["removed entity a FA", "added entity b", "added entity c"]
    );
}

#[test]
fn an_outline_of_the_first_format_keeps_opening_and_a_later_one_is_refused() {
    let stored = "{\"format\":1,\"schema\":\"s\"}\n{\"name\":\"a\",\"entity\":{\"attributes\":[{\"name\":\"x\",\"type\":\"REAL\"}]}}\n";
    let fresh = outline("SCHEMA s; ENTITY a; x : REAL; END_ENTITY; END_SCHEMA;");
    assert_eq!(Outline::parse(stored).unwrap(), fresh);
    assert!(
        Outline::parse(&stored.replace(":1,", ":999,"))
            .unwrap_err()
            .to_string()
            .contains("format 999")
    );
}

#[test]
fn an_explanation_numbers_the_attributes_and_a_typo_gets_a_suggestion() {
    let ifc4 = built_in("ifc4");
    let text = ifc4
        .explain("ifcelementquantity")
        .unwrap()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    for part in [
        "IfcQuantitySet (abstract)",
        "2 OwnerHistory OPTIONAL IfcOwnerHistory IfcRoot",
        "6 Quantities SET [1:?] OF IfcPhysicalQuantity",
        "DefinesOccurrence SET [0:?]",
        "IfcRoot.UR1 GlobalId must be unique",
    ] {
        assert!(text.contains(part), "{part} in {text}");
    }
    assert!(
        ifc4.explain("IFCQUANTITYVOLUME.wr21")
            .unwrap()
            .ends_with("its UnitType must be VOLUMEUNIT\n\nLogic\n  not given(Unit) or Unit.UnitType == .VOLUMEUNIT.\n")
    );
    assert_eq!(
        ifc4.explain("IfcWal").unwrap_err().to_string(),
        "IFC4 has nothing named IfcWal; did you mean IfcWall?"
    );
}

#[test]
fn no_box_of_a_diagram_overlaps_another_or_leaves_the_picture() {
    for (outline, name) in [
        (built_in("ifc4x3"), "IfcWall"),
        (built_in("ifc4"), "IfcElementQuantity"),
        (built_in("ifc4"), "IfcValue"),
        (outline(&example()), "PricedWall"),
    ] {
        let svg = outline.diagram(name).unwrap();
        let document = roxmltree::Document::parse(&svg).unwrap();
        let number =
            |node: roxmltree::Node, name: &str| node.attribute(name)?.parse::<usize>().ok();
        let corners = |node| {
            Some([
                number(node, "x")?,
                number(node, "y")?,
                number(node, "x")? + number(node, "width")?,
                number(node, "y")? + number(node, "height")?,
            ])
        };
        let boxes: Vec<[usize; 4]> = document.descendants().filter_map(corners).collect();
        let [width, height] =
            ["width", "height"].map(|name| number(document.root_element(), name).unwrap());
        assert!(
            boxes.len() > 3 && boxes.iter().all(|own| own[2] < width && own[3] < height),
            "{name}"
        );
        assert!(
            boxes.iter().enumerate().all(|(at, a)| boxes[..at]
                .iter()
                .all(|b| a[0] >= b[2] || b[0] >= a[2] || a[1] >= b[3] || b[1] >= a[3])),
            "{name}"
        );
    }
}

#[test]
fn what_changes_a_verdict_indirectly_breaks_the_files_of_its_entity() {
    let old = "SCHEMA s; CONSTANT most : INTEGER := 3; END_CONSTANT; TYPE rank = ENUMERATION OF (low, high); END_TYPE;
        FUNCTION fits(x : REAL) : LOGICAL; RETURN (x > 0); END_FUNCTION; ENTITY holder; parts : LIST OF part; END_ENTITY;
        ENTITY part; n : INTEGER; a : LIST [1:most] OF REAL; b : LIST [1:n] OF REAL; c : STRING(n); d : ARRAY [1:2] OF REAL; r : rank;
        INVERSE held : SET [0:1] OF holder FOR parts; WHERE w1 : fits(d[1]); w2 : r <= high; END_ENTITY; END_SCHEMA;";
    for (from, to) in [
        (":= 3", ":= 2"),
        ("[1:n]", "[1:n - 1]"),
        ("(n)", "(n - 1)"),
        ("[1:2]", "[0:1]"),
        ("low, high", "high, low"),
        ("x > 0", "x > 1"),
        ("SET", "BAG"),
    ] {
        let outlines = [old, &old.replace(from, to)].map(outline);
        let diff = Diff::new(&outlines[0], &outlines[1]);
        assert!(diff.of("part").unwrap().iter().any(|change| change.breaks_files()), "{to}");
    }
}

#[test]
fn a_place_in_a_supertype_constraint_tells_a_rename() {
    let newer = std::fs::read_to_string(checkout("schema/takeoff-v2.exp")).unwrap();
    let (old, new) = (outline(&example()), outline(&newer));
    has(Diff::new(&old, &new).changes(), &["renamed entity Hoisted: was Lifted"]);
}
