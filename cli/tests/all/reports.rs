//! The reports that programs read.

use serde_json::{Value, json};

use crate::Desk;

#[test]
fn json_has_the_promised_keys_in_file_order() {
    let report = Desk::new().run("validate faults.ifc --format json").exits(1).json();
    assert_eq!((&report["file"], &report["schema"]), (&json!("faults.ifc"), &json!("IFC4")));
    let findings = report["findings"].as_array().unwrap();
    assert!(findings.is_sorted_by_key(|finding| finding["line"].as_u64()));
    let expected = json!({
        "severity": "error", "kind": "where", "rule": "IfcQuantityVolume.WR22", "instance": 32,
        "entity": "IfcQuantityVolume", "attribute": "VolumeValue", "global_id": null, "line": 42, "column": 1,
        "message": "VolumeValue must be at least 0, but is -2.5",
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(findings[0].get(key), Some(value), "{key}");
    }
}

#[test]
fn every_format_names_the_element_of_a_finding_deep_in_the_geometry() {
    let desk = Desk::new();
    desk.edit("house.ifc", "#8,160.", "#8,0.");
    for format in ["text", "json", "html", "sarif", "junit"] {
        desk.run(&format!("validate house.ifc --format {format}"))
            .exits(1)
            .prints("IfcSlab")
            .prints("Roof")
            .prints("021_BHLCTZAvue$jG7zEFe");
    }
}

#[test]
fn the_output_files_extension_picks_the_format() {
    let desk = Desk::new();
    assert_eq!(desk.run("validate faults.ifc -o out.sarif").exits(1).out, "");
    let log: Value = serde_json::from_str(&desk.read("out.sarif")).unwrap();
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert_eq!(log["version"], "2.1.0");
    assert_eq!(result["locations"][0]["physicalLocation"]["region"]["startLine"], 42);
    assert_eq!(result["ruleId"], "IfcQuantityVolume.WR22");
    assert!(run["tool"]["driver"]["rules"].to_string().contains("VolumeValue must be at least 0"));
}

#[test]
fn junit_has_a_suite_for_each_model_and_keeps_names_as_text() {
    let desk = Desk::new();
    desk.edit("faults.ifc", "South wall", "<b>&]]>\\X\\01\\X2\\FFFF\\X0\\");
    let outcome = desk.run("validate house.ifc faults.ifc absent.ifc --format junit").exits(2);
    let document = roxmltree::Document::parse(&outcome.out).unwrap();
    let suites = document.descendants().filter(|node| node.has_tag_name("testsuite"));
    let has = |suite: roxmltree::Node, tag| suite.descendants().any(|node| node.has_tag_name(tag));
    let verdicts: Vec<_> =
        suites.map(|suite| (has(suite, "failure"), has(suite, "error"))).collect();
    assert_eq!(verdicts, [(false, false), (true, false), (false, true)]);
    assert!(
        document.descendants().any(|node| node.text().is_some_and(|text| text.contains("<b>&]]>")))
    );
}

#[test]
#[cfg(unix)]
fn a_stream_is_written_to_and_a_link_is_written_through() {
    use std::{fs, os::unix::fs::symlink};

    let desk = Desk::new();
    desk.write("log", "earlier\n");
    for stream in ["/dev/stdout", "/dev/fd/1"] {
        let log = fs::File::options().append(true).open(desk.path("log")).unwrap();
        assert!(
            desk.command(&format!("validate house.ifc -o {stream}"))
                .stdout(log)
                .stderr(std::process::Stdio::null())
                .status()
                .unwrap()
                .success()
        );
    }
    assert!(desk.read("log").starts_with("earlier\n"));
    assert_eq!(desk.read("log").matches("0 errors").count(), 2);

    symlink("later.ifc", desk.path("link.ifc")).unwrap();
    desk.run("convert house.ifc link.ifc").exits(0);
    assert!(desk.path("link.ifc").is_symlink() && desk.read("later.ifc") == desk.read("house.ifc"));
    symlink("loop.ifc", desk.path("loop.ifc")).unwrap();
    desk.run("convert house.ifc loop.ifc").exits(2).complains("loop");
}

#[test]
fn reports_for_services_stay_within_their_limits() {
    let desk = Desk::new();
    let many: String =
        (1000..7000).map(|at| format!("#{at}=IFCQUANTITYAREA('A',$,$,-1.,$);")).collect();
    desk.edit("house.ifc", "DATA;", &format!("DATA;{many}#7000=IFCQUANTITYLENGTH('L',$,$,-1.,$);"));
    let log = desk.run("validate ./house.ifc --format sarif").exits(1).json();
    let (run, results) = (&log["runs"][0], log["runs"][0]["results"].as_array().unwrap());
    assert_eq!((results.len(), &results[4999]["ruleId"]), (5000, &json!("IfcQuantityLength.WR22")));
    assert!(run["invocations"].to_string().contains("1001 of 6001 findings are left out"));
    assert_eq!(
        results[0]["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        "house.ifc"
    );
    assert!(run["tool"]["driver"]["rules"][0]["help"]["text"].is_string());
    desk.run("validate house.ifc --format junit").exits(1).prints("and 5000 more");
}

#[test]
fn junit_s_cases_have_distinct_names() {
    let desk = Desk::new();
    desk.edit("house.ifc", "DATA;", "DATA;#900=IFCMATERIAL('a\\Q',$,$);");
    desk.write("house.ifc", format!("\u{feff}{}", desk.read("house.ifc")));
    desk.run("validate house.ifc --format junit")
        .exits(1)
        .prints(r#"name="syntax">"#)
        .prints(r#"name="syntax (syntax warning)">"#);
}

#[test]
fn baselines_and_mappings_are_read_as_editors_save_them() {
    let desk = Desk::new();
    desk.copy("schema/takeoff.exp", "takeoff.exp");
    desk.run("validate faults.ifc --write-baseline known.json").exits(0);
    let (baseline, mapping) =
        (desk.read("known.json"), "# mine\nroot takeoffXML\nnamespace urn:mine\n");
    let variants: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for variant in variants {
        desk.write("saved.json", variant(&baseline));
        desk.run("validate faults.ifc --baseline saved.json").exits(0);
        desk.write("saved.xmlmap", variant(mapping));
        desk.run("xsd takeoff.exp --xml-mapping saved.xmlmap")
            .exits(0)
            .prints("takeoffXML")
            .prints("urn:mine");
    }
}

#[test]
fn sarif_counts_columns_as_it_says_and_keeps_fingerprints_when_lines_move() {
    let desk = Desk::new();
    let bad = "=IFCQUANTITYLENGTH('外壁外壁外壁外壁外壁',$,$,1e2,$);";
    desk.edit("faults.ifc", "DATA;\n", &format!("DATA;\n#900{bad}\n#901{bad}\n"));
    let run = || desk.run("validate faults.ifc --format sarif").exits(1).json()["runs"][0].clone();
    let prints = |run: &Value| -> Vec<String> {
        let results = run["results"].as_array().unwrap().iter();
        results
            .map(|own| {
                own["partialFingerprints"]["primaryLocationLineHash"].as_str().unwrap().into()
            })
            .collect()
    };
    let before = run();
    let region = &before["results"][1]["locations"][0]["physicalLocation"]["region"];
    assert_eq!(
        (&before["columnKind"], &region["startColumn"]),
        (&"utf16CodeUnits".into(), &41.into())
    );
    let distinct: std::collections::BTreeSet<_> = prints(&before).into_iter().collect();
    assert_eq!(distinct.len(), prints(&before).len());
    desk.write("faults.ifc", desk.read("faults.ifc").replace('\n', "\n\n").replace('#', "#7"));
    assert_eq!(prints(&run()), prints(&before));
}
