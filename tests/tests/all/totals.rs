//! Totals that can be billed: what is added, what is left out, and what is warned of.

use std::collections::BTreeMap;

use expressly_ifc::{
    AnyModel, TakeOff, ifc2x3, ifc4,
    take_off::{GroupBy, LeftOut, Options, UnitSystem},
};
use expressly_tests::{brief, messages, model};
use fastrand::Rng;

const PROJECT: &str =
    "#1=IFCSIUNIT(*,.VOLUMEUNIT.,$,.CUBIC_METRE.);#2=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
    #3=IFCUNITASSIGNMENT((#1,#2));#4=IFCPROJECT(@,$,'P',$,$,$,$,$,#3);";

/// An object `#number` and, under numbers a thousand times that, a set `S` with these volumes.
fn object(number: usize, entity: &str, volumes: &[(&str, f64)]) -> String {
    let rest = match entity {
        "SPACE" => ",$,$",
        "BUILDINGSTOREY" => ",$",
        _ => "",
    };
    let mut records = format!("#{number}=IFC{entity}(@,$,'{number}',$,$,$,$,$,${rest});");
    let quantity =
        |&(name, value): &(&str, f64)| format!("IFCQUANTITYVOLUME('{name}',$,$,{value:?},$)");
    records.extend(
        (!volumes.is_empty())
            .then(|| set(number, "S", &volumes.iter().map(quantity).collect::<Vec<_>>())),
    );
    records
}

fn set(owner: usize, name: &str, members: &[String]) -> String {
    let first = owner * 1000 + name.len() * 100;
    let listed: Vec<String> = (0..members.len()).map(|at| format!("#{}", first + 2 + at)).collect();
    let members: String =
        listed.iter().zip(members).map(|(number, record)| format!("{number}={record};")).collect();
    format!(
        "#{first}=IFCELEMENTQUANTITY(@,$,'{name}',$,$,({}));#{}=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#{owner}),#{first});{members}",
        listed.join(","),
        first + 1
    )
}

fn part_of(part: usize, whole: usize) -> String {
    format!("#{}=IFCRELAGGREGATES(@,$,$,$,#{whole},(#{part}));", part * 1000 + 1)
}

fn made_of(owner: usize, definition: usize) -> String {
    format!("#{}=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#{owner}),#{definition});", owner * 1000 + 2)
}

fn contained(element: usize, storey: usize) -> String {
    format!(
        "#{}=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,$,(#{element}),#{storey});",
        element * 1000 + 3
    )
}

const MATERIALS: &str = "#50=IFCMATERIAL('Concrete',$,$);#51=IFCMATERIAL('Wool',$,$);
    #52=IFCMATERIALLAYER(#50,0.2,$,$,$,$,$);#53=IFCMATERIALLAYER(#51,0.1,$,$,$,$,$);#54=IFCMATERIALLAYERSET((#52,#53),$,$);
    #55=IFCMATERIALCONSTITUENT($,$,#50,0.5,$);#56=IFCMATERIALCONSTITUENT($,$,#51,0.25,$);#57=IFCMATERIALCONSTITUENTSET($,$,(#55,#56));";

fn project(records: &[String]) -> AnyModel {
    model(ifc4::SCHEMA, &[PROJECT, MATERIALS, &records.concat()].concat())
}

fn shown(take_off: &TakeOff<'_>, group_by: &[GroupBy]) -> Vec<String> {
    let line = |total: expressly_ifc::take_off::Total| {
        let names =
            total.building.into_iter().chain(total.group.iter().map(|own| own.unwrap_or("-")));
        let category = Some(total.category).filter(|&own| own != "element");
        let names: Vec<&str> = names.chain(category).chain([total.quantity]).collect();
        format!("{} {}", names.join(" "), (total.sum.unwrap() * 1e9).round() / 1e9)
    };
    take_off.totals(group_by).into_iter().map(line).collect()
}

fn totals(model: &AnyModel, options: Options, group_by: &[GroupBy]) -> Vec<String> {
    shown(&TakeOff::of_models([("a", model)], options), group_by)
}

