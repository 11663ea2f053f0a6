//! Reports as a program makes them, for a schema that is not IFC.

use expressly_example::SCHEMA;
use expressly_ifc::report::{Allow, Baseline, Format, Report, Verdict};
use expressly_runtime::{AnyModel, ErrorKind, ReadOptions};
use expressly_tests::file;

fn faulty() -> AnyModel {
    let text = file(SCHEMA.name(), "#1=NOTHING();");
    AnyModel::read(text.as_bytes(), &[SCHEMA], &ReadOptions::new()).unwrap()
}

fn of(mut report: Report) -> Report {
    let model = faulty();
    report.add("shed.stp", &model, model.validate());
    report
}

fn written(report: &Report, format: Format) -> String {
    let mut bytes = Vec::new();
    report.write(format, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn every_format_has_the_finding_and_no_word_of_ifc() {
    let report = of(Report::new());
    assert_eq!(report.verdict(), Verdict::Failed);
    for format in [Format::Text, Format::Json, Format::Html, Format::Sarif, Format::Junit] {
        let text = written(&report, format);
        assert!(text.contains("has no entity NOTHING"), "{text}");
        assert!(!["GlobalId", "Ifc", "\u{1b}"].iter().any(|word| text.contains(word)), "{text}");
    }
}

#[test]
fn what_is_allowed_or_in_the_baseline_passes() {
    let allow = |name| Allow::new([name], &[SCHEMA], &[]);
    let report = of(Report::new().allow(allow("instance").unwrap()));
    assert_eq!(report.verdict(), Verdict::Passed);
    assert_eq!(
        allow("Volume.NotNegativ").unwrap_err().to_string(),
        "there is no rule `Volume.NotNegativ`; did you mean Volume.NotNegative?"
    );

    let mut stored = tempfile::NamedTempFile::new().unwrap();
    of(Report::new().accept_all()).accepted().unwrap().write(&mut stored).unwrap();
    let mut report = of(Report::new().baseline(Baseline::read(stored.path()).unwrap()));
    assert!(written(&report, Format::Text).contains("0 errors, 0 warnings, 1 in the baseline"));

    report.add_unreadable("lost.stp", ErrorKind::Io, "it is not there");
    assert_eq!(report.verdict(), Verdict::Incomplete);
    assert!(report.accepted().is_err());
}

#[test]
fn owners_found_ahead_are_those_that_the_index_gives() {
    use expressly_ifc::{Owners, report::Elements};
    let cabin = std::fs::read_to_string(expressly_tests::checkout("examples/cabin.ifc")).unwrap();
    let filler: String =
        (1000..3000).map(|number| format!("#{number}=IFCMATERIAL('M',$,$);\n")).collect();
    let text = cabin.replace("DATA;\n", &format!("DATA;\n#999=IFCWALL((;\n{filler}"));
    let options = expressly_runtime::__private::with_chunk_size(Default::default(), 300);
    let [indexed, scanned] =
        [(); 2].map(|()| expressly_ifc::read_with(text.as_bytes(), &options).unwrap());
    let mut found_ahead = 0;
    for instance in indexed.instances().filter(|own| own.number() < 999) {
        let (own, mut owners) =
            (scanned.by_number(instance.number()).unwrap(), Owners::new(&scanned));
        found_ahead += usize::from(expressly_runtime::__private::upwards(&[own], &[]).is_some());
        owners.prepare(&[own]);
        let expected = Owners::new(&indexed).of(instance);
        assert_eq!(owners.of(own).map(|own| own.number()), expected.map(|own| own.number()));
    }
    assert!(found_ahead > 50, "{found_ahead}");
}
