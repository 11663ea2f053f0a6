//! Taking off quantities.

use expressly_ifc::{
    AnyModel, TakeOff, ifc2x3, ifc4, ifc4x3,
    take_off::{GroupBy, Source},
};
use expressly_tests::{brief, checkout, model};

/// A wall `#1` with one set `#2` of the quantities `#20` to `#29` that `records` has, in a project with these units.
fn wall(units: &str, records: &str) -> AnyModel {
    let members: Vec<String> = (20..30)
        .map(|number| format!("#{number}"))
        .filter(|number| records.contains(&format!("{number}=")))
        .collect();
    let frame = format!(
        "#1=IFCWALL(@,$,'W',$,$,$,$,$,$);#2=IFCELEMENTQUANTITY(@,$,'S',$,$,({}));#3=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#2);\
         #4=IFCUNITASSIGNMENT(({units}));#5=IFCPROJECT(@,$,'P',$,$,$,$,$,#4);",
        members.join(",")
    );
    model(ifc4x3::SCHEMA, &(frame + records))
}

fn values(model: &AnyModel) -> Vec<String> {
    let take_off = TakeOff::new(model);
    let all = take_off.elements().iter().flat_map(|element| element.quantities());
    all.map(|each| {
        format!(
            "{} {} {} = {:?}",
            each.name(),
            each.value(),
            each.unit().unwrap_or("-"),
            each.si_value()
        )
    })
    .collect()
}

#[test]
fn a_prefix_is_squared_for_areas_and_cubed_for_volumes_and_mass_is_in_kilograms() {
    let units = "#10=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);#11=IFCSIUNIT(*,.AREAUNIT.,.CENTI.,.SQUARE_METRE.);\
        #12=IFCSIUNIT(*,.VOLUMEUNIT.,.DECI.,.CUBIC_METRE.);#13=IFCSIUNIT(*,.MASSUNIT.,$,.GRAM.);#14=IFCSIUNIT(*,.TIMEUNIT.,.KILO.,.SECOND.);";
    let quantities = "#20=IFCQUANTITYLENGTH('L',$,$,240.,$);#21=IFCQUANTITYAREA('A',$,$,500.,$);#22=IFCQUANTITYVOLUME('V',$,$,30.,$);\
        #23=IFCQUANTITYWEIGHT('W',$,$,750.,$);#24=IFCQUANTITYTIME('T',$,$,2.,$);#25=IFCQUANTITYCOUNT('C',$,$,3,$);#26=IFCQUANTITYNUMBER('N',$,$,0.5,$);";
    let expected = [
        "L 240 mm = Some(0.24)",
        "A 500 cm2 = Some(0.05)",
        "V 30 dm3 = Some(0.03)",
        "W 750 g = Some(0.75)",
        "T 2 ks = Some(2000.0)",
        "C 3 - = Some(3.0)",
        "N 0.5 - = Some(0.5)",
    ];
    assert_eq!(values(&wall("#10,#11,#12,#13,#14", &[units, quantities].concat())), expected);
}

const YARD: &str = "#10=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#11=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(0.25),#10);#12=IFCCONVERSIONBASEDUNIT(#9,.LENGTHUNIT.,'span',#11);\
    #13=IFCMEASUREWITHUNIT(IFCRATIOMEASURE(3.),#12);#14=IFCCONVERSIONBASEDUNIT(#9,.LENGTHUNIT.,'pace',#13);#9=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0);";

#[test]
fn a_unit_of_its_own_comes_first_and_follows_its_chain() {
    let model = wall(
        "#10",
        &format!(
            "{YARD}#20=IFCQUANTITYLENGTH('Own',$,#14,2.,$);#21=IFCQUANTITYLENGTH('Project',$,$,2.,$);"
        ),
    );
    assert_eq!(values(&model), ["Own 2 pace = Some(1.5)", "Project 2 m = Some(2.0)"]);
}

