//! Moving models between schemas.

use expressly_codegen::{Diff, Outline, Source};
use expressly_ifc::{
    AnyModel, IfcQuery, ReadOptions, Schema, ifc2x3, ifc4, ifc4x3,
    migration::{Migration, Outcome},
};
use expressly_tests::{brief, checkout, model, next_example, written};

const IFC2X3: &Schema = ifc2x3::SCHEMA;
const IFC4: &Schema = ifc4::SCHEMA;
const IFC4X3: &Schema = ifc4x3::SCHEMA;

const HISTORY: &str = "#90=IFCOWNERHISTORY(#91,#94,$,.NOCHANGE.,$,$,$,0);#91=IFCPERSONANDORGANIZATION(#92,#93,$);
    #92=IFCPERSON($,'P',$,$,$,$,$,$);#93=IFCORGANIZATION($,'O',$,$,$);#94=IFCAPPLICATION(#93,'1','A','A');";

struct Moved(Migration, String);

fn moved(from: &'static Schema, to: &'static Schema, records: &str) -> Moved {
    Moved::of(expressly_ifc::migrate(model(from, records), to).unwrap())
}

impl Moved {
    fn of(migration: Migration) -> Self {
        let text = String::from_utf8(written(migration.model())).unwrap();
        Self(migration, text)
    }

    #[track_caller]
    fn has(self, parts: &[&str]) -> Self {
        parts.iter().for_each(|part| assert!(self.1.contains(part), "no {part} in\n{}", self.1));
        self
    }

    #[track_caller]
    fn notes(self, outcome: Outcome, subjects: &[&str]) -> Self {
        let found =
            self.0.notes().iter().filter(|own| own.outcome() == outcome).map(|own| own.subject());
        let found: Vec<_> = found.filter(|own| *own != "The view definition").collect();
        assert_eq!(found, subjects, "{:#?}", self.0.notes());
        self
    }

    #[track_caller]
    fn loses(self, subjects: &[&str]) -> Self {
        self.notes(Outcome::Lost, subjects)
    }

    #[track_caller]
    fn validates(self) -> Self {
        assert!(self.0.findings().is_empty(), "{:?} in\n{}", brief(self.0.findings()), self.1);
        self
    }

    fn then(self, to: &'static Schema) -> Self {
        Self::of(expressly_ifc::migrate(self.0.into_model(), to).unwrap())
    }
}

#[test]
fn the_example_moves_to_its_next_version_and_back_by_the_diff_alone() {
    let outline = |path| {
        Outline::new(&[Source::new(path, &std::fs::read_to_string(checkout(path)).unwrap())])
            .unwrap()
    };
    let (old, new) = (outline("schema/takeoff.exp"), outline("schema/takeoff-v2.exp"));
    let source = AnyModel::open(
        checkout("examples/takeoff.stp"),
        &[expressly_example::SCHEMA],
        &ReadOptions::new(),
    )
    .unwrap();
    let up = expressly_migrate::migrate_with(
        source.clone(),
        next_example::SCHEMA,
        &Diff::new(&old, &new),
    )
    .unwrap();
    let up = Moved::of(up).has(&[
        "HOISTED(.T.)",
        "PRECAST(\"0A5\")",
        "#9=VOLUME('Concrete',$,#8,2500.,$);",
        "#10=TALLY('Anchors',$,$,4,.T.);",
    ]);
    let up = up.loses(&[]).validates().0.into_model();
    let down =
        expressly_migrate::migrate_with(up, expressly_example::SCHEMA, &Diff::new(&new, &old))
            .unwrap();
    let records =
        |model: &AnyModel| model.instances().map(|own| own.to_string()).collect::<Vec<_>>();
    assert_eq!(records(down.model()), records(&source));
    // Without the diff, a value is not matched by its position.
    Moved::of(expressly_migrate::migrate(source, next_example::SCHEMA).unwrap())
        .notes(Outcome::Filled, &[])
        .0
        .notes()
        .iter()
        .find(|own| own.outcome() == Outcome::Lost && own.subject() == "Tally")
        .unwrap();
}

#[test]
fn the_samples_keep_their_properties_and_quantities_in_every_release() {
    for (name, to) in [("house", IFC2X3), ("house", IFC4X3), ("cabin", IFC2X3), ("cabin", IFC4X3)] {
        let source = expressly_ifc::open(checkout(&format!("examples/{name}.ifc"))).unwrap();
        let result = Moved::of(expressly_ifc::migrate(source.clone(), to).unwrap()).validates();
        crate::reference_migrations::nothing_changes_in_silence(&source, &result.0, true);
    }
}

