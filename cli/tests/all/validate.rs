//! `validate`: its input, its verdict and its manners.

use std::{fs::File, process::Stdio};

use crate::{Desk, Outcome};

#[test]
fn a_valid_model_exits_with_0() {
    let outcome = Desk::new().run("validate house.ifc --deny-warnings").exits(0).prints("IFC4");
    assert_eq!(outcome.err, "");
}

#[test]
fn a_broken_rule_is_shown_with_its_place_record_sentence_and_element() {
    Desk::new()
        .run("validate faults.ifc")
        .exits(1)
        .prints("IfcQuantityVolume.WR22")
        .prints("VolumeValue must be at least 0, but is -2.5")
        .prints("faults.ifc:42:1")
        .prints("#32=IFCQUANTITYVOLUME('NetVolume',$,$,-2.5,")
        .prints("South wall");
}

#[test]
fn a_missing_or_foreign_file_gets_one_line_and_exits_with_2() {
    let desk = Desk::new();
    desk.write("notes.ifc", "Buy bricks.\n");
    desk.write("empty.ifc", "");
    for name in ["absent.ifc", "notes.ifc", "empty.ifc"] {
        let outcome = desk.run(&format!("validate {name}")).exits(2).complains(name);
        assert_eq!((outcome.err.lines().count(), outcome.out.as_str()), (1, ""));
    }
}

#[test]
fn an_unknown_schema_lists_the_releases_and_the_flag_overrides_it() {
    let desk = Desk::new();
    desk.edit("house.ifc", "'IFC4'", "'IFC9'");
    desk.run("validate house.ifc").exits(2).complains("IFC4X3_ADD2").complains("--schema");
    let report = desk.run("validate house.ifc --schema ifc4 --format json").json();
    assert_eq!(report["schema"], "IFC4");
}

#[test]
fn an_unreadable_file_does_not_stop_the_rest_of_a_folder() {
    let desk = Desk::new();
    desk.write("models/a.ifc", "?");
    desk.write("models/notes.txt", "?");
    desk.copy("examples/house.ifc", "models/Häuser/B.IFC");
    let outcome = desk.run("validate models --format json").exits(2).complains("a.ifc");
    let schema =
        |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["schema"].to_string();
    assert_eq!(outcome.out.lines().map(schema).collect::<Vec<_>>(), ["\"IFC4\"", "null"]);
}

#[test]
fn standard_input_zip_and_xml_give_the_same_verdict() {
    let desk = Desk::new();
    desk.edit("house.ifc", "$,$,3.0,'Length", "$,$,-3.0,'Length");
    Outcome::of(desk.command("validate -").stdin(File::open(desk.path("house.ifc")).unwrap()))
        .exits(1)
        .prints("but is -3");
    for name in ["house.ifczip", "house.ifcxml", "house.ifcxml.zip"] {
        desk.run(&format!("convert house.ifc {name}")).exits(0);
        desk.run(&format!("validate {name}")).exits(1).prints("but is -3");
    }
    desk.run("convert house.ifczip back.ifc").exits(0);
    assert_eq!(desk.read("back.ifc"), desk.read("house.ifc"));
}

#[test]
fn allowed_rules_are_left_out_and_a_misspelt_one_is_refused() {
    let desk = Desk::new();
    let outcome = desk.run("validate faults.ifc --allow ifcquantityvolume.wr22").exits(1);
    assert!(!outcome.out.contains("-2.5"));
    desk.run("validate faults.ifc --allow where,attribute,agreement").exits(0);
    desk.run("validate faults.ifc --allow IfcQuantityVolum.WR22")
        .exits(2)
        .complains("did you mean IfcQuantityVolume.WR22?");
}

#[test]
fn warnings_fail_only_when_denied() {
    let desk = Desk::new();
    desk.edit("house.ifc", "'IFC4'", "'IFC4_ADD1'");
    desk.run("validate house.ifc").exits(0).prints("warning");
    desk.run("validate house.ifc --deny-warnings").exits(1);
}

