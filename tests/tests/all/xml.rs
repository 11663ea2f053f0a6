//! Reading and writing ifcXML, and the XSD.

use expressly_codegen::{Outline, Source};
use expressly_ifc::{AnyModel, ErrorKind, ifc2x3, ifc4, ifc4x3};
use expressly_tests::{brief, checkout, messages, model, written};

use crate::properties::observed;

fn read(body: &str) -> AnyModel {
    let start = "<ifcXML xmlns='http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2' xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'>";
    expressly_ifc::read(format!("{start}\n{body}</ifcXML>").as_bytes()).unwrap()
}

fn records(model: &AnyModel) -> Vec<String> {
    model.instances().map(|instance| instance.to_string()).collect()
}

/// The warnings of writing a model as XML, after checking that it reads back the same.
#[track_caller]
fn round_trip(model: &AnyModel) -> Vec<String> {
    let mut xml = Vec::new();
    let warnings = model.write_xml(&mut xml).unwrap();
    let back = AnyModel::read(&xml[..], &[model.schema()], &Default::default()).unwrap();
    assert_eq!(
        (observed(&back), back.header()),
        (observed(model), model.header()),
        "{}",
        String::from_utf8_lossy(&xml)
    );
    messages(&warnings).into_iter().map(String::from).collect()
}

#[test]
fn the_samples_go_to_xml_and_back() {
    for name in ["examples/house.ifc", "examples/house-with-faults.ifc"] {
        assert_eq!(
            round_trip(&expressly_ifc::open(checkout(name)).unwrap()),
            ["comments are not carried over to XML"]
        );
    }
}

#[test]
fn every_sort_of_value_goes_to_xml_and_back() {
    let values = r#"#1=IFCTABLEROW((IFCTEXT(' <a>&"b" \X\0A'),IFCLOGICAL(.U.),IFCBINARY("22D"),IFCCOUNTMEASURE(2),IFCCOMPLEXNUMBER((1.,-2.E-30)),IFCLABEL('')),.T.);
        #2=IFCINDEXEDPOLYGONALFACEWITHVOIDS((1,2,3),((4,5,6),(7,8,9,10)));#3=IFCCARTESIANPOINTLIST3D(((0.,0.5,1.),(2.,3.,4.))TAGS);
        #4=IFCPOSTALADDRESS($,$,$,$,('1 Long Lane',''),$,$,$,$,$);#5=IFCQUANTITYAREA('A',$,#77,1.,$);#6=IFCSIUNIT(*,.AREAUNIT.,$,.SQUARE_METRE.);"#;
    assert_eq!(round_trip(&model(ifc4::SCHEMA, &values.replace("TAGS", ""))), [""; 0]);
    assert_eq!(round_trip(&model(ifc4x3::SCHEMA, &values.replace("TAGS", ",$"))), [""; 0]);
}

#[test]
fn what_the_xsd_has_no_room_for_is_kept_with_a_warning() {
    let warning = |records: &str| round_trip(&model(ifc4::SCHEMA, records)).concat();
    assert!(
        warning("#1=IFCPERSON($,'F',$,('van der','M'),$,$,$,$);")
            .contains("divides at spaces the list MiddleNames")
    );
    let opening = |at: usize| {
        format!(
            "#{at}=IFCOPENINGELEMENT(@,$,$,$,$,$,$,$,$);#1{at}=IFCRELVOIDSELEMENT(@,$,$,$,#1,#{at});"
        )
    };
    assert!(
        warning(&format!("#1=IFCWALL(@,$,$,$,$,$,$,$,$);{}{}", opening(2), opening(3)))
            .contains("room for one HasOpenings")
    );
    assert!(
        warning("#1=IFCCARTESIANPOINTLIST2D(((0.,1.),(2.)));")
            .contains("CoordList does not fit the XSD")
    );
}