fn warnings(model: &AnyModel) -> Vec<String> {
    TakeOff::new(model).warnings().iter().map(ToString::to_string).collect()
}

#[test]
fn air_and_openings_are_not_added_to_walls_and_a_room_is_no_part_of_its_storey_s_volume() {
    let model = project(&[
        object(10, "WALL", &[("V", 2.5)]),
        object(11, "SPACE", &[("V", 40.0)]),
        object(12, "OPENINGELEMENT", &[("V", 0.5)]),
        object(13, "BUILDINGSTOREY", &[("V", 50.0)]),
        object(14, "SLAB", &[("V", 1.0)]),
        part_of(11, 13),
    ]);
    assert_eq!(
        totals(&model, Options::new(), &[]),
        ["V 3.5", "IfcBuildingStorey V 50", "IfcOpeningElement V 0.5", "IfcSpace V 40"]
    );
    assert_eq!(warnings(&model), [""; 0]);
}

#[test]
fn a_whole_or_its_parts_count_at_any_depth_among_the_rows_that_are_selected() {
    let model = project(&[
        object(10, "ROOF", &[("V", 10.0)]),
        object(11, "ELEMENTASSEMBLY", &[]).replace(",$);", ",$,$);"),
        object(12, "SLAB", &[("V", 4.0), ("Other", 1.0)]),
        object(13, "SLAB", &[("V", 6.0)]),
        [part_of(11, 10), part_of(12, 11), part_of(13, 10)].concat(),
    ]);
    let by = [GroupBy::Entity];
    assert_eq!(totals(&model, Options::new(), &by), ["IfcRoof V 10", "IfcSlab Other 1"]);
    assert_eq!(
        totals(&model, Options::new().parts(true), &by),
        ["IfcSlab Other 1", "IfcSlab V 10"]
    );
    let mut take_off = TakeOff::new(&model);
    assert_eq!(take_off.totals(&[])[1].left_out, 2);
    assert_eq!(take_off.elements()[3].quantities()[0].left_out(), Some(LeftOut::InWhole));
    take_off.retain_elements(|element| element.entity() == "IfcSlab");
    assert_eq!(shown(&take_off, &by), ["IfcSlab Other 1", "IfcSlab V 10"]);
}

#[test]
fn wholes_that_are_each_other_s_parts_count_once() {
    let model = project(&[
        object(10, "SLAB", &[("V", 3.0)]),
        object(11, "SLAB", &[("V", 3.0)]),
        part_of(10, 11),
        part_of(11, 10),
    ]);
    assert_eq!(totals(&model, Options::new(), &[]), ["V 3"]);
}

#[test]
fn storeys_of_one_name_stay_apart_even_if_their_buildings_share_a_name() {
    let building = |number: usize, name: &str, volume| {
        let records = format!(
            "#{number}=IFCBUILDING(@,$,'{name}',$,$,$,$,$,$,$,$,$);#{}=IFCBUILDINGSTOREY(@,$,'L1',$,$,$,$,$,$,$);",
            number + 1
        );
        [
            records,
            part_of(number + 1, number),
            object(number + 2, "WALL", &[("V", volume)]),
            contained(number + 2, number + 1),
        ]
        .concat()
    };
    let model = project(&[building(10, "North", 2.0), building(20, "South", 5.0)]);
    assert_eq!(
        totals(&model, Options::new(), &[GroupBy::Storey]),
        ["North L1 V 2", "South L1 V 5"]
    );
    assert_eq!(totals(&model, Options::new(), &[GroupBy::Building]), ["North V 2", "South V 5"]);
    let twins = project(&[building(10, "House", 2.0), building(20, "House", 5.0)]);
    assert_eq!(totals(&twins, Options::new(), &[GroupBy::Storey]).len(), 2);
}

/// A wall `#10` with the volume 3, and a complex quantity for each layer with this part.
fn layered(layers: &[(&str, &str)]) -> String {
    let mut members = vec!["IFCQUANTITYVOLUME('V',$,$,3.,$)".to_owned()];
    let mut parts = String::new();
    for ((name, part), number) in layers.iter().zip(70..) {
        members.push(format!("IFCPHYSICALCOMPLEXQUANTITY('{name}',$,(#{number}),'layer',$,$)"));
        parts += &format!("#{number}={part};");
    }
    [object(10, "WALL", &[]), set(10, "S", &members), parts].concat()
}

