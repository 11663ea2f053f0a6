//! Setting properties, and deleting, keeping and copying elements.

use expressly_ifc::{
    Agreements, AnyModel, ErrorKind, Handle, IfcEdit, IfcQuery, QuantityKind, ifc2x3, ifc4,
    sets::{Key, ifc4::*},
};
use expressly_tests::{checkout, messages, model, written};

use crate::element_queries::{cabin, named, names, stated};

fn handle(model: &AnyModel, name: &str) -> Handle {
    named(model, name).handle()
}

fn all(model: &AnyModel, entity: &str) -> Vec<String> {
    names(model.instances_of(entity).unwrap())
}

fn count(model: &AnyModel, entity: &str) -> usize {
    model.instances_of(entity).unwrap().count()
}

#[track_caller]
fn assert_valid(model: &AnyModel) {
    let reread = expressly_ifc::read(&written(model)[..]).unwrap();
    let findings = Agreements::new().property_sets(true).units(true).validate(&reread);
    assert_eq!(messages(&findings), [""; 0]);
}

fn edited_cabin(old: &str, new: &str) -> AnyModel {
    let text = std::fs::read_to_string(checkout("examples/cabin.ifc")).unwrap();
    assert!(text.contains(old));
    expressly_ifc::read(text.replace(old, new).as_bytes()).unwrap()
}

#[test]
fn setting_a_shared_or_inherited_value_changes_no_other_element() {
    let mut model = cabin();
    let (front, others) = (handle(&model, "Front wall"), ["Side wall", "Log 200"]);
    let before = others.map(|name| stated(named(&model, name)));
    model.set_property(front, ("Carpentry", "Overhang"), 0.3).unwrap();
    model.set_property(front, Pset_WallCommon::IsExternal, false).unwrap();
    assert_eq!(others.map(|name| stated(named(&model, name))), before);
    let after = stated(named(&model, "Front wall"));
    assert_eq!(
        after[..3],
        [
            "Carpentry.Overhang = 300 mm",
            "Pset_WallCommon.IsExternal = FALSE",
            "Pset_WallCommon.FireRating = EI 30"
        ]
    );
    assert_valid(&model);
}

#[test]
fn setting_again_adds_no_instance() {
    let mut model = cabin();
    let slab = handle(&model, "East pitch");
    model.set_property(slab, Qto_SlabBaseQuantities::NetVolume, 0.8).unwrap();
    let len = model.len();
    model.set_property(slab, Qto_SlabBaseQuantities::NetVolume, 0.9).unwrap();
    assert_eq!(model.len(), len);
    let volumes = ["East pitch", "West pitch"]
        .map(|name| named(&model, name).value(Qto_SlabBaseQuantities::NetVolume).unwrap());
    assert_eq!(volumes, [Some(0.9), Some(0.7)]);
}

#[test]
fn a_new_member_has_the_standard_s_kind_and_type_and_a_unit() {
    let mut model = cabin();
    let [door, wall] = ["Door", "Side wall"].map(|name| handle(&model, name));
    model.set_property(door, Qto_DoorBaseQuantities::Width, 1.0).unwrap();
    model.set_property(wall, Pset_WallCommon::Status, vec!["NEW"]).unwrap();
    // The project has no unit of mass.
    model.set_property(wall, Qto_WallBaseQuantities::NetWeight, 700.0).unwrap();
    model.set_quantity(wall, ("Billing", "Logs"), QuantityKind::Count, 14.0).unwrap();
    assert_eq!(stated(named(&model, "Door")), ["Qto_DoorBaseQuantities.Width = 1000 mm"]);
    let wall = named(&model, "Side wall");
    assert_eq!(wall.value(Qto_WallBaseQuantities::NetWeight).unwrap(), Some(700.0));
    assert_eq!(wall.value(Key::new("Billing", "Logs")).unwrap(), Some(14_i64));
    assert_eq!(
        wall.property(Pset_WallCommon::Status).unwrap().unwrap().instance().entity_name(),
        "IfcPropertyEnumeratedValue"
    );
    assert_valid(&model);
}