#[test]
fn what_xml_would_lose_is_an_error() {
    let error = |schema, records| {
        model(schema, records).write_xml(std::io::sink()).unwrap_err().to_string()
    };
    assert_eq!(
        error(ifc4::SCHEMA, r"#1=IFCMATERIAL('\X\01',$,$);"),
        "XML cannot hold #1 IfcMaterial: Name: it has the character U+0001"
    );
    assert_eq!(
        error(ifc4::SCHEMA, "#1=IFCMATERIAL(3,$,$);"),
        "XML cannot hold #1 IfcMaterial: Name: 3 is not of type IfcLabel"
    );
    assert_eq!(
        error(ifc4::SCHEMA, "#1=IFCFUTURE();"),
        "XML cannot hold #1 IFCFUTURE: its entity is unknown"
    );
    assert_eq!(error(ifc2x3::SCHEMA, ""), "the XML of IFC2X3 can be read, but not written");
}

#[test]
fn references_may_come_first_and_inverses_may_be_nested() {
    let model = read(
        "<IfcMaterialList id='i1'><Materials><IfcMaterial ref='i3' xsi:nil='true' pos='1'/><IfcMaterial id='i2' Name='Ash' pos='0'/></Materials></IfcMaterialList>
        <IfcMaterial id='i3' Name='Oak'><HasProperties><IfcMaterialProperties id='i4'><Properties>
        <IfcPropertySingleValue Name='P'><NominalValue><IfcReal-wrapper>2</IfcReal-wrapper></NominalValue></IfcPropertySingleValue>
        </Properties></IfcMaterialProperties></HasProperties></IfcMaterial>
        <IfcAxis1Placement id='i5'><Location xsi:type='IfcCartesianPoint' id='point' Coordinates='0 1 2.5'/></IfcAxis1Placement>",
    );
    let expected = [
        "#1=IFCMATERIALLIST((#2,#3));",
        "#2=IFCMATERIAL('Ash',$,$);",
        "#3=IFCMATERIAL('Oak',$,$);",
        "#4=IFCMATERIALPROPERTIES($,$,(#6),#3);",
        "#6=IFCPROPERTYSINGLEVALUE('P',$,IFCREAL(2.),$);",
        "#5=IFCAXIS1PLACEMENT(#7,$);",
        "#7=IFCCARTESIANPOINT((0.,1.,2.5));",
    ];
    assert_eq!((records(&model), model.validate()), (expected.map(String::from).into(), vec![]));
}

#[test]
fn the_older_layout_is_read_in_its_declared_encoding() {
    let xml = b"<?xml version='1.0' encoding='ISO-8859-1'?><ex:iso_10303_28 xmlns:ex='urn:iso.org:standard:10303:part(28)'>\
        <ex:iso_10303_28_header><ex:name>old</ex:name></ex:iso_10303_28_header><uos xmlns='http://www.iai-tech.org/ifcXML/IFC2x3/FINAL'>\
        <IfcPropertySingleValue id='i1'><Name>T\xFCr</Name><NominalValue><IfcBoolean>true</IfcBoolean></NominalValue></IfcPropertySingleValue>\
        <IfcDirection id='i2'><DirectionRatios ex:cType='list'><ex:double-wrapper pos='0'>1.</ex:double-wrapper><ex:double-wrapper pos='1'>0</ex:double-wrapper></DirectionRatios></IfcDirection>\
        <IfcVector id='i3'><Orientation><IfcDirection ref='i2'/></Orientation><Magnitude>2</Magnitude></IfcVector></uos></ex:iso_10303_28>";
    let model = expressly_ifc::read(&crate::reading::zipped(&[("old.ifcxml", xml)])[..]).unwrap();
    assert_eq!((model.schema(), &*model.header().name), (ifc2x3::SCHEMA, "old"));
    assert_eq!(
        records(&model),
        [
            r"#1=IFCPROPERTYSINGLEVALUE('T\X2\00FC\X0\r',$,IFCBOOLEAN(.T.),$);",
            "#2=IFCDIRECTION((1.,0.));",
            "#3=IFCVECTOR(#2,2.);"
        ]
    );
}