#[test]
fn a_cycle_of_units_or_a_unit_of_another_kind_is_an_error_and_no_guess() {
    let cyclic = wall(
        "#14",
        &(YARD.replace("(0.25),#10", "(0.25),#14") + "#20=IFCQUANTITYLENGTH('L',$,$,2.,$);"),
    );
    assert_eq!(values(&cyclic), ["L 2 pace = None"]);
    assert!(
        TakeOff::new(&cyclic).findings()[0].message().ends_with("is defined by a cycle of units")
    );
    let wrong = wall(
        "#10",
        &format!(
            "{YARD}#20=IFCQUANTITYVOLUME('V',$,#10,2.,$);#21=IFCQUANTITYLENGTH('L',$,#99,2.,$);"
        ),
    );
    assert_eq!(values(&wrong), ["V 2 m = None", "L 2 - = None"]);
    assert_eq!(brief(TakeOff::new(&wrong).findings()), ["#10 TakeOff.Unit", "#21 TakeOff.Unit"]);
}

#[test]
fn values_without_a_unit_are_listed_but_not_added() {
    let model = wall("", "#20=IFCQUANTITYVOLUME('V',$,$,2.,$);");
    assert_eq!(values(&model), ["V 2 - = None"]);
    assert_eq!(TakeOff::new(&model).totals(&[])[0].sum, None);
}

#[test]
fn parts_of_complex_quantities_are_named_by_their_path_and_a_cycle_ends() {
    let model = wall(
        "",
        "#20=IFCPHYSICALCOMPLEXQUANTITY('Wall',$,(#30),'x',$,$);#30=IFCPHYSICALCOMPLEXQUANTITY('Leaf',$,(#31,#20),'x',$,$);#31=IFCQUANTITYCOUNT('Ties',$,$,4,'2 * 2');",
    );
    let take_off = TakeOff::new(&model);
    assert_eq!(
        (values(&model), take_off.elements()[0].quantities()[0].formula()),
        (vec!["Wall/Leaf/Ties 4 - = Some(4.0)".into()], Some("2 * 2"))
    );
    assert_eq!(brief(take_off.findings()), ["#20 TakeOff.Nesting"]);
}

#[test]
fn the_occurrence_overrides_its_type_quantity_by_quantity() {
    let of_type = "#30=IFCQUANTITYCOUNT('A',$,$,7,$);#31=IFCQUANTITYCOUNT('B',$,$,8,$);#32=IFCELEMENTQUANTITY(@,$,'S',$,$,(#30,#31));\
        #33=IFCELEMENTQUANTITY(@,$,'Other',$,$,(#30));#34=IFCWALLTYPE(@,$,'T',$,$,(#32,#33),$,$,$,.SOLIDWALL.);#35=IFCRELDEFINESBYTYPE(@,$,$,$,(#1),#34);";
    let model = wall("", &format!("#20=IFCQUANTITYCOUNT('A',$,$,1,$);{of_type}"));
    let take_off = TakeOff::new(&model);
    let found: Vec<_> = take_off.elements()[0]
        .quantities()
        .iter()
        .map(|each| (each.set().unwrap(), each.name(), each.value(), each.source()))
        .collect();
    assert_eq!(
        found,
        [
            ("S", "A", 1.0, Source::Occurrence),
            ("S", "B", 8.0, Source::Type),
            ("Other", "A", 7.0, Source::Type)
        ]
    );
}

#[test]
fn totals_keep_methods_apart_and_count_an_element_once() {
    let more = "#30=IFCQUANTITYCOUNT('A',$,$,5,$);#31=IFCELEMENTQUANTITY(@,$,'S',$,'DIN',(#30));#32=IFCELEMENTQUANTITY(@,$,'S',$,$,(#30));\
        #33=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),IFCPROPERTYSETDEFINITIONSET((#2,#31,#32)));";
    let model = wall("", &format!("#20=IFCQUANTITYCOUNT('A',$,$,1,$);{more}"));
    let take_off = TakeOff::new(&model);
    let totals: Vec<_> = take_off
        .totals(&[])
        .iter()
        .map(|total| (total.method, total.sum, total.elements))
        .collect();
    assert_eq!(totals, [(None, Some(1.0), 1), (Some("DIN"), Some(5.0), 1)]);
    assert_eq!(brief(take_off.findings()), ["#1 TakeOff.Repeat"]);
}

