//! What the third edition of ISO 10303-21 adds.

use expressly_ifc::{AnyModel, Severity};
use expressly_tests::{brief, file, messages, written};

/// `sections` stand between the header and the data.
fn read(sections: &str, records: &str) -> AnyModel {
    let text = file("IFC4", records)
        .replace("'2;1'", "'4;3'")
        .replace("DATA;", &format!("{sections}DATA;"));
    let model = expressly_ifc::read(text.as_bytes()).unwrap();
    assert_eq!(written(&model), text.as_bytes());
    model
}

fn errors(model: &AnyModel) -> Vec<String> {
    let findings = model.validate().into_iter().filter(|own| own.severity() == Severity::Error);
    findings.map(|own| own.message().into()).collect()
}

#[test]
fn utf8_is_no_flaw_in_the_data_or_the_header() {
    let text =
        file("IFC4", "#1=IFCMATERIAL('Tür',$,$);").replace("((''),'2;1')", "(('Süd'),'4;1')");
    assert_eq!(expressly_ifc::read(text.as_bytes()).unwrap().validate(), []);
    let older = expressly_ifc::read(text.replace("4;1", "3;1").as_bytes()).unwrap();
    assert_eq!(brief(&older.validate()), ["syntax", "#1 syntax"]);
}

#[test]
fn what_lies_in_another_file_is_unknown_and_breaks_no_rule() {
    let section =
        "REFERENCE;\n#70=<a.ifc#ENDSEC;/*>;/* #8 */@1=<a.ifc#width>;#71 = <b.ifc#x>;\nENDSEC;\n";
    let records = "#1=IFCQUANTITYLENGTH('W',$,$,@1,$);#2=IFCSHAPEREPRESENTATION(#71,'Body','Brep',(#70));\
                   #3=IFCREPRESENTATIONMAP(#70,#2);#4=IFCAXIS1PLACEMENT(#70,$);";
    let mut model = read(section, records);
    assert_eq!((errors(&model), brief(&model.validate())), (vec![], vec!["syntax".into()]));
    let quantity = model.by_number(1).unwrap().handle();
    model.set_value(quantity, "Name", "D").unwrap();
    assert_eq!(
        model.instance(quantity).unwrap().to_string(),
        "#1=IFCQUANTITYLENGTH('D',$,$,@1,$);"
    );
    let copy = model.duplicate(model.by_number(3).unwrap().handle()).unwrap();
    assert_eq!(model.instance(copy).unwrap().to_string(), "#72=IFCREPRESENTATIONMAP(#70,#2);");

    let wrong = read(section, "#1=IFCQUANTITYLENGTH('W',$,#8,@2,$);#70=IFCMATERIAL('M',$,$);");
    let expected = [
        "#70 is named twice",
        "Unit refers to #8, which the file does not have",
        "LengthValue has @2, which no REFERENCE section names",
    ];
    assert_eq!(errors(&wrong), expected);
}

#[test]
fn a_built_in_constant_has_its_value_and_another_is_unknown() {
    let model =
        read("", "#1=IFCQUANTITYLENGTH('W',$,$,@PI,$);#2=IFCQUANTITYLENGTH('W',$,#FOOT,1.,$);");
    let value = model.by_number(1).unwrap().get("LengthValue").unwrap().as_f64();
    assert_eq!(value, Some(std::f64::consts::PI));
    assert_eq!(
        messages(&model.validate()),
        ["the constant #FOOT is kept, but its value is unknown"]
    );
    let older = file("IFC4", "#1=IFCQUANTITYLENGTH('W',$,$,@PI,$);");
    assert_eq!(
        errors(&expressly_ifc::read(older.as_bytes()).unwrap()),
        ["LengthValue has `@PI`, which is not a value"]
    );
}

#[test]
fn a_user_defined_entity_is_kept_but_is_no_value_for_an_attribute() {
    let records = "#1=IFCMATERIAL('M',$,$);#2=!CURVE(0.,#1);";
    assert!(errors(&read("", records)).is_empty());
    let used = read("", &format!("{records}#3=IFCMATERIALLIST((#2));"));
    assert_eq!(errors(&used), ["Materials[1] must be of type IfcMaterial, but is #2 !CURVE"]);
}

#[test]
fn a_section_that_is_never_closed_costs_no_record() {
    let model = read("ANCHOR;\n<a>=#1;\n", "#1=IFCMATERIAL('M',$,$);");
    assert_eq!(
        (errors(&model), model.len()),
        (vec!["expected `ENDSEC;` to close the ANCHOR section, found `DATA`".into()], 1)
    );
}

#[test]
fn findings_at_one_place_have_one_order_wherever_chunks_end() {
    let text = file("IFC4", "#1=IFCFUTURE();").replace("DATA;", "REFERENCE;#3=<b>;\n");
    let [whole, chunked] = [1 << 20, 1].map(|size| {
        let options = expressly_runtime::__private::with_chunk_size(Default::default(), size);
        brief(&expressly_ifc::read_with(text.as_bytes(), &options).unwrap().validate())
    });
    assert!(whole.len() == 4 && whole == chunked, "{whole:?} {chunked:?}");
}

#[test]
fn xml_names_all_that_it_drops_and_an_edit_outdates_a_signature() {
    let text = file("IFC4", "#1=IFCMATERIAL('/* no comment */',$,$);").replace(
        "ENDSEC;\nDATA;",
        "SECTION_LANGUAGE($,'ger');!OWN('x');ENDSEC;ANCHOR;<m>=#1;ENDSEC;DATA('a',('IFC4'));",
    ) + "SIGNATURE\nMIIG/*pg==\nENDSEC;";
    let mut model = expressly_ifc::read(text.as_bytes()).unwrap();
    let dropped = [
        "the header entity SECTION_LANGUAGE",
        "the header entity !OWN",
        "the ANCHOR section",
        "the name of the data section 'a'",
        "the SIGNATURE section",
    ];
    assert_eq!(
        messages(&model.write_xml(std::io::sink()).unwrap()),
        dropped.map(|what| format!("{what} is not carried over to XML"))
    );
    model.set_value(model.by_number(1).unwrap().handle(), "Name", "N").unwrap();
    let warnings = model.save(tempfile::tempdir().unwrap().path().join("a.ifc")).unwrap();
    assert_eq!(messages(&warnings), ["the SIGNATURE section does not cover the edits"]);
}

#[test]
fn wrong_data_parameters_and_a_complex_instance_out_of_order_are_warnings() {
    for (records, warning) in [
        (
            "ENDSEC;DATA('a',('IFC2X3'));",
            "the data section 'a' is of the schema IFC2X3, which FILE_SCHEMA does not name; read as IFC4",
        ),
        (
            "ENDSEC;DATA('a',('IFC4'));ENDSEC;DATA('a',('IFC4'));",
            "the data section 'a' has the name of an earlier one",
        ),
        ("ENDSEC;DATA(1);", "DATA takes no parameters, or else a name and a list of one schema"),
        (
            "#1=(IFCSIUNIT($,.METRE.)IFCNAMEDUNIT(*,.LENGTHUNIT.));",
            "a complex instance lists its entities in alphabetical order, but IfcSIUnit stands before IfcNamedUnit",
        ),
    ] {
        let model = read("", records);
        assert_eq!((messages(&model.validate()), errors(&model)), (vec![warning], vec![]));
    }
}