#[test]
fn an_element_for_each_inner_list_is_read_and_written() {
    let row =
        |words| format!("<Seq-IfcPositiveInteger-wrapper>{words}</Seq-IfcPositiveInteger-wrapper>");
    let rows =
        format!("<InnerCoordIndices>{}{}</InnerCoordIndices>", row("4 5 6"), row("7 8 9 10"));
    let model = read(&format!(
        "<IfcIndexedPolygonalFaceWithVoids id='i1' CoordIndex='1 2 3'>{rows}</IfcIndexedPolygonalFaceWithVoids>"
    ));
    assert_eq!(
        records(&model),
        ["#1=IFCINDEXEDPOLYGONALFACEWITHVOIDS((1,2,3),((4,5,6),(7,8,9,10)));"]
    );
    let mut xml = Vec::new();
    model.write_xml(&mut xml).unwrap();
    assert!(String::from_utf8(xml).unwrap().contains(&row("7 8 9 10")));
}

#[test]
fn findings_point_to_lines_of_the_xml() {
    let findings = read("<IfcMaterial id='i1' Name='M' Colour='red'/>\n  <IfcQuantityArea id='i2' Name='A' AreaValue='-1'/>\n<IfcFuture id='i3'/>\n<IfcMaterial Name='N'></Oops>").validate();
    assert_eq!(
        brief(&findings),
        ["#1 attribute", "#2 IfcQuantityArea.WR22", "#3 instance", "syntax"]
    );
    assert_eq!(
        findings.iter().map(|each| each.line().zip(each.column()).unwrap()).collect::<Vec<_>>(),
        [(2, 1), (3, 3), (4, 1), (5, 23)]
    );
}

#[test]
fn an_element_that_is_not_well_formed_costs_that_element_only() {
    for broken in [
        "<IfcMaterial id='i2' Name='12' wall'/>",
        "<IfcMaterial id='i2' Name='B'>\n    <A></B>\n  </IfcMaterial>",
    ] {
        let model = read(&format!(
            "  <IfcMaterial id='i1' Name='A'/>\n  {broken}\n  <IfcMaterial id='i3' Name='C'/>\n"
        ));
        assert_eq!(records(&model).last().unwrap(), "#3=IFCMATERIAL('C',$,$);");
        assert_eq!(brief(&model.validate()).iter().filter(|each| *each == "syntax").count(), 1);
    }
}

#[test]
fn what_is_not_read_is_named_and_its_file_is_never_overwritten() {
    let start = "<ifcXML xmlns='http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2'>";
    let (folder, material) = (tempfile::tempdir().unwrap(), "<IfcMaterial id='i1' Name='A'/>");
    let path = folder.path().join("model.ifcxml");
    for (body, complaint) in [
        (format!("<IfcFuture id='i2'><Part>{material}</Part></IfcFuture>"), "no entity IFCFUTURE"),
        (format!("{material}<IfcMaterial ref='i1' Name='B'/>"), "Name is not read"),
        (format!("{material}</Oops>"), "not well-formed"),
    ] {
        std::fs::write(&path, format!("{start}{body}</ifcXML>")).unwrap();
        let model = expressly_ifc::open(&path).unwrap();
        assert_eq!(model.by_number(1).unwrap().get("Name").unwrap().as_str(), Some("A"));
        assert!(messages(&model.diagnostics()).concat().contains(complaint));
        assert!(model.save(&path).unwrap_err().to_string().contains("would be lost"));
        assert!(
            messages(&model.save(path.with_extension("ifc")).unwrap())
                .concat()
                .contains("left out")
        );
    }
}

#[test]
fn a_dangling_id_is_named() {
    let model = read(
        "<IfcQuantityArea id='i1' Name='A' AreaValue='1'><Unit ref='nope'/></IfcQuantityArea>",
    );
    assert!(
        messages(&model.validate()).contains(&"no element has the id 'nope', which is read as #2")
    );
}