#[test]
fn the_sample_is_totalled_by_storey_and_material() {
    let model = ifc4::Model::open(checkout("examples/house.ifc")).unwrap();
    let mut take_off = TakeOff::new(&model);
    assert_eq!(
        take_off.elements().iter().filter(|element| element.quantities().is_empty()).count(),
        1
    );
    take_off.retain_quantities(|quantity| quantity.name() == "NetVolume");
    let totals = take_off.totals(&[GroupBy::Storey, GroupBy::Material]);
    let totals: Vec<String> = totals
        .iter()
        .map(|total| {
            format!(
                "{} {} {:.3}",
                total.group[0].unwrap(),
                total.group[1].unwrap(),
                total.sum.unwrap()
            )
        })
        .collect();
    assert_eq!(
        totals,
        ["Ground floor Brick 10.224", "Ground floor Concrete 4.000", "Roof level Concrete 3.200"]
    );
}

#[test]
fn ifc2x3_has_the_same_take_off_with_layers_and_nested_containers() {
    let records = "#1=IFCWALL(@,$,'W',$,$,$,$,$);#2=IFCQUANTITYCOUNT('A',$,$,3.);#3=IFCELEMENTQUANTITY(@,$,'S',$,$,(#2));#4=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#3);\
        #5=IFCBUILDINGSTOREY(@,$,'Cellar',$,$,$,$,$,.ELEMENT.,$);#6=IFCSPACE(@,$,'Room',$,$,$,$,$,.ELEMENT.,.INTERNAL.,$);#7=IFCRELAGGREGATES(@,$,$,$,#5,(#6));\
        #8=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,$,(#1),#6);#9=IFCMATERIAL('Lime');#10=IFCMATERIAL('Brick');#11=IFCMATERIALLAYER(#9,1.,$);\
        #12=IFCMATERIALLAYER(#10,1.,$);#13=IFCMATERIALLAYERSET((#11,#12,#11),$);#14=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#1),#13);";
    let model = model(ifc2x3::SCHEMA, records);
    let take_off = TakeOff::new(&model);
    let wall = &take_off.elements()[0];
    assert_eq!(
        (wall.storey(), wall.material(), wall.quantities()[0].si_value()),
        (Some("Cellar"), Some("Lime + Brick"), Some(3.0))
    );
}

#[test]
fn a_value_whose_unit_is_in_doubt_enters_no_sum() {
    let metres = "#10=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#20=IFCQUANTITYLENGTH('L',$,$,5.,$);";
    for (units, other, sum) in [
        ("#11", "#11=IFCSIUNIT(*,.LENGTHUNIT.,.MILI.,.METRE.);", None),
        ("#11", "#11=IFCSIUNIT(*,.LENGTHUNIT.,$,.SQUARE_METRE.);", None),
        ("#10,#11", "#11=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);", None),
        ("#10,#11", "#11=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);", Some(5.0)),
    ] {
        let model = wall(units, &[metres, other].concat());
        let take_off = TakeOff::new(&model);
        assert_eq!(
            (take_off.totals(&[])[0].sum, take_off.findings().is_empty()),
            (sum, sum.is_some()),
            "{other}"
        );
    }
}

#[test]
fn a_window_is_on_the_storey_of_its_wall() {
    let records = "#1=IFCBUILDINGSTOREY(@,$,'L1',$,$,$,$,$,$,$);#2=IFCWALL(@,$,$,$,$,$,$,$,$);#3=IFCOPENINGELEMENT(@,$,$,$,$,$,$,$,$);\
        #4=IFCWINDOW(@,$,$,$,$,$,$,$,$,$,$,$,$);#5=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,$,(#2),#1);\
        #6=IFCRELVOIDSELEMENT(@,$,$,$,#2,#3);#7=IFCRELFILLSELEMENT(@,$,$,$,#3,#4);";
    assert_eq!(TakeOff::new(&model(ifc4::SCHEMA, records)).elements()[2].storey(), Some("L1"));
}
