//! What a diff says of changed logic, and that `breaks_files` and `breaks_api` miss nothing.

use expressly_codegen::{Change, Diff, Line, Outline, Source};
use expressly_tests::{model, versions};
use fastrand::Rng;

use crate::diff::built_in;

fn outline(body: &str) -> Outline {
    Outline::new(&[Source::new("s.exp", &format!("SCHEMA s; {body} END_SCHEMA;"))]).unwrap()
}

fn changes(old: &str, new: &str) -> Vec<Change> {
    Diff::new(&outline(old), &outline(new)).changes().to_vec()
}

fn population(rng: &mut Rng) -> String {
    let record = |number| {
        let (weight, target) = (rng.usize(4..9), rng.usize(1..=number));
        let (name, items) = (
            ["'a'", "'s.BODY'", "'s.Body'"][rng.usize(..3)],
            ["", "1", "1,2", "2,2"][rng.usize(..4)],
        );
        let record = match rng.u8(..11) {
            0 => "THING()".into(),
            1 => "LEFT()".into(),
            2 => format!("RIGHT({weight})"),
            3 => format!("(LEFT()RIGHT({weight})THING())"),
            4 => "LONER()".into(),
            5 => "SCARCE()".into(),
            6 => format!("ROW(({items}),.{}.)", ["LOW", "HIGH"][rng.usize(..2)]),
            7 => "ODD_ONE()".into(),
            _ => format!("HOLDER(#{target},{name})"),
        };
        format!("#{number}={record};")
    };
    (1..=3).map(record).collect()
}

#[test]
fn whenever_a_valid_population_turns_invalid_the_diff_said_so() {
    let populations: Vec<String> =
        (0..4000).map(|seed| population(&mut Rng::with_seed(seed))).collect();
    let version = |&(edit, text, schema): &(&'static str, &str, _)| {
        let verdicts: Vec<bool> = populations
            .iter()
            .map(|records| model(schema, records).validate().is_empty())
            .collect();
        (edit, Outline::new(&[Source::new("s", text)]).unwrap(), verdicts)
    };
    let all: Vec<_> = versions::ALL.iter().map(version).collect();
    let (mut missed, mut harmless) = (Vec::new(), Vec::new());
    for edited in &all[1..] {
        for (old, new, way) in [(&all[0], edited, "made"), (edited, &all[0], "undone")] {
            let broken = old.2.iter().zip(&new.2).position(|(was, is)| *was && !is);
            let said = Diff::new(&old.1, &new.1).changes().iter().any(Change::breaks_files);
            missed.extend(
                broken
                    .filter(|_| !said)
                    .map(|at| format!("{} {way}: {}", edited.0, populations[at])),
            );
            harmless.extend((way == "made" && broken.is_none()).then_some((edited.0, said)));
        }
    }
    assert_eq!(missed, [""; 0]);
    // The populations show the harm of every edit but the last two, and the diff does not cry wolf at those.
    assert_eq!(harmless, all[all.len() - 2..].iter().map(|own| (own.0, false)).collect::<Vec<_>>());
}

#[test]
fn a_changed_constant_or_function_shows_its_lines_and_the_rules_that_it_reaches() {
    let constant = |most| {
        format!(
            "CONSTANT k : INTEGER := {most}; END_CONSTANT; ENTITY a; x : INTEGER; WHERE w : x < k; END_ENTITY;"
        )
    };
    let change = &changes(&constant(9), &constant(5))[0];
    assert_eq!(
        (change.to_string(), change.reaches()),
        ("modified constant k: integer = 9 -> integer = 5".into(), &["a.w".into()][..])
    );

    let function = |most| {
        format!(
            "ENTITY a; x : INTEGER; WHERE w : f(x); END_ENTITY; FUNCTION f(n : INTEGER) : BOOLEAN; RETURN (n < {most}); END_FUNCTION;"
        )
    };
    let change = &changes(&function(10), &function(5))[0];
    assert_eq!(
        change.lines()[2..],
        [Line::Removed("give n < 10".into()), Line::Added("give n < 5".into())]
    );
    assert!(change.before() != change.after() && change.reaches() == ["a.w"]);
    assert!(outline(&function(10)).explain("a.w").unwrap().ends_with(
        "Logic\n  f(x)\n\nThe function f\n  takes n: integer\n  gives boolean\n  give n < 10\n"
    ));
}

#[test]
fn every_change_between_the_releases_says_what_differs() {
    for (old, new) in [("ifc2x3", "ifc4"), ("ifc4", "ifc4x3"), ("ifc2x3", "ifc4x3")] {
        says_what_differs(&Diff::new(&built_in(old), &built_in(new)));
    }
}

pub(crate) fn says_what_differs(diff: &Diff<'_>) {
    for change in diff.changes() {
        assert!(change.before().is_none() || change.before() != change.after(), "{change}");
        assert!(
            change.aspect() != Some("expression")
                || !change.lines().is_empty()
                || !change.detail().contains("fingerprint"),
            "{change}"
        );
    }
}

#[test]
fn an_outline_of_the_first_format_is_read_and_compared() {
    let stored = r#"{"format":1,"schema":"s"}
{"name":"f","kind":"function","signature":"() : INTEGER","fingerprint":"0123456789abcdef"}"#;
    let (old, new) = (
        Outline::parse(stored).unwrap(),
        outline("FUNCTION f : INTEGER; RETURN (1); END_FUNCTION;"),
    );
    let diff = Diff::new(&old, &new);
    assert!(
        diff.changes()[0].lines().is_empty()
            && diff.changes()[0]
                .detail()
                .starts_with("() : INTEGER (fingerprint 0123456789abcdef) -> ")
    );
}

#[test]
fn a_name_that_changes_in_rust_alone_breaks_the_api() {
    for (old, new, line) in [
        (
            "ENTITY x_1; END_ENTITY;",
            "ENTITY x_1; END_ENTITY; ENTITY x1; END_ENTITY;",
            "modified entity x_1: identifier X1 -> X_1",
        ),
        (
            "ENTITY a; NetArea : REAL; END_ENTITY;",
            "ENTITY a; Netarea : REAL; END_ENTITY;",
            "modified attribute a.Netarea: identifier net_area -> netarea",
        ),
        (
            "TYPE t = ENUMERATION OF (a_1); END_TYPE;",
            "TYPE t = EXTENSIBLE ENUMERATION OF (a_1, a1); END_TYPE;",
            "modified item t.A_1: identifier A1 -> A_1",
        ),
    ] {
        let all = changes(old, new);
        assert!(
            all.iter().any(|change| change.to_string() == line
                && change.breaks_api()
                && !change.breaks_files()),
            "{all:?}"
        );
    }
    assert_eq!(
        changes("ENTITY a; size : REAL; END_ENTITY;", "ENTITY A; SIZE : REAL; END_ENTITY;"),
        []
    );
}

#[test]
fn one_attribute_in_common_makes_no_rename() {
    let all = changes(
        "ENTITY wall_colour; n : STRING; END_ENTITY;",
        "ENTITY wall_price; n : STRING; END_ENTITY;",
    );
    assert_eq!(
        all.iter().map(|change| change.kind().to_string()).collect::<Vec<_>>(),
        ["removed", "added"]
    );
}