#[test]
fn no_entity_is_ever_resolved() {
    let secret = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&secret, "hidden").unwrap();
    let xml = format!(
        "<!DOCTYPE ifcXML [<!ENTITY outside SYSTEM 'file://{}'><!ENTITY inside 'hidden'>]><ifcXML xmlns='http://www.buildingsmart-tech.org/ifcXML/IFC4/final'>\
         <IfcMaterial Name='&inside;'><Description>&outside;</Description></IfcMaterial></ifcXML>",
        secret.path().display()
    );
    let model = expressly_ifc::read(xml.as_bytes()).unwrap();
    assert!(!String::from_utf8(written(&model)).unwrap().contains("hidden"));
    assert_eq!(brief(&model.diagnostics()), ["syntax"; 3]);
    assert_eq!(
        expressly_ifc::read(&b"<html xmlns='urn:other'/>"[..]).unwrap_err().kind(),
        ErrorKind::Schema
    );
}

#[test]
fn the_xsd_of_an_entity_follows_its_attributes() {
    let text = "SCHEMA s; ENTITY part; name : OPTIONAL STRING; inside : SET [1:?] OF part; END_ENTITY; END_SCHEMA;";
    let fragment =
        Outline::new(&[Source::new("s.exp", text)]).unwrap().xsd_fragment("PART").unwrap();
    for line in [
        r#"<xs:element name="part" type="tns:part" substitutionGroup="tns:Entity" nillable="true"/>"#,
        r#"<xs:element ref="tns:part" maxOccurs="unbounded"/>"#,
        r#"<xs:attribute ref="tns:cType" fixed="set"/>"#,
        r#"<xs:attribute name="name" type="xs:normalizedString" use="optional"/>"#,
    ] {
        assert!(fragment.contains(line), "{line} in {fragment}");
    }
}

#[test]
fn anything_but_a_star_for_a_derived_attribute_is_warned_of() {
    for value in ["$", "#2"] {
        let records = format!(
            "#1=IFCSIUNIT({value},.AREAUNIT.,$,.SQUARE_METRE.);#2=IFCDIMENSIONALEXPONENTS(2,0,0,0,0,0,0);"
        );
        let warnings = model(ifc4::SCHEMA, &records).write_xml(std::io::sink()).unwrap();
        assert_eq!(messages(&warnings), ["Dimensions is derived, so it comes back as `*`"]);
    }
}

#[test]
fn the_xsd_tells_two_inherited_attributes_of_one_name_apart() {
    let text = "SCHEMA s; ENTITY a; x : REAL; END_ENTITY; ENTITY b; x : REAL; END_ENTITY; ENTITY c SUBTYPE OF (a, b); END_ENTITY; END_SCHEMA;";
    let outline = Outline::new(&[Source::new("s.exp", text)]).unwrap();
    assert!(outline.xsd_fragment("c").unwrap().contains("name=\"b.x\""));
}

#[test]
fn an_envelope_holds_no_instances_and_a_near_release_is_read_with_a_warning() {
    let xml = "<doc:iso_10303_28 xmlns:doc='urn:oid:1.0.10303.28.2.1.3'><doc:express id='s'/>\
        <doc:schema_population governing_schema='s'/><uos xmlns='http://www.iai-tech.org/ifcXML/IFC2x3/FINAL'>\
        <IfcMaterial id='i1'><Name>Oak</Name></IfcMaterial></uos></doc:iso_10303_28>";
    let model = expressly_ifc::read(xml.as_bytes()).unwrap();
    assert_eq!(
        (records(&model), model.validate()),
        (vec!["#1=IFCMATERIAL('Oak');".into()], vec![])
    );
    let pilot = expressly_ifc::read(
        &b"<ifcXML xmlns='http://www.buildingsmart-tech.org/ifc/IFC4x1/final'/>"[..],
    )
    .unwrap();
    assert!(messages(&pilot.validate())[0].ends_with("read as IFC4X3_ADD2, the nearest at hand"));
}

