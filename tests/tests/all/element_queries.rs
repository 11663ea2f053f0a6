//! What an element tells of itself.

use expressly_ifc::{
    AnyModel, Content, IfcInstance, IfcModelQuery, IfcQuery, Instance, Source, ifc2x3, ifc4,
    ifc4x3,
    sets::{Bounds, Key, ifc4::*},
};
use expressly_tests::{checkout, model};

pub(crate) fn cabin() -> AnyModel {
    expressly_ifc::open(checkout("examples/cabin.ifc")).unwrap()
}

pub(crate) fn named<'m>(model: &'m AnyModel, name: &str) -> Instance<'m> {
    model.instances().find(|each| each.root_name().is_some_and(|own| own == name)).unwrap()
}

pub(crate) fn names<'m>(all: impl IntoIterator<Item = Instance<'m>>) -> Vec<String> {
    all.into_iter().map(|each| each.root_name().unwrap().into()).collect()
}

/// Its properties, then its quantities, each as `Set.Name = value unit`.
pub(crate) fn stated(object: Instance<'_>) -> Vec<String> {
    let all = [object.properties().unwrap(), object.quantities().unwrap()].concat();
    all.iter()
        .map(|each| format!("{}.{} = {each}", each.set().unwrap_or_default(), each.name()))
        .collect()
}

/// A wall `#1` in a project of millimetres and degrees Celsius, with a set `S` of these members.
fn wall_with(members: &str, records: &str) -> AnyModel {
    let frame = "#1=IFCWALL(@,$,'W',$,$,$,$,$,$);#3=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#2);
        #4=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);#5=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);
        #6=IFCUNITASSIGNMENT((#4,#5));#7=IFCPROJECT(@,$,'P',$,$,$,$,$,#6);";
    model(ifc4::SCHEMA, &format!("{frame}#2=IFCPROPERTYSET(@,$,'S',$,({members}));{records}"))
}

#[test]
fn a_type_s_values_are_inherited_unless_the_element_overrides_them() {
    let model = cabin();
    let [front, side] = ["Front wall", "Side wall"].map(|name| named(&model, name));
    let rating = |wall: Instance| {
        wall.property(Pset_WallCommon::FireRating)
            .unwrap()
            .map(|own| (own.to_string(), own.source()))
    };
    assert_eq!(rating(front), Some(("EI 30".into(), Source::Type)));
    assert_eq!(rating(side), Some(("EI 60".into(), Source::Occurrence)));
    assert_eq!(side.value(Pset_WallCommon::IsExternal).unwrap(), Some(true));
    assert_eq!(side.value(Pset_WallCommon::LoadBearing).unwrap(), None);
    assert_eq!(side.value(Qto_WallBaseQuantities::Length).unwrap(), Some(3.0));
    assert_eq!(side.properties().unwrap().len(), 3);
    assert_eq!(stated(side.type_object().unwrap()).len(), 2);
}

#[test]
fn every_kind_of_property_is_read() {
    let model = wall_with(
        "#10,#11,#12,#13,#14,#15,#18",
        "#10=IFCPROPERTYENUMERATEDVALUE('E',$,(IFCLABEL('A'),IFCLABEL('B')),$);
         #11=IFCPROPERTYLISTVALUE('L',$,(IFCLENGTHMEASURE(1.),IFCLENGTHMEASURE(2.)),$);
         #12=IFCPROPERTYBOUNDEDVALUE('B',$,IFCLENGTHMEASURE(3000.),IFCLENGTHMEASURE(2000.),$,$);
         #13=IFCPROPERTYTABLEVALUE('T',$,(IFCINTEGER(1)),(IFCLENGTHMEASURE(500.)),$,$,$,$);
         #14=IFCPROPERTYREFERENCEVALUE('R',$,$,#17);#17=IFCMATERIAL('Oak',$,$);
         #15=IFCCOMPLEXPROPERTY('C',$,'Use',(#16));#16=IFCPROPERTYSINGLEVALUE('Part',$,IFCLOGICAL(.U.),$);
         #18=IFCPROPERTYSINGLEVALUE('Unset',$,$,$);",
    );
    let wall = named(&model, "W");
    let all = stated(wall);
    assert_eq!(
        all[..4],
        ["S.E = A, B", "S.L = 1 mm, 2 mm", "S.B = 2000 mm .. 3000 mm", "S.T = 1: 500 mm"]
    );
    assert_eq!(all[5..], ["S.C/Part = UNKNOWN", "S.Unset = "]);
    let reference = wall.property(("S", "R")).unwrap().unwrap();
    assert!(
        matches!(reference.content(), Content::Reference(own) if own.value().as_instance() == model.by_number(17))
    );
    let bounds = Bounds { lower: Some(2.0), upper: Some(3.0), set_point: None };
    assert_eq!(wall.value(Key::new("S", "B")).unwrap(), Some(bounds));
    assert_eq!(wall.value(Key::new("S", "L")).unwrap(), Some(vec![0.001, 0.002]));
    assert_eq!(wall.value(Key::new("S", "T")).unwrap(), Some(vec![(1_i64, 0.5)]));
}