#[test]
fn a_style_becomes_a_type_and_keeps_what_has_no_place_as_properties() {
    let records =
        format!("{HISTORY}#1=IFCWINDOWSTYLE(@,#90,'W',$,$,$,$,$,.WOOD.,.SINGLE_PANEL.,.F.,.T.);");
    let up = moved(IFC2X3, IFC4, &records)
        .has(&["#1=IFCWINDOWTYPE(", ".NOTDEFINED.,.SINGLE_PANEL.,.F.,$);"])
        .loses(&[])
        .validates();
    let kept = crate::element_queries::stated(up.0.model().by_number(1).unwrap());
    assert_eq!(kept[0], "Migrated_IFC2X3.ConstructionType = WOOD");
    up.then(IFC2X3).has(&["#1=IFCWINDOWSTYLE(", ".SINGLE_PANEL.,.F.,.F.);"]).validates();
}

#[test]
fn dates_become_text_and_instances_again() {
    let records = "#1=IFCDOCUMENTINFORMATION('D','N',$,(#6),$,$,$,$,$,$,#2,$,$,#3,$,$,$);#2=IFCDATEANDTIME(#3,#4);
        #3=IFCCALENDARDATE(5,3,2024);#4=IFCLOCALTIME(9,7,1.5,#5,1);#5=IFCCOORDINATEDUNIVERSALTIMEOFFSET(3,30,.BEHIND.);
        #6=IFCDOCUMENTREFERENCE('here',$,$);";
    let up = moved(IFC2X3, IFC4X3, records).has(&[
        "'2024-03-05T09:07:01.5-02:30',$,$,'2024-03-05'",
        "#6=IFCDOCUMENTREFERENCE('here',$,$,$,#1);",
    ]);
    let down = up.loses(&[]).validates().then(IFC2X3).loses(&[]).validates();
    down.has(&[
        "IFCCALENDARDATE(5,3,2024)",
        "IFCLOCALTIME(9,7,1.5,#",
        "OFFSET(2,30,.BEHIND.)",
        "'N',$,(#6),",
    ]);
}

#[test]
fn a_count_that_is_not_whole_keeps_its_value() {
    let records = "#1=IFCQUANTITYCOUNT('A',$,$,2.5,$);#2=IFCQUANTITYCOUNT('B',$,$,3.,$);#3=IFCPROPERTYSINGLEVALUE('C',$,IFCCOUNTMEASURE(0.5),$);";
    let up = moved(IFC4, IFC4X3, records).has(&[
        "#1=IFCQUANTITYNUMBER('A',$,$,2.5,$);",
        "('B',$,$,3,$);",
        "IFCNUMERICMEASURE(0.5)",
    ]);
    up.loses(&[]).validates().then(IFC4).has(&["#1=IFCQUANTITYCOUNT('A',$,$,2.5,$);"]).loses(&[]);
}

#[test]
fn standard_quantities_get_their_new_names_only_in_their_sets() {
    let records = "#1=IFCELEMENTQUANTITY(@,$,'Qto_WallBaseQuantities',$,$,(#2));#2=IFCQUANTITYAREA('NetFootprintArea',$,$,2.,$);
        #3=IFCELEMENTQUANTITY(@,$,'Qto_ElectricDistributionBoardBaseQuantities',$,$,(#4));#4=IFCQUANTITYAREA('NetFootprintArea',$,$,3.,$);";
    moved(IFC4, IFC4X3, records).has(&[
        "'NetFootPrintArea',$,$,2.",
        "'NetFootprintArea',$,$,3.",
        "'Qto_DistributionBoardBaseQuantities'",
    ]);
}

#[test]
fn an_item_that_is_gone_keeps_its_name() {
    let records = "#1=IFCWALL(@,$,'A',$,$,$,$,$,.RETAININGWALL.);#2=IFCWALL(@,$,'B',$,'Taken',$,$,$,.RETAININGWALL.);";
    let down = moved(IFC4X3, IFC4, records)
        .has(&["'A',$,'RETAININGWALL',$,$,$,.USERDEFINED.);", "'B',$,'Taken',$,$,$,$);"]);
    let down = down.loses(&[]).validates();
    let kept =
        down.0.model().by_number(2).unwrap().property(("Migrated_IFC4X3_ADD2", "PredefinedType"));
    assert_eq!(kept.unwrap().unwrap().to_string(), "RETAININGWALL");
}

