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