#[test]
fn a_measure_is_in_si_by_its_own_unit_or_the_project_s_and_never_by_a_guess() {
    let model = wall_with(
        "#10,#11,#12,#13,#14",
        "#10=IFCPROPERTYSINGLEVALUE('Warm',$,IFCTHERMODYNAMICTEMPERATUREMEASURE(20.),$);
         #11=IFCPROPERTYSINGLEVALUE('Own',$,IFCPOSITIVELENGTHMEASURE(5.),#20);#20=IFCSIUNIT(*,.LENGTHUNIT.,.CENTI.,.METRE.);
         #12=IFCPROPERTYSINGLEVALUE('Flow',$,IFCVOLUMETRICFLOWRATEMEASURE(2.),#21);
         #21=IFCDERIVEDUNIT((#22,#23),.VOLUMETRICFLOWRATEUNIT.,$);#22=IFCDERIVEDUNITELEMENT(#20,3);
         #23=IFCDERIVEDUNITELEMENT(#24,-1);#24=IFCSIUNIT(*,.TIMEUNIT.,$,.SECOND.);
         #13=IFCPROPERTYSINGLEVALUE('Bare',$,IFCAREAMEASURE(2.),$);
         #14=IFCPROPERTYSINGLEVALUE('Wrong',$,IFCAREAMEASURE(2.),#20);",
    );
    let read = |name| named(&model, "W").value(Key::<f64>::new("S", name));
    for (name, si_value) in [("Warm", 293.15), ("Own", 0.05), ("Flow", 2e-6)] {
        assert!((read(name).unwrap().unwrap() / si_value - 1.0).abs() < 1e-12, "{name}");
    }
    assert!(read("Bare").unwrap_err().to_string().contains("states no unit"));
    assert!(read("Wrong").is_err());
    assert_eq!(model.unit("IfcPositiveLengthMeasure").unwrap().unwrap().name(), "mm");
    assert!(model.unit("IfcAreaMeasure").unwrap().is_none());
}

#[test]
fn a_value_of_another_type_or_one_stated_twice_is_an_error() {
    let model = wall_with(
        "#10,#11,#12",
        "#10=IFCPROPERTYSINGLEVALUE('A',$,IFCLABEL('yes'),$);
         #11=IFCPROPERTYSINGLEVALUE('B',$,IFCINTEGER(1),$);#12=IFCPROPERTYSINGLEVALUE('B',$,IFCINTEGER(2),$);",
    );
    let wall = named(&model, "W");
    assert!(
        wall.value(Key::<bool>::new("S", "A")).unwrap_err().to_string().contains("true or false")
    );
    assert!(wall.property(("S", "B")).unwrap_err().to_string().contains("as both"));
}

#[test]
fn an_element_knows_its_place_among_the_others() {
    let model = cabin();
    let get = |name| named(&model, name);
    assert_eq!(names(get("Stove").container().unwrap()), ["Room"]);
    for name in ["Stove", "East pitch", "Doorway", "Door"] {
        assert_eq!(names(get(name).storey().unwrap()), ["Ground floor"], "{name}");
        assert_eq!(get(name).building().unwrap(), model.by_number(11));
    }
    assert_eq!(names(get("East pitch").whole()), ["Roof"]);
    assert_eq!(names(get("Roof").parts()), ["East pitch", "West pitch"]);
    assert_eq!(names(get("Front wall").openings()), ["Doorway"]);
    assert_eq!(names(get("Room").contents()), ["Stove"]);
    let types =
        ["Front wall", "Roof", "Stove", "Room"].map(|name| get(name).effective_predefined_type());
    assert_eq!(
        types.each_ref().map(Option::as_deref),
        [Some("SOLIDWALL"), Some("GABLE_ROOF"), Some("Wood stove"), None]
    );
    let tree = model.spatial_tree().unwrap();
    assert_eq!(
        tree.iter().map(|node| (node.instance.number(), node.depth)).collect::<Vec<_>>(),
        [(10, 0), (11, 1), (15, 2), (16, 3)]
    );
}