#[test]
fn an_element_without_a_counterpart_becomes_a_proxy_and_a_history_is_made() {
    let records =
        "#1=IFCKERB(@,$,$,$,$,$,$,'T',$);#2=IFCREINFORCINGBAR(@,$,'Bar',$,$,$,$,$,$,$,$,2.,$,$);";
    let down = moved(IFC4X3, IFC2X3, records).has(&[
        "#1=IFCBUILDINGELEMENTPROXY(",
        "#2=IFCBUILDINGELEMENTPROXY(",
        "IFCLABEL('IfcKerb')",
        "IFCPOSITIVELENGTHMEASURE(2.)",
    ]);
    down.loses(&[])
        .notes(Outcome::Filled, &["IfcBuildingElementProxy.Name", "IfcRoot.OwnerHistory"])
        .validates();
}

#[test]
fn face_sets_and_indexed_curves_become_facets_and_arcs() {
    let records = "#1=IFCCARTESIANPOINTLIST3D(((9.,9.,9.),(0.,0.,0.),(1.,0.,0.),(0.,1.,0.)));#2=IFCTRIANGULATEDFACESET(#1,$,$,((1,2,3)),(2,3,4));
        #3=IFCCARTESIANPOINTLIST2D(((3.,0.),(1.,-2.),(-1.,0.)));#4=IFCINDEXEDPOLYCURVE(#3,(IFCARCINDEX((1,2,3)),IFCLINEINDEX((3,1))),.F.);";
    let parts = [
        "#2=IFCFACEBASEDSURFACEMODEL(",
        "POINT((0.,1.,0.))",
        "#4=IFCCOMPOSITECURVE(",
        "POINT((1.,0.))",
        ",2.);",
        ".F.,.CARTESIAN.);",
    ];
    assert!(!moved(IFC4, IFC2X3, records).has(&parts).loses(&[]).validates().1.contains("9.,9."));
    moved(IFC4, IFC2X3, &records.replace("$,((1,2,3)),", "$,((1,2,4)),"))
        .loses(&["IfcTriangulatedFaceSet"]);
}

#[test]
fn what_ifc2x3_does_not_share_is_copied_and_stays_in_place() {
    let records = format!(
        "{HISTORY}#1=IFCWALL(@,#90,'A',$,$,#3,$,$,$);#2=IFCWALL(@,#90,'B',$,$,#3,$,$,$);#3=IFCLOCALPLACEMENT(#4,#5);
        #4=IFCLOCALPLACEMENT($,#5);#5=IFCAXIS2PLACEMENT3D(#6,$,#7);#6=IFCCARTESIANPOINT((1.,2.,3.));#7=IFCDIRECTION((0.,1.,0.));"
    );
    let records = records.replace("(#6,$,#7)", "(#6,#8,#7)") + "#8=IFCDIRECTION((0.,0.,1.));";
    let down = moved(IFC4, IFC2X3, &records).loses(&[]).validates();
    for number in [1, 2] {
        assert_eq!(
            down.0.model().by_number(number).unwrap().world_transform().unwrap().unwrap().origin,
            [-1.0, 3.0, 6.0]
        );
    }
}

#[test]
fn styles_leave_and_enter_their_assignments() {
    let records = "#1=IFCSTYLEDITEM($,(#2),$);#2=IFCPRESENTATIONSTYLEASSIGNMENT((#3));#3=IFCCURVESTYLE('S',$,$,#4);#4=IFCCOLOURRGB($,1.,0.,0.);";
    let up =
        moved(IFC2X3, IFC4X3, records).has(&["#1=IFCSTYLEDITEM($,(#3),$);"]).loses(&[]).validates();
    up.then(IFC2X3)
        .has(&["#1=IFCSTYLEDITEM($,(#5),$);", "#5=IFCPRESENTATIONSTYLEASSIGNMENT((#3));"])
        .validates();
}

#[test]
fn material_values_and_classification_items_take_their_new_forms() {
    let records = "#1=IFCMATERIAL('M');#2=IFCGENERALMATERIALPROPERTIES(#1,$,$,2400.);#3=IFCCLASSIFICATION('S','1',$,'C');
        #4=IFCCLASSIFICATIONITEM(#5,#3,'Walls');#5=IFCCLASSIFICATIONNOTATIONFACET('21');";
    let parts = [
        "#2=IFCMATERIALPROPERTIES(",
        "('MassDensity',$,IFCMASSDENSITYMEASURE(2400.),$)",
        "#4=IFCCLASSIFICATIONREFERENCE($,'21','Walls',#3,$,$);",
    ];
    moved(IFC2X3, IFC4, records).has(&parts).loses(&[]).validates();
}