#[test]
fn a_baseline_survives_renumbering_and_lets_new_findings_fail() {
    let desk = Desk::new();
    desk.run("validate faults.ifc --write-baseline known.json").exits(0);
    desk.edit("faults.ifc", "#", "#70");
    desk.edit("faults.ifc", "DATA;", "DATA;\n\n");
    desk.run("validate faults.ifc --baseline known.json").exits(0);
    desk.edit("faults.ifc", "9600.", "-9600.");
    let report =
        desk.run("validate faults.ifc --baseline known.json --format json").exits(1).json();
    let [new] = &report["findings"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!(new["rule"], "IfcQuantityWeight.WR22");
}

#[test]
fn a_baseline_in_format_1_opens_and_a_later_one_is_refused() {
    let desk = Desk::new();
    desk.copy("cli/tests/baseline-1.json", "known.json");
    desk.run("validate faults.ifc --baseline known.json").exits(0);
    desk.edit("known.json", "\"format\":1", "\"format\":2");
    desk.run("validate faults.ifc --baseline known.json").exits(2).complains("format 2");
}

#[test]
fn a_known_stray_word_does_not_excuse_a_file_that_is_cut_short() {
    let desk = Desk::new();
    desk.edit("house.ifc", "DATA;", "DATA;\nJUNK;");
    desk.run("validate house.ifc --write-baseline known.json").exits(0);
    desk.run("validate absent.ifc --write-baseline known.json").exits(2);
    desk.run("validate house.ifc --baseline known.json").exits(0);
    desk.edit("house.ifc", "JUNK;", "");
    desk.edit("house.ifc", "END-ISO-10303-21;", "");
    desk.run("validate house.ifc --baseline known.json").exits(1).prints("cut short");
}

#[test]
fn an_attribute_is_allowed_by_the_entity_that_declares_it() {
    let desk = Desk::new();
    desk.edit("house.ifc", "'South wall'", "5");
    desk.run("validate house.ifc").exits(1);
    desk.run("validate house.ifc --allow IfcRoot.Name").exits(0);
}

#[test]
fn the_report_never_overwrites_the_model() {
    let desk = Desk::new();
    let before = desk.read("house.ifc");
    desk.run("validate house.ifc -o ./house.ifc").exits(2);
    assert_eq!(desk.read("house.ifc"), before);
}

#[test]
fn a_refusal_at_a_limit_names_the_flag() {
    Desk::new().run("validate house.ifc --max-file-size 1K").exits(2).complains("--max-file-size");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let desk = Desk::new();
    desk.edit("faults.ifc", "South wall", "South\\X\\1B[2J\u{7}\u{9b}wall");
    desk.edit("faults.ifc", "'Length * Height", "'\u{1b}[2JLength * Height");
    for line in [
        "validate faults.ifc",
        "validate faults.ifc --format json",
        "quantities faults.ifc --format csv",
    ] {
        let outcome = desk.run(line).prints("South");
        let raw = |symbol: char| symbol.is_control() && symbol != '\n';
        assert!(!(outcome.out + &outcome.err).contains(raw), "{line}");
    }
}

#[test]
fn colour_is_only_for_terminals_and_those_who_ask() {
    let desk = Desk::new();
    assert!(!desk.run("validate faults.ifc").out.contains('\u{1b}'));
    desk.run("validate faults.ifc --color always").prints("\u{1b}[");
    let mut refused = desk.command("validate faults.ifc");
    assert!(
        !Outcome::of(refused.env("CLICOLOR_FORCE", "1").env("NO_COLOR", "1"))
            .out
            .contains('\u{1b}')
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let desk = Desk::new();
    for (line, code) in [
        ("validate faults.ifc", 1),
        ("quantities house.ifc", 0),
        ("diff ifc4 ifc4x3 --format json", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(Outcome::of(desk.command(line).stdout(Stdio::from(writer))).exits(code).err, "");
    }
}

#[test]
fn other_commands_warn_of_a_damaged_file() {
    let desk = Desk::new();
    desk.edit("house.ifc", "END-ISO-10303-21;", "");
    for line in
        ["quantities house.ifc", "convert house.ifc copy.ifc", "diff ifc4 ifc4x3 --model house.ifc"]
    {
        desk.run(line).exits(0).complains("expressly validate");
    }
}

#[test]
fn completions_know_the_flags() {
    Desk::new().run("completions bash").exits(0).prints("--write-baseline");
}

#[test]
fn wildcards_that_the_shell_left_are_expanded() {
    let desk = Desk::new();
    desk.copy("examples/house.ifc", "site[2]/a.ifc");
    desk.copy("schema/takeoff.exp", "a.exp");
    desk.run("validate *.ifc").exits(1).prints("faults.ifc").prints("house.ifc");
    desk.run("quantities site[2]/?.ifc").exits(0);
    desk.run("check *.exp").exits(0);
    desk.run("validate *.ifczip").exits(2).complains("*.ifczip");
}