#[test]
fn layers_and_classes_come_with_their_figures() {
    let model = cabin();
    let wall = named(&model, "Side wall");
    let layers = wall.materials().unwrap();
    let figures = layers.iter().map(|each| {
        (each.name().unwrap(), each.thickness().unwrap().si_value().unwrap(), each.fraction())
    });
    assert_eq!(
        figures.collect::<Vec<_>>(),
        [("Timber".into(), Some(0.15), Some(0.75)), ("Wool".into(), Some(0.05), Some(0.25))]
    );
    let class = &wall.classifications().unwrap()[0];
    assert_eq!(
        [&class.system, &class.code, &class.name].map(|own| own.as_deref().unwrap()),
        ["Trades", "21.1", "Log walls"]
    );
}

#[test]
fn a_transform_follows_the_chain_of_placements() {
    let model = cabin();
    let transform = |name| named(&model, name).world_transform().unwrap().unwrap();
    assert_eq!(transform("Door").origin, [500.0, 0.0, 300.0]);
    assert_eq!(transform("Side wall").apply([100.0, 0.0, 0.0]), [2000.0, 1600.0, 300.0]);
}

#[test]
fn each_cycle_ends_in_an_error() {
    let model = wall_with(
        "#10",
        "#10=IFCCOMPLEXPROPERTY('C',$,'Use',(#10));
         #20=IFCSLAB(@,$,'A',$,$,#30,$,$,$);#21=IFCSLAB(@,$,'B',$,$,$,$,$,$);
         #22=IFCRELAGGREGATES(@,$,$,$,#20,(#21));#23=IFCRELAGGREGATES(@,$,$,$,#21,(#20));
         #30=IFCLOCALPLACEMENT(#30,#31);#31=IFCAXIS2PLACEMENT3D(#32,$,$);#32=IFCCARTESIANPOINT((0.,0.,0.));
         #40=IFCCLASSIFICATIONREFERENCE($,'1',$,#40,$,$);#41=IFCRELASSOCIATESCLASSIFICATION(@,$,$,$,(#20),#40);
         #50=IFCSITE(@,$,$,$,$,$,$,$,$,$,$,$,$,$);#51=IFCRELAGGREGATES(@,$,$,$,#50,(#50));",
    );
    let slab = named(&model, "A");
    assert!(named(&model, "W").properties().unwrap_err().to_string().contains("part of itself"));
    let errors = [
        slab.storey().err(),
        slab.container().err(),
        slab.world_transform().err(),
        slab.classifications().err(),
        model.spatial_tree().err(),
    ];
    assert_eq!(errors.map(|error| error.is_some()), [true; 5]);
}

#[test]
fn the_calls_are_the_same_on_the_views_of_each_release() {
    let records = |last: &str| {
        format!(
            "#1=IFCWALL(@,$,'W',$,$,$,$,${last});#2=IFCPROPERTYSINGLEVALUE('IsExternal',$,IFCBOOLEAN(.F.),$);
             #3=IFCPROPERTYSET(@,$,'Pset_WallCommon',$,(#2));#4=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#1),#3);"
        )
    };
    let old: ifc2x3::Model = model(ifc2x3::SCHEMA, &records("")).into_typed().unwrap();
    let new: ifc4x3::Model = model(ifc4x3::SCHEMA, &records(",$")).into_typed().unwrap();
    let values = [
        old.all::<ifc2x3::IfcWall>()
            .next()
            .unwrap()
            .value(expressly_ifc::sets::ifc2x3::Pset_WallCommon::IsExternal),
        new.all::<ifc4x3::IfcWall>()
            .next()
            .unwrap()
            .value(expressly_ifc::sets::ifc4x3::Pset_WallCommon::IsExternal),
    ];
    assert_eq!(values.map(Result::unwrap), [Some(false); 2]);
}