#[test]
fn a_refused_value_leaves_the_model_as_it_was() {
    let mut model = cabin();
    let (wall, before) = (handle(&model, "Front wall"), written(&model));
    assert!(model.set_property(wall, Pset_WallCommon::IsExternal, "yes").is_err());
    assert!(model.set_property(wall, ("Carpentry", "Overhang"), f64::NAN).is_err());
    assert!(model.set_property(wall, Qto_WallBaseQuantities::NetVolume, "much").is_err());
    assert!(
        model
            .remove_property(wall, Pset_WallCommon::IsExternal)
            .unwrap_err()
            .to_string()
            .contains("type")
    );
    assert!(model.delete([model.by_number(10).unwrap().handle()]).is_err());
    assert!(model.delete([wall, model.by_number(5).unwrap().handle()]).is_err());
    assert_eq!(String::from_utf8(written(&model)), String::from_utf8(before));
}

#[test]
fn removing_a_property_shows_the_type_s_again_and_drops_an_empty_set() {
    let mut model = cabin();
    let (side, sets) = (handle(&model, "Side wall"), count(&model, "IfcPropertySet"));
    assert!(model.remove_property(side, Pset_WallCommon::FireRating).unwrap());
    assert!(model.remove_property(side, ("Carpentry", "Overhang")).unwrap());
    assert!(!model.remove_property(side, ("Carpentry", "Overhang")).unwrap());
    assert_eq!(
        named(&model, "Side wall").value(Pset_WallCommon::FireRating).unwrap().unwrap(),
        "EI 30"
    );
    assert!(named(&model, "Front wall").property(("Carpentry", "Overhang")).unwrap().is_some());
    assert_eq!(count(&model, "IfcPropertySet"), sets - 1);
    assert_valid(&model);
}

#[test]
fn a_wall_goes_with_its_opening_and_geometry_but_its_door_stays_in_place() {
    let mut model = cabin();
    let side = stated(named(&model, "Side wall"));
    assert_eq!(model.delete([handle(&model, "Front wall")]).unwrap().objects, 2);
    assert_eq!(
        all(&model, "IfcElement"),
        ["Door", "Side wall", "Roof", "East pitch", "West pitch", "Stove"]
    );
    assert_eq!((count(&model, "IfcExtrudedAreaSolid"), count(&model, "IfcWallType")), (0, 1));
    assert_eq!(
        named(&model, "Door").world_transform().unwrap().unwrap().origin,
        [500.0, 0.0, 300.0]
    );
    assert_eq!(stated(named(&model, "Side wall")), side);
    assert_valid(&model);

    model.delete([handle(&model, "Side wall")]).unwrap();
    let left = [
        "IfcWallType",
        "IfcPropertySet",
        "IfcMaterialLayer",
        "IfcClassificationReference",
        "IfcMaterial",
    ];
    assert_eq!(left.map(|entity| count(&model, entity)), [0, 0, 0, 0, 1]);
    assert_valid(&model);
}

#[test]
fn a_storey_takes_its_contents_along_and_a_space_does_not() {
    let mut model = cabin();
    assert_eq!(model.delete([handle(&model, "Room")]).unwrap().moved, 1);
    assert_eq!(names(named(&model, "Stove").container().unwrap()), ["Ground floor"]);
    assert_valid(&model);
    model.delete([handle(&model, "Ground floor")]).unwrap();
    assert_eq!(all(&model, "IfcProduct"), ["Cabin"]);
    assert_valid(&model);
}

