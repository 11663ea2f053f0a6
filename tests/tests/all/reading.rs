//! Files as exporters write them: all that can be read is read, and the rest is named.

use std::io::Write;

use expressly_ifc::{AnyModel, ErrorKind, ReadOptions, Severity, ifc4};
use expressly_tests::{brief, file, messages, model, written};

fn read(bytes: impl AsRef<[u8]>) -> AnyModel {
    let model = expressly_ifc::read(bytes.as_ref()).unwrap();
    assert_eq!(written(&model), bytes.as_ref(), "what is read comes back byte for byte");
    model
}

fn names(model: &AnyModel) -> Vec<String> {
    model
        .instances()
        .filter_map(|instance| instance.get("Name").ok()?.as_str().map(String::from))
        .collect()
}

/// The names in a file with these records, and its diagnostics.
fn outcome(records: &str) -> (Vec<String>, Vec<String>) {
    let model = read(file("IFC4", records));
    (names(&model), brief(&model.diagnostics()))
}

fn material(name: &[u8]) -> Vec<u8> {
    let text = file("IFC4", "#1=IFCMATERIAL('%',$,$);");
    let (before, after) = text.split_once('%').unwrap();
    [before.as_bytes(), name, after.as_bytes()].concat()
}

#[test]
fn a_flawed_string_is_read_and_reported_with_its_place() {
    for (raw, name, severity) in [
        (&br"T\X2\00FC\X0\r"[..], "Tür", None),
        (br"\S\'\S\', x", "§§, x", None),
        (br"C:\tmp\", r"C:\tmp\", Some(Severity::Error)),
        (br"T\X\fcr", "Tür", Some(Severity::Error)),
        (b"Ann's", "Ann's", Some(Severity::Error)),
        ("Tür".as_bytes(), "Tür", Some(Severity::Warning)),
        (b"T\xFCr", "Tür", Some(Severity::Warning)),
    ] {
        let model = read(material(raw));
        let found = model
            .diagnostics()
            .first()
            .map(|finding| (finding.severity(), finding.line(), finding.column()));
        assert_eq!(
            (names(&model), found),
            (vec![name.into()], severity.map(|severity| (severity, Some(8), Some(16)))),
            "{name}"
        );
    }
}

#[test]
fn a_code_page_is_guessed_aloud_or_taken_from_the_option() {
    let bytes = material(b"\xC1\xE5\xF2\xEE\xED");
    assert!(read(&bytes).diagnostics()[0].message().contains("--encoding"));
    let cyrillic =
        expressly_ifc::read_with(&bytes[..], &ReadOptions::new().encoding("windows-1251")).unwrap();
    assert_eq!((names(&cyrillic), written(&cyrillic)), (vec!["Бетон".into()], bytes));
    // The second byte of this character is a backslash in ASCII.
    let japanese = expressly_ifc::read_with(
        &material(b"\x95\x5C")[..],
        &ReadOptions::new().encoding("shift_jis"),
    )
    .unwrap();
    assert_eq!(names(&japanese), ["表"]);
    for (label, raw, name) in
        [("cp932", b"\x95\x5C", "表"), ("CP949", b"\xBA\xAE", "벽"), ("1251", b"\xC1\xE5", "Бе")]
    {
        let model = expressly_ifc::read_with(&*material(raw), &ReadOptions::new().encoding(label));
        assert_eq!(names(&model.unwrap()), [name]);
    }
    assert_eq!(
        expressly_ifc::read_with(&b""[..], &ReadOptions::new().encoding("klingon"))
            .unwrap_err()
            .kind(),
        ErrorKind::UnknownName
    );
}

#[test]
fn byte_order_marks_and_utf16_are_read_and_kept_through_an_edit() {
    let text = String::from_utf8(material(b"Oak")).unwrap();
    let marked = format!("\u{feff}{text}");
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encodings {
        let mut model = read(encode(&marked));
        assert_eq!(
            (names(&model), brief(&model.diagnostics())),
            (vec!["Oak".into()], vec!["syntax".into()])
        );
        model.set_value(model.by_number(1).unwrap().handle(), "Name", "Ash").unwrap();
        assert_eq!(written(&model), encode(&marked.replace("Oak", "Ash")));
    }
    assert_eq!(names(&read(encodings[1](&text))), ["Oak"]);
}

#[test]
fn any_line_ending_or_none_and_comments_anywhere_are_no_flaw() {
    let text = file(
        "IFC4",
        "/* it's; #9=X( */ #1 /*a*/ = /*b*/ IFCMATERIAL /*c*/ ( 'a);#2=B(/*' /*d*/ , $ , $ ) /*e*/ ;\n#2=IFCMATERIAL('b',$,$);",
    );
    for (ending, line) in [("\n", 9), ("\r\n", 9), ("\r", 9), ("", 1)] {
        let model = read(text.replace('\n', ending));
        assert_eq!(
            (names(&model), model.validate()),
            (vec!["a);#2=B(/*".into(), "b".into()], vec![])
        );
        assert_eq!(model.by_number(2).unwrap().line(), Some(line));
    }
}

#[test]
fn print_directives_and_padding_change_nothing() {
    let records = r#"\N\#1\F\=IFCMATERIAL('A\N\b'\N\,$\N\,$);#2=IFCTABLEROW((IFCBINARY("0\F\A"),IFCREAL(2.\N\)),$);"#;
    for padding in ["", "\x1a", "\r\n\x1a\r\n", "\0\0\0"] {
        let model = read(file("IFC4", records) + padding);
        assert_eq!((names(&model), model.validate()), (vec!["Ab".into()], vec![]));
        let plain = read(file("IFC4", r#"#2=IFCTABLEROW((IFCBINARY("0A"),IFCREAL(2.)),$);"#));
        assert_eq!(
            model.by_number(2).unwrap().get("RowCells").map(|own| format!("{own:?}")).unwrap(),
            format!("{:?}", plain.by_number(2).unwrap().get("RowCells").unwrap())
        );
    }
}

#[test]
fn lower_case_keywords_are_read_and_reported() {
    let model = read(
        file("ifc4", "#1=IfcSlab('0000000000000000000001',$,'S',$,$,$,$,$,.floor.);")
            .replace("ENDSEC", "endsec"),
    );
    assert_eq!(model.by_number(1).unwrap().get("PredefinedType").unwrap().as_str(), Some("FLOOR"));
    assert_eq!(brief(&model.validate()), ["syntax", "#1 syntax", "#1 syntax", "syntax"]);
}

#[test]
fn an_odd_number_costs_at_most_its_own_value() {
    let area = |token: &str| {
        let model = read(file("IFC4", &format!("#1=IFCQUANTITYAREA('A',$,$,{token},$);")));
        assert_eq!(names(&model), ["A"]);
        (
            model.by_number(1).unwrap().get("AreaValue").unwrap().as_f64(),
            brief(&model.validate()).len(),
        )
    };
    assert_eq!(area("+2.5E+001"), (Some(25.0), 0));
    assert_eq!([area("25E-1"), area(".25e1")], [(Some(2.5), 1); 2]);
    assert_eq!(
        [area("1.#INF"), area("1.E999"), area("NaN"), area("1.2.3"), area("")],
        [(None, 1); 5]
    );
}

#[test]
fn instance_numbers_may_be_huge_or_sparse() {
    let model = read(file(
        "IFC4",
        "#18446744073709551615=IFCMATERIAL('M',$,$);#7=IFCMATERIALLIST((#18446744073709551615));",
    ));
    assert_eq!(
        (model.by_number(7).unwrap().references().next(), model.validate()),
        (model.by_number(u64::MAX), vec![])
    );
    assert_eq!(
        outcome("#18446744073709551616=IFCMATERIAL('M',$,$);\n#2=IFCMATERIAL('N',$,$);"),
        (vec!["N".into()], vec!["syntax".into()])
    );
}

#[test]
fn one_bad_record_costs_that_record_only() {
    for bad in [
        "#2=IFCMATERIAL('open,$,$);",
        "#2=IFCMATERIAL('B',$,$;",
        "#2=IFCMATERIAL('B' $,$);",
        "#2=IFCMATERIAL('B',(($,$);",
        "#2=;",
        "#2=IFCMATERIAL(/* never closed",
    ] {
        for ending in
            ["\n", ""].into_iter().filter(|ending| bad.ends_with(';') || !ending.is_empty())
        {
            let records =
                ["#1=IFCMATERIAL('A',$,$);", bad, "#3=IFCMATERIAL('C',$,$);"].join(ending);
            assert_eq!(
                outcome(&records),
                (vec!["A".into(), "C".into()], vec!["#2 syntax".into()]),
                "{records}"
            );
        }
    }
}

#[test]
fn a_missing_semicolon_or_stray_text_costs_nothing() {
    assert_eq!(
        outcome("#1=IFCMATERIAL('A',$,$)\n#2=IFCMATERIAL('B',$,$);"),
        (vec!["A".into(), "B".into()], vec!["#1 syntax".into()])
    );
    assert_eq!(
        outcome("oops\n#2=IFCMATERIAL('B',$,$);"),
        (vec!["B".into()], vec!["syntax".into()])
    );
}

#[test]
fn a_file_cut_short_anywhere_says_so() {
    let text = file("IFC4", "#1=IFCMATERIAL('A',$,$);\n#2=IFCMATERIAL('B',$,$);");
    for end in text.find("#2").unwrap()..text.trim_end().len() {
        let model = read(&text[..end]);
        assert!(names(&model)[0] == "A" && !model.diagnostics().is_empty(), "{}", &text[..end]);
    }
}

#[test]
fn several_data_sections_are_one_model() {
    let records =
        "#1=IFCMATERIALLIST((#2));\nENDSEC;\nDATA('more',('IFC4'));\n#2=IFCMATERIAL('B',$,$);";
    assert_eq!(outcome(records), (vec!["B".into()], vec![]));
}

#[test]
fn a_flawed_header_does_not_hide_the_schema() {
    let model = read(
        file("IFC4", "")
            .replace("FILE_NAME('',", "FILE_NAME('it's';")
            .replace("((''),'2;1')", "($,'2;1')"),
    );
    assert_eq!(
        (model.schema(), brief(&model.diagnostics())),
        (ifc4::SCHEMA, vec!["header".into(), "syntax".into()])
    );
}

#[test]
fn another_spelling_of_a_schema_gets_the_nearest_release_and_a_warning() {
    for (stated, taken) in [
        ("IFC2X3_FINAL", "IFC2X3"),
        ("IFC4X1", "IFC4X3_ADD2"),
        ("IFC4X2", "IFC4X3_ADD2"),
        ("IFC4X3", "IFC4X3_ADD2"),
        ("IFC4X3_ADD1", "IFC4X3_ADD2"),
        ("IFC4X3_RC4", "IFC4X3_ADD2"),
    ] {
        let expected =
            format!("the file names the schema {stated}; read as {taken}, the nearest at hand");
        assert_eq!(messages(&read(file(stated, "")).diagnostics()), [expected]);
    }
    let error = expressly_ifc::read(file("IFC9", "").as_bytes()).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the file names the schema IFC9; at hand: IFC2X3, IFC4, IFC4X3_ADD2"
    );
    assert_eq!(
        ifc4::Model::read(file("IFC2X3", "").as_bytes()).unwrap_err().kind(),
        ErrorKind::Schema
    );
}

pub(crate) fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_zip_archive_gives_its_one_model_and_keeps_its_other_files() {
    let (bytes, folder) = (material(b"Oak"), tempfile::tempdir().unwrap());
    let model = expressly_ifc::read(&zipped(&[("oak.png", b"picture"), ("MODEL.IFC", &bytes)])[..])
        .unwrap();
    let path = folder.path().join("Bäume.IFCZIP");
    model.save(&path).unwrap();
    assert_eq!(written(&expressly_ifc::open(&path).unwrap()), bytes);
    assert!(
        zip::ZipArchive::new(std::fs::File::open(&path).unwrap())
            .unwrap()
            .by_name("oak.png")
            .is_ok()
    );

    let warnings = model.save(folder.path().join("bare.ifc")).unwrap();
    assert_eq!(warnings[0].message(), "the archive's other files are not carried over");

    let error = |entries: &[(&str, &[u8])]| {
        expressly_ifc::read(&zipped(entries)[..]).unwrap_err().to_string()
    };
    assert!(
        error(&[("a.ifc", &bytes), ("b.ifc", &bytes)]).contains("several models (a.ifc, b.ifc)")
    );
    assert!(error(&[("a.txt", b"text")]).contains("holds no model"));
    assert!(error(&[("a.ifc", b"text")]).contains("does not start with"));
    let commented = [b"/*", &[b' '; 5000][..], b"*/", &bytes].concat();
    assert_eq!(names(&expressly_ifc::read(&*zipped(&[("a.ifc", &commented)])).unwrap()), ["Oak"]);
}

#[test]
fn attachments_never_get_an_archive_refused_and_stay_beside_the_model() {
    let (oak, ash) = (material(b"Oak"), material(b"Ash"));
    let others: [(&str, &[u8]); 3] =
        [("old/b.ifc", &ash), ("part.stp", &ash), ("needs.ids", b"<ids xmlns:xsi='x'/>")];
    for other in others {
        assert_eq!(
            names(&expressly_ifc::read(&*zipped(&[other, ("a.ifc", &oak)])).unwrap()),
            ["Oak"]
        );
    }
    // The first entry's method, in its local header and in the directory, becomes bzip2.
    let mut packed = zipped(&[("notes.txt", b"text"), ("p/a.ifc", &oak)]);
    let directory = packed.windows(4).position(|own| own == b"PK\x01\x02").unwrap();
    (packed[8], packed[directory + 10]) = (12, 12);
    let folder = tempfile::tempdir().unwrap();
    expressly_ifc::read(&*packed).unwrap().save(folder.path().join("b.ifczip")).unwrap();
    let archive =
        zip::ZipArchive::new(std::fs::File::open(folder.path().join("b.ifczip")).unwrap()).unwrap();
    assert!(
        archive.index_for_name("p/b.ifc").is_some()
            && archive.index_for_name("notes.txt").is_some()
    );
}

#[test]
fn saving_warns_if_an_attachment_would_be_taken_for_the_model() {
    let archive = zipped(&[("a.ifc", &material(b"Oak")), ("old/a.ifc", &material(b"Ash"))]);
    let (model, folder) = (expressly_ifc::read(&*archive).unwrap(), tempfile::tempdir().unwrap());
    assert_eq!(model.save(folder.path().join("b.ifczip")).unwrap(), []);
    let warnings = model.save(folder.path().join("b.stpz")).unwrap();
    assert_eq!(
        messages(&warnings),
        ["the archive also holds old/a.ifc, which may be taken for its model"]
    );
}

#[test]
fn a_zip_entry_always_has_an_extension() {
    let (model, folder) = (read(material(b"Oak")), tempfile::tempdir().unwrap());
    for (name, entry) in [
        ("a.zip", "a.ifc"),
        ("a.v2.zip", "a.v2.ifc"),
        ("a.IFC.zip", "a.IFC"),
        ("a.ifcxml.zip", "a.ifcxml"),
    ] {
        model.save(folder.path().join(name)).unwrap();
        let archive =
            zip::ZipArchive::new(std::fs::File::open(folder.path().join(name)).unwrap()).unwrap();
        assert_eq!(archive.index_for_name(entry), Some(0), "{name}");
    }
}

#[test]
fn gzip_is_written_and_read_within_the_limit() {
    let (model, folder) = (read(material(b"Oak")), tempfile::tempdir().unwrap());
    for name in ["a.ifc.gz", "a.ifcxml.gz"] {
        model.save(folder.path().join(name)).unwrap();
        let packed = std::fs::read(folder.path().join(name)).unwrap();
        assert_eq!(
            (packed[0], names(&expressly_ifc::read(&*packed).unwrap())),
            (0x1F, vec!["Oak".into()])
        );
        let cut = expressly_ifc::read(&packed[..packed.len() - 9]).unwrap_err();
        assert!(cut.to_string().starts_with("cannot unzip"), "{cut}");
        let mut limits = expressly_ifc::Limits::default();
        limits.unpacked_size = 100;
        let large = expressly_ifc::read_with(&*packed, &ReadOptions::new().limits(limits));
        assert_eq!(large.unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn control_characters_never_reach_a_message() {
    let findings =
        model(ifc4::SCHEMA, "#1=IFCQUANTITYAREA('A',$,$,'\x1b[2J\\X\\9B',$);").validate();
    assert!(
        findings.len() == 2
            && findings.iter().all(|finding| !finding.message().contains(char::is_control))
    );
}

#[test]
fn a_file_that_shrinks_after_it_was_opened_does_no_harm() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, material(b"Oak")).unwrap();
    let model = expressly_ifc::open(&file).unwrap();
    std::fs::write(&file, "").unwrap();
    assert_eq!(names(&model), ["Oak"]);
}
