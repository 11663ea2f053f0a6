//! The header's values: checked in what we read, and complete in what we make.

use expressly_ifc::{AnyModel, Severity, ifc4, ifc4x3, runtime::Header};
use expressly_tests::{checkout, file, messages, written};

#[test]
fn an_illegal_value_is_a_warning_with_its_line() {
    let (wide, end) =
        (format!("FILE_NAME('{}'", "ü".repeat(257).replace('ü', r"\X\FC")), "ENDSEC;\nDATA");
    let extra = |entity: &str| format!("{entity};\n{end}");
    for (old, new, line, start) in [
        ("2024-01-31T09:30:00", "".into(), 4, "the time stamp '' is no date"),
        ("2024-01-31T09:30:00", "yesterday".into(), 4, "the time stamp 'yesterday'"),
        ("2;1", "banana".into(), 3, "the implementation level 'banana'"),
        ("FILE_NAME(''", wide.clone(), 4, "the header's name may have 256 characters, but has 257"),
        ("('IFC4')", "('IFC4','IFC4')".into(), 5, "FILE_SCHEMA names IFC4 twice"),
        (end, extra("SECTION_LANGUAGE(1.#INF,abc)"), 6, "SECTION_LANGUAGE takes"),
        (end, extra("FILE_POPULATION('IFC4')"), 6, "FILE_POPULATION takes"),
        (end, extra("!OWN((1.#INF))"), 6, "!OWN takes well-formed values"),
        (end, extra("COLOUR('red')"), 6, "there is no header entity COLOUR"),
        ("FILE_SCHEMA", "!OWN(1);FILE_SCHEMA".into(), 5, "!OWN must stand after FILE_SCHEMA"),
    ] {
        let text = file("IFC4", "").replace(old, &new);
        let found = expressly_ifc::read(text.as_bytes()).unwrap().validate();
        assert!(found.len() == 1 && found[0].message().starts_with(start), "{new}: {found:?}");
        assert_eq!((found[0].severity(), found[0].line()), (Severity::Warning, Some(line)));
    }
    let legal = extra(
        "SECTION_CONTEXT($,('a'));FILE_POPULATION('IFC4','SECTION_BOUNDARY',$);SCHEMA_POPULATION((('a.ifc',$,$)))",
    );
    let text = file("IFC4", "")
        .replace(end, &legal)
        .replace("FILE_NAME(''", &wide.replacen(r"\X\FC", "", 1));
    assert_eq!(expressly_ifc::read(text.as_bytes()).unwrap().validate(), []);
}

/// The header that the model is written with, which must be legal and complete.
#[track_caller]
fn complete(model: &AnyModel) -> Header {
    let back = expressly_ifc::read(&*written(model)).unwrap();
    let header = back.header();
    assert_eq!(back.diagnostics(), []);
    assert!(
        header.description[0].starts_with("ViewDefinition [")
            && !header.originating_system.is_empty(),
        "{header:?}"
    );
    header.clone()
}

#[test]
fn a_header_that_we_make_is_complete_and_legal() {
    expressly_ifc::releases().for_each(|(_, schema)| _ = complete(&AnyModel::new(schema)));
    for name in ["cabin.ifc", "house.ifc", "house-with-faults.ifc", "house.ifcxml"] {
        complete(&expressly_ifc::open(checkout("examples").join(name)).unwrap());
    }
    let xml = |header: &str| {
        let start = "<ifcXML xmlns='http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2'>";
        expressly_ifc::read(format!("{start}{header}</ifcXML>").as_bytes()).unwrap()
    };
    assert_eq!(xml("").diagnostics(), []);
    complete(&xml(""));
    let long = "x".repeat(300);
    let wide =
        xml(&format!("<header><name>{long}</name><documentation>{long}</documentation></header>"));
    let header = complete(&wide);
    assert_eq!((header.name.len(), header.description[1..].concat()), (256, long));
    let warnings = wide.save(tempfile::tempdir().unwrap().path().join("a.ifc")).unwrap();
    assert_eq!(
        messages(&warnings)[1],
        "the header's name may have 256 characters, but has 300; it is changed to fit"
    );

    let source = expressly_tests::model(ifc4::SCHEMA, "");
    complete(expressly_ifc::migrate(source, ifc4x3::SCHEMA).unwrap().model());
}