#[test]
fn two_layers_of_one_name_both_count() {
    let board = "IFCQUANTITYVOLUME('V',$,$,0.25,$)";
    let model = project(&[layered(&[("Board", board), ("Stud", board), ("Board", board)])]);
    assert_eq!(totals(&model, Options::new(), &[]), ["Board/V 0.5", "Stud/V 0.25", "V 3"]);
    assert_eq!(TakeOff::new(&model).totals(&[])[0].elements, 1);
}

#[test]
fn an_empty_method_is_none_and_two_sets_are_never_added() {
    let blank = object(11, "WALL", &[("V", 3.0)]).replace("'S',$,$", "'S',$,''");
    let other = set(10, "Vendor", &["IFCQUANTITYVOLUME('V',$,$,2.,$)".into()]);
    let model =
        project(&[object(10, "WALL", &[("V", 2.0)]), blank, other, object(12, "WALL", &[])]);
    assert_eq!(totals(&model, Options::new(), &[]), ["V 5", "V 2"]);
    assert_eq!(
        TakeOff::new(&model).totals(&[]).iter().map(|total| total.lacking).collect::<Vec<_>>(),
        [1, 2]
    );
}

#[test]
fn a_star_on_an_optional_attribute_is_a_finding_and_is_unset_for_every_reader() {
    let wall = object(10, "WALL", &[("V", 2.5)]).replace("'V',$,$,2.5,$", "'V',*,*,2.5,*");
    let mut model = project(&[wall, "#60=IFCWALLTYPE(@,$,'T',$,$,*,$,$,$,.NOTDEFINED.);".into()]);
    assert_eq!(totals(&model, Options::new(), &[]), ["V 2.5"]);
    let volume = model.by_number(10_102).unwrap().downcast::<ifc4::IfcQuantityVolume>().unwrap();
    assert_eq!((volume.formula().unwrap(), volume.validate().len()), (None, 3));
    let mut xml = Vec::new();
    assert_eq!(model.write_xml(&mut xml).unwrap(), []);
    assert_eq!(totals(&expressly_ifc::read(&xml[..]).unwrap(), Options::new(), &[]), ["V 2.5"]);
    let [wall_type, set] = [60, 10_100].map(|number| model.by_number(number).unwrap().handle());
    model.push_value(wall_type, "HasPropertySets", set).unwrap();
    assert_eq!(
        model.instance(wall_type).unwrap().get("HasPropertySets").unwrap().instances().count(),
        1
    );
}

#[test]
fn parts_and_wholes_without_a_material_take_each_other_s() {
    let slabs = [
        object(11, "SLAB", &[("V", 4.0)]),
        object(12, "SLAB", &[("V", 6.0)]),
        part_of(11, 10),
        part_of(12, 10),
    ]
    .concat();
    let down = project(&[object(10, "ROOF", &[]), slabs.clone(), made_of(10, 50)]);
    assert_eq!(totals(&down, Options::new(), &[GroupBy::Material]), ["Concrete V 10"]);
    let up =
        project(&[object(10, "ROOF", &[("V", 10.0)]), slabs, made_of(11, 51), made_of(12, 50)]);
    assert_eq!(totals(&up, Options::new(), &[GroupBy::Material]), ["Concrete + Wool V 10"]);
}