#[test]
fn what_is_kept_has_its_parts_and_the_structure_above_it() {
    for (name, products) in [
        ("Roof", &["Cabin", "Ground floor", "Roof", "East pitch", "West pitch"][..]),
        ("East pitch", &["Cabin", "Ground floor", "East pitch"]),
        ("Front wall", &["Cabin", "Ground floor", "Front wall", "Doorway"]),
        ("Stove", &["Cabin", "Ground floor", "Room", "Stove"]),
    ] {
        let (source, mut kept, mut copied) = (cabin(), cabin(), AnyModel::new(ifc4::SCHEMA));
        kept.keep_only([handle(&kept, name)]).unwrap();
        copied.copy_from(&source, [handle(&source, name)]).unwrap();
        for model in [kept, copied] {
            let (mut found, mut products) = (all(&model, "IfcProduct"), products.to_vec());
            (_, _) = (found.sort(), products.sort());
            assert_eq!(found, products);
            assert_eq!(stated(named(&model, name)), stated(named(&source, name)));
            assert_eq!(names(named(&model, name).storey().unwrap()), ["Ground floor"]);
            assert_valid(&model);
        }
    }
}

#[test]
fn a_copy_joins_the_storey_and_the_type_that_are_there() {
    let (source, mut target) = (cabin(), cabin());
    target.delete([handle(&target, "Front wall")]).unwrap();
    target.copy_from(&source, [handle(&source, "Front wall")]).unwrap();
    let entities = [
        "IfcProject",
        "IfcBuildingStorey",
        "IfcWallType",
        "IfcWall",
        "IfcOpeningElement",
        "IfcRepresentationContext",
    ];
    assert_eq!(entities.map(|entity| count(&target, entity)), [1, 1, 1, 2, 1, 1]);
    let [original, copy] = [&source, &target].map(|model| named(model, "Front wall"));
    assert_eq!(stated(copy), stated(original));
    assert_eq!(copy.world_transform().unwrap(), original.world_transform().unwrap());
    assert_valid(&target);
}

#[test]
fn a_copy_that_would_mix_units_releases_or_identities_is_refused() {
    let source = cabin();
    let mut in_metres = edited_cabin(".MILLI.,.METRE.", "$,.METRE.");
    in_metres.delete([handle(&in_metres, "Side wall")]).unwrap();
    for (mut target, cause) in
        [(in_metres, "mm"), (cabin(), "already"), (AnyModel::new(ifc2x3::SCHEMA), "IFC2X3")]
    {
        let before = written(&target);
        let error = target.copy_from(&source, [handle(&source, "Side wall")]).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
        assert_eq!(written(&target), before);
    }
}

#[test]
fn in_ifc2x3_a_placement_goes_with_its_object_and_new_sets_have_an_owner() {
    let mut model = model(
        ifc2x3::SCHEMA,
        "#1=IFCPERSON($,'A',$,$,$,$,$,$);#2=IFCORGANIZATION($,'B',$,$,$);#3=IFCPERSONANDORGANIZATION(#1,#2,$);
         #4=IFCAPPLICATION(#2,'1','C','C');#5=IFCOWNERHISTORY(#3,#4,$,.ADDED.,$,$,$,0);
         #6=IFCCARTESIANPOINT((1.,2.,3.));#7=IFCAXIS2PLACEMENT3D(#6,$,$);
         #8=IFCLOCALPLACEMENT($,#7);#9=IFCWALL(@,#5,'Wall',$,$,#8,$,$);
         #10=IFCLOCALPLACEMENT(#8,#7);#11=IFCDOOR(@,#5,'Door',$,$,#10,$,$,$,$);",
    );
    model.delete([handle(&model, "Wall")]).unwrap();
    model.set_property(handle(&model, "Door"), ("Pset_DoorCommon", "IsExternal"), true).unwrap();
    assert_eq!(named(&model, "Door").world_transform().unwrap().unwrap().origin, [2.0, 4.0, 6.0]);
    assert_valid(&model);
}

#[test]
fn a_record_that_cannot_be_edited_keeps_what_it_refers_to() {
    let mut model = model(ifc4::SCHEMA, "#1=IFCWALL(@,$,'W',$,$,$,$,$,$);#2=IFCNOSUCHTHING(#1);");
    assert_eq!(model.delete([handle(&model, "W")]).unwrap_err().kind(), ErrorKind::InUse);
    assert_eq!(model.len(), 2);
}