#[test]
fn a_text_that_is_too_long_is_never_cut_in_silence() {
    let long = "ä".repeat(300).replace('ä', "\\X\\E4");
    let records =
        format!("#1=IFCPROPERTYSINGLEVALUE('P',$,IFCLABEL('{long}'),$);#2=IFCMATERIAL('{long}');");
    moved(IFC2X3, IFC4, &records).has(&["IFCTEXT("]).loses(&["IfcMaterial.Name"]).validates();
}

#[test]
fn damage_is_reported_and_a_dangling_reference_finds_no_new_instance() {
    let records = "#1=IFCWALL(@,$,'A',$,$,#5,$,$,$);#2=IFCNOTHING(1);#3=IFCSLAB(@,$,'Short');#4=IFCMATERIAL($,$,$);";
    let down =
        moved(IFC4, IFC2X3, records).has(&["'A',$,$,$,$,$);", "'Short',$,", "#4=IFCMATERIAL($);"]);
    down.loses(&["IFCNOTHING", "IfcProduct.ObjectPlacement", "IfcSlab"]);
}

#[test]
fn raw_text_is_written_in_the_standard_s_escapes() {
    let text = expressly_tests::file("IFC4", "#1=IFCMATERIAL('T?r',$,$);");
    let bytes: Vec<u8> = text.bytes().map(|own| if own == b'?' { 0xFC } else { own }).collect();
    let result =
        Moved::of(expressly_ifc::migrate(expressly_ifc::read(&*bytes).unwrap(), IFC4X3).unwrap());
    assert!(result.1.is_ascii());
    assert_eq!(result.0.model().by_number(1).unwrap().get("Name").unwrap().as_str(), Some("Tür"));
}

#[test]
fn a_header_entity_that_is_not_carried_is_a_loss() {
    let text = expressly_tests::file("IFC4", "").replacen(
        "ENDSEC;",
        "/* A; B */ SECTION_LANGUAGE($,'en;X');ENDSEC;",
        1,
    );
    let migration =
        expressly_ifc::migrate(expressly_ifc::read(text.as_bytes()).unwrap(), IFC4X3).unwrap();
    Moved::of(migration)
        .has(&["ViewDefinition [DesignTransferView]", "('IFC4X3_ADD2')"])
        .loses(&["The header entity SECTION_LANGUAGE"]);
}

#[test]
fn textures_stay_with_a_zipped_model() {
    let text = expressly_tests::file("IFC4", "");
    let zipped = crate::reading::zipped(&[("a.ifc", text.as_bytes()), ("oak.png", b"picture")]);
    let migration = expressly_ifc::migrate(expressly_ifc::read(&*zipped).unwrap(), IFC4X3).unwrap();
    let folder = tempfile::tempdir().unwrap();
    migration.model().save(folder.path().join("b.ifczip")).unwrap();
    let archive =
        zip::ZipArchive::new(std::fs::File::open(folder.path().join("b.ifczip")).unwrap()).unwrap();
    assert!(archive.len() == 2 && archive.index_for_name("oak.png").is_some());
}

#[test]
fn replaced_instances_that_form_a_cycle_end_in_a_loss() {
    let records = "#1=IFCPRESENTATIONSTYLEASSIGNMENT((#2));#2=IFCPRESENTATIONSTYLEASSIGNMENT((#1));#3=IFCSTYLEDITEM($,(#1),$);";
    assert!(moved(IFC4, IFC4X3, records).0.has_loss());
}

#[test]
fn a_faulty_record_that_refuses_a_repair_does_not_end_the_migration() {
    let records = format!(
        "{HISTORY}#1=IFCPROPERTYSET(@,#90,'P',$,(#2));#2=IFCPROPERTYSINGLEVALUE('A',$,$,$);
        #3=IFCWALLTYPE(@,#90,'A',$,$,(#1),$,$,$,.STANDARD.);#4=IFCWALLTYPE(@,#90,'B',$,$,#1,$,$,$,.STANDARD.);"
    );
    let Moved(migration, text) = moved(IFC4, IFC2X3, &records);
    assert!(brief(migration.findings()).contains(&"#1 inverse".into()), "{text}");
    assert_eq!(text.matches("=IFCPROPERTYSET(").count(), 1);
}