#[test]
fn a_volume_is_split_by_the_layers_quantities_or_else_by_fractions_or_thicknesses() {
    let split = |records: &[String]| {
        let mut lines =
            totals(&project(records), Options::new().split_materials(true), &[GroupBy::Material]);
        lines.retain(|line| !line.contains('/'));
        lines
    };
    let (wall, plain) = (
        object(10, "WALL", &[("V", 3.0)]),
        [object(11, "WALL", &[("V", 5.0)]), made_of(11, 50)].concat(),
    );
    assert_eq!(split(&[wall.clone(), made_of(10, 54), plain]), ["Concrete V 7", "Wool V 1"]);
    assert_eq!(split(&[wall, made_of(10, 57)]), ["- V 0.75", "Concrete V 1.5", "Wool V 0.75"]);
    let (width, volume) =
        ("IFCQUANTITYLENGTH('Width',$,$,0.1,$)", "IFCQUANTITYVOLUME('V',$,$,1.,$)");
    assert_eq!(
        split(&[layered(&[("Concrete", width), ("Wool", width)]), made_of(10, 54)]),
        ["Concrete V 1.5", "Wool V 1.5"]
    );
    assert_eq!(
        split(&[
            layered(&[("Wool", volume), ("Concrete", volume), ("Wool", volume)]),
            made_of(10, 54)
        ]),
        ["Concrete V 1", "Wool V 2"]
    );
    // One layer's figure says nothing of the other's share.
    assert_eq!(
        split(&[layered(&[("Wool", volume)]), made_of(10, 54)]),
        ["Concrete V 2", "Wool V 1"]
    );
}

#[test]
fn properties_are_rows_only_on_request() {
    let records = "#20=IFCPROPERTYSINGLEVALUE('Volume',$,IFCVOLUMEMEASURE(4.),$);#21=IFCPROPERTYSINGLEVALUE('Mark',$,IFCREAL(7.),$);
        #22=IFCPROPERTYSET(@,$,'Sizes',$,(#20,#21));#23=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#10),#22);";
    let model = project(&[object(10, "WALL", &[]), records.into()]);
    assert_eq!(totals(&model, Options::new(), &[]), [""; 0]);
    assert_eq!(TakeOff::new(&model).only_in_properties(|_, _| true), 1);
    assert_eq!(totals(&model, Options::new().from_properties(true), &[]), ["Volume 4"]);
}

fn in_cubic_feet(factor: f64) -> AnyModel {
    let unit = format!(
        "#1=IFCCONVERSIONBASEDUNIT(#5,.VOLUMEUNIT.,'CUBIC_FOOT',#6);#5=IFCDIMENSIONALEXPONENTS(3,0,0,0,0,0,0);
         #6=IFCMEASUREWITHUNIT(IFCRATIOMEASURE({factor:?}),#7);#7="
    );
    model(ifc4::SCHEMA, &(PROJECT.replace("#1=", &unit) + &object(10, "WALL", &[("V", 270.0)])))
}

#[test]
fn totals_come_in_the_units_that_are_asked_for() {
    let model = in_cubic_feet(0.028_316_846_592);
    for units in [UnitSystem::Imperial, UnitSystem::Project] {
        let take_off = TakeOff::of_models([("a", &model)], Options::new().units(units));
        assert_eq!(
            take_off.totals(&[]).iter().map(|total| (total.sum, total.unit)).collect::<Vec<_>>(),
            [(Some(270.0), Some("ft3"))]
        );
    }
    assert_eq!(totals(&model, Options::new(), &[]), ["V 7.64554858"]);
}

#[test]
fn models_in_their_own_units_and_releases_add_up_and_a_global_id_counts_once() {
    let feet = in_cubic_feet(0.028_316_846_592);
    let old = [
        PROJECT,
        "#9=IFCWALL(@,$,$,$,$,$,$,$);",
        &object(10, "SLAB", &[("V", 2.0)]).replace("2.0,$", "2.0"),
    ]
    .concat();
    let (old, again) = (model(ifc2x3::SCHEMA, &old), feet.clone());
    let take_off =
        TakeOff::of_models([("feet", &feet), ("old", &old), ("again", &again)], Options::new());
    assert_eq!(shown(&take_off, &[]), ["V 9.64554858"]);
    let warnings = take_off.warnings();
    assert_eq!(
        (warnings[0].rule, warnings[0].elements.last().unwrap().0.file()),
        ("TakeOff.Duplicate", "again")
    );
}