#[test]
fn a_raw_bracket_and_set_padding_bits_are_warnings() {
    let binary = |digits| {
        format!(
            "<IfcTableRow><RowCells><IfcBinary-wrapper extraBits='2'>{digits}</IfcBinary-wrapper></RowCells></IfcTableRow>"
        )
    };
    let model = read(&format!("<IfcMaterial Name='a < b'/>\n{}\n{}", binary("B4"), binary("B5")));
    let found: Vec<_> =
        model.validate().iter().map(|own| (own.line(), own.severity().as_str())).collect();
    assert_eq!(found, [(Some(2), "warning"), (Some(4), "warning")]);
    assert_eq!(records(&model)[0], "#1=IFCMATERIAL('a < b',$,$);");
}

#[test]
fn an_unknown_entity_keeps_its_values() {
    let model = read(
        "<IfcFuture id='i1' Name='007' Size='2.5' Count='3'><Note>a &amp; b</Note><None xsi:nil='true'/>\
         <Parts><IfcMaterial id='i2' Name='M'/><IfcLabel-wrapper>1</IfcLabel-wrapper></Parts><Next ref='i1'/></IfcFuture>",
    );
    assert_eq!(records(&model)[0], "#1=IFCFUTURE('007',2.5,3,'a & b',$,(#2,IFCLABEL('1')),#1);");
    let mut xml = Vec::new();
    model.write_xml(&mut xml).unwrap();
    assert_eq!(records(&expressly_ifc::read(&*xml).unwrap()), records(&model));
    assert!(
        String::from_utf8(xml).unwrap().contains(r#"<IfcFuture id="i1" Name="007" Size="2.5""#)
    );
}

#[test]
fn a_document_read_in_pieces_is_the_one_that_is_read_whole() {
    let house = std::fs::read_to_string(checkout("examples/house.ifcxml")).unwrap();
    let odd = "  <IfcFuture id='x7' Name='<'><A ref='i3'/></IfcFuture>\n  <IfcMaterial Colour='red'/>\n  <IfcWall ref='no' Name='N'/>\n";
    let (lines, mut random) =
        (house.split_inclusive('\n').collect::<Vec<_>>(), fastrand::Rng::with_seed(20));
    for round in 0..60 {
        let mut lines = lines.clone();
        for _ in 0..round % 4 {
            let inserted = [
                odd,
                odd,
                "<!--\n  <IfcMaterial/>\n-->",
                "  </Oops>\n",
                "  <header/>\n",
                "  <Open>\n",
            ];
            lines.insert(random.usize(2..lines.len()), inserted[random.usize(..inserted.len())]);
        }
        let text = if round % 5 == 4 { lines.concat().replace("  ", "") } else { lines.concat() };
        let [whole, pieces] = [1 << 20, 16].map(|size| {
            let options = expressly_runtime::__private::with_chunk_size(Default::default(), size);
            let model = expressly_ifc::read_with(text.as_bytes(), &options).unwrap();
            (
                records(&model),
                model.diagnostics().iter().map(ToString::to_string).collect::<Vec<_>>(),
            )
        });
        assert_eq!(whole, pieces);
    }
}

#[test]
fn a_missing_member_among_instances_comes_back_missing() {
    assert_eq!(
        round_trip(&model(ifc4::SCHEMA, "#1=IFCMATERIAL('M',$,$);#2=IFCMATERIALLIST((#1,$));")),
        [""; 0]
    );
}

#[test]
fn an_unknown_entity_whose_name_xml_cannot_have_is_not_written() {
    for name in ["a/b", "header"] {
        let model = read(&format!("<IfcFuture><Part xsi:type='{name}' Size='1'/></IfcFuture>"));
        assert!(
            model
                .write_xml(std::io::sink())
                .unwrap_err()
                .to_string()
                .contains("cannot name its element")
        );
    }
}

#[test]
fn a_reference_to_an_unknown_entity_is_not_taken_for_an_attribute() {
    let model = read(
        "<Name id='i1'/><IfcMaterialList id='i2'><Materials><IfcMaterial ref='i1'/></Materials></IfcMaterialList>",
    );
    let mut xml = Vec::new();
    model.write_xml(&mut xml).unwrap();
    assert_eq!(
        records(&expressly_ifc::read(&*xml).unwrap()),
        ["#1=NAME();", "#2=IFCMATERIALLIST((#1));"]
    );
}