#[test]
fn what_cannot_be_true_is_warned_of_with_its_elements() {
    let net = project(&[object(10, "WALL", &[("NetVolume", 2.5), ("GrossVolume", 0.5)])]);
    let parts = project(&[
        object(10, "ROOF", &[("V", 10.0)]),
        object(11, "SLAB", &[("V", 4.0)]),
        part_of(11, 10),
    ]);
    for (model, start, end) in [
        (
            &net,
            "NetVolume is above GrossVolume, in 1 element: IfcWall '10'",
            "(2.5 m3 against 0.5 m3)",
        ),
        (&project(&[object(10, "WALL", &[("V", -1.0)])]), "V is negative", "(-1 m3)"),
        (&parts, "the V of the parts does not add up", "(10 m3 against 4 m3 in 1 part)"),
        (
            &in_cubic_feet(0.3048),
            "a CUBIC_FOOT is 0.02831684659 m3, but the model makes it 0.3048 m3",
            "(V 270 CUBIC_FOOT)",
        ),
    ] {
        let found = warnings(model);
        assert!(
            found.len() == 1 && found[0].starts_with(start) && found[0].ends_with(end),
            "{found:?}"
        );
    }
    assert_eq!(warnings(&in_cubic_feet(0.0283)), [""; 0]);
    let mut take_off = TakeOff::new(&net);
    take_off.retain_quantities(|quantity| quantity.name() == "NetVolume");
    assert_eq!(take_off.warnings().len(), 1);
    take_off.retain_quantities(|_| false);
    assert_eq!(take_off.warnings().len(), 0);
}

#[test]
fn layers_in_base_quantities_are_one_finding() {
    let width = "IFCQUANTITYLENGTH('Width',$,$,0.1,$)";
    let wall = layered(&[("Concrete", width), ("Wool", width)]).replace("'V'", "'NetVolume'");
    let mut findings = expressly_ifc::validate(&project(&[
        wall.replace("'S',$,$", "'Qto_WallBaseQuantities',$,'BaseQuantities'")
    ]));
    findings
        .retain(|finding| finding.rule().is_some_and(|rule| rule.starts_with("BaseQuantities")));
    assert_eq!(brief(&findings), ["#10100 BaseQuantities.QuantityName"]);
    assert!(
        messages(&findings)[0]
            .contains("are simple quantities, but 'Concrete' and 'Wool' are complex")
    );
}

#[test]
fn regrouping_or_splitting_never_changes_a_category_s_sum() {
    use GroupBy::*;
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let (count, parts) = (rng.usize(1..12), rng.bool());
        let mut records =
            vec![object(10, "BUILDINGSTOREY", &[]), object(11, "BUILDINGSTOREY", &[])];
        for number in 20..20 + count {
            let volumes = Vec::from_iter((rng.u8(..4) > 0).then(|| ("V", rng.f64() * 100.0 + 1.0)));
            records.push(object(
                number,
                ["WALL", "SLAB", "SPACE", "OPENINGELEMENT"][rng.usize(..4)],
                &volumes,
            ));
            records.extend([50, 54, 57].get(rng.usize(..4)).map(|&own| made_of(number, own)));
            records.push(if rng.bool() {
                part_of(number, 20 + rng.usize(..count))
            } else {
                contained(number, rng.usize(10..12))
            });
        }
        let model = project(&records);
        let sums = |options: Options, group_by: &[GroupBy]| {
            let mut sums = BTreeMap::<String, f64>::new();
            for total in TakeOff::of_models([("a", &model)], options.parts(parts)).totals(group_by)
            {
                *sums.entry(total.category.into()).or_default() += total.sum.unwrap();
            }
            sums
        };
        let group_by: Vec<_> = [Entity, Type, Storey, Material, Building, Classification]
            .into_iter()
            .filter(|_| rng.bool())
            .collect();
        let (plain, other) = (
            sums(Options::new(), &[]),
            sums(Options::new().split_materials(rng.bool()), &group_by),
        );
        let is_equal = plain.keys().eq(other.keys())
            && plain.iter().all(|(key, sum)| (sum - other[key]).abs() < 1e-9);
        assert!(is_equal, "seed {seed}: {plain:?} {other:?}");
    }
}
