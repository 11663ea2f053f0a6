//! Creating, editing and saving models.

use std::fs;

use expressly_ifc::{
    ErrorKind, GlobalId, Handle, IfcModel, Value,
    ifc4::*,
    runtime::{NewValue, Owned},
};
use expressly_tests::{brief, checkout, file, written};

fn text(model: &Model) -> String {
    String::from_utf8(written(model)).unwrap()
}

#[test]
fn inverses_derived_values_and_validation_see_every_edit() {
    let mut model = Model::new();
    let [first, second] =
        ["A", "A"].map(|name| model.add(IfcQuantityCount::new(name, 1.0)).unwrap());
    let whole = model.add(IfcPhysicalComplexQuantity::new("Layer", [first], "x")).unwrap();
    assert!(model.get(second).unwrap().part_of_complex().is_empty());
    model.push(whole, IfcPhysicalComplexQuantity::HAS_QUANTITIES, second).unwrap();
    assert_eq!(model.get(second).unwrap().part_of_complex().next().unwrap().handle(), whole);
    assert_eq!(brief(&model.validate()), ["#3 IfcPhysicalComplexQuantity.UniqueQuantityNames"]);
    assert!(model.pull(whole, IfcPhysicalComplexQuantity::HAS_QUANTITIES, first).unwrap());
    assert_eq!(
        (model.get(first).unwrap().part_of_complex().count(), model.validate()),
        (0, vec![])
    );

    let point = model.add(IfcCartesianPoint::new([0.0, 0.0])).unwrap();
    assert_eq!(model.get(point).unwrap().dim().unwrap(), 2);
    model.set(point, IfcCartesianPoint::COORDINATES, [0.0, 0.0, 1.0]).unwrap();
    assert_eq!(model.get(point).unwrap().dim().unwrap(), 3);
}

#[test]
fn an_instance_in_use_cannot_be_removed_and_a_stale_handle_is_an_error() {
    let (mut model, mut other) = (Model::new(), Model::new());
    let material = model.add(IfcMaterial::new("Oak")).unwrap();
    let list = model.add(IfcMaterialList::new([material])).unwrap();
    let error = model.remove(material).unwrap_err();
    assert_eq!(
        error.to_string(),
        "#1 IfcMaterial cannot be removed while it is used by #2 IfcMaterialList"
    );
    assert_eq!(error.referrers(), [list.untyped()]);

    other.add(IfcMaterial::new("Ash")).unwrap();
    assert_eq!(other.get(material).unwrap_err().kind(), ErrorKind::Handle);
    assert_eq!(other.add(IfcMaterialList::new([material])).unwrap_err().kind(), ErrorKind::Handle);
    model.remove(list).unwrap();
    model.remove(material).unwrap();
    let new = model.add(IfcMaterial::new("Elm")).unwrap();
    assert_eq!(
        (model.get(material).unwrap_err().to_string(), model.get(new).unwrap().number()),
        ("#1 was removed".into(), 3)
    );
}

#[test]
fn instances_that_use_each_other_are_removed_together_or_not_at_all() {
    let mut model = Model::new();
    let material = model.add(IfcMaterial::new("Oak")).unwrap();
    let lists = [(); 6].map(|()| model.add(IfcMaterialList::new([material])).unwrap().untyped());
    let refused = model.remove(material).unwrap_err();
    assert!(refused.to_string().ends_with("#5 IfcMaterialList and others"));
    let error = model
        .remove_all([material.untyped()].into_iter().chain(lists[1..].iter().copied()))
        .unwrap_err();
    assert_eq!((error.referrers(), model.len()), (&lists[..1], 7));
    model.remove_all([material.untyped()].into_iter().chain(lists)).unwrap();
    assert_eq!((refused.referrers(), model.len()), (&lists[..], 0));
}

#[test]
fn what_is_remembered_for_repeated_questions_follows_edits() {
    let points = format!("#1=IFCCARTESIANPOINTLIST2D(({}));", ["(0.,0.)"; 20].join(","));
    let mut model = Model::read(
        file(
            "IFC4",
            &format!("{points}\n{}", points.replace("#1", "#2").replace("0.)));", "'x')));")),
        )
        .as_bytes(),
    )
    .unwrap();
    let lists = |model: &Model| {
        Vec::from_iter(
            model
                .all::<IfcCartesianPointList2D>()
                .map(|list| list.coord_list().map(Iterator::count).ok()),
        )
    };
    assert_eq!([lists(&model), lists(&model)], [[Some(20), None]; 2]);
    let first = model.by_number(1).unwrap().handle();
    model.add(IfcCartesianPointList2D::new([[1.0, 2.0]])).unwrap();
    model.push_value(first, "CoordList", vec![3.0, 4.0]).unwrap();
    assert_eq!(lists(&model), [Some(21), None, Some(1)]);
    model.remove(first).unwrap();
    assert_eq!(lists(&model), [None, Some(1)]);
}

#[test]
fn a_handle_serves_in_a_clone_unless_it_was_made_after_they_parted() {
    let mut model = Model::new();
    let oak = model.add(IfcMaterial::new("Oak")).unwrap();
    let mut copy = model.clone();
    copy.set(oak, IfcMaterial::NAME, "Ash").unwrap();
    assert_eq!([&model, &copy].map(|own| own.get(oak).unwrap().name().unwrap()), ["Oak", "Ash"]);
    assert_eq!(copy.clone().get(oak).unwrap().handle(), oak);

    let [elm, fir] = [&mut model, &mut copy].map(|own| own.add(IfcMaterial::new("New")).unwrap());
    assert_eq!(
        [copy.get(elm), model.get(fir)].map(|found| found.unwrap_err().kind()),
        [ErrorKind::Handle; 2]
    );
}

#[test]
fn an_optional_attribute_takes_an_option_and_any_takes_a_value() {
    let (mut model, mut other) = (Model::new(), Model::new());
    let oak = model
        .add(IfcMaterial::new("Oak").description(None::<&str>).category(Some("Wood")))
        .unwrap();
    model.set(oak, IfcMaterial::DESCRIPTION, Some("Hard")).unwrap();
    let ash =
        other.add(IfcMaterial::new(model.get(oak).unwrap().get("Category").unwrap())).unwrap();
    other
        .set_value(ash, "Description", model.get(oak).unwrap().get("Description").unwrap())
        .unwrap();
    model.set(oak, IfcMaterial::CATEGORY, None::<String>).unwrap();
    assert_eq!(model.get(oak).unwrap().to_string(), "#1=IFCMATERIAL('Oak','Hard',$);");
    assert_eq!(format!("{}", other.get(ash).unwrap()), "#1=IFCMATERIAL('Wood','Hard',$);");
    let error = model.set(oak, IfcMaterial::NAME, Value::Invalid("#9".into())).unwrap_err();
    assert_eq!(error.to_string(), "Name of #1 IfcMaterial must be of type IfcLabel, not `#9`");
}

#[test]
fn retain_sees_each_member_as_its_accessor_gives_it() {
    fn keep_oak(model: &mut Model, list: Handle<IfcMaterialList>) -> usize {
        assert_eq!(model.get(list).unwrap().materials().count(), 2);
        model
            .retain(list, IfcMaterialList::MATERIALS, |material| material.name().unwrap() == "Oak")
            .unwrap()
    }
    let records =
        "#1=IFCMATERIAL('Oak',$,$);#2=IFCMATERIAL('Ash',$,$);#3=IFCMATERIALLIST((#1,#9,#2));";
    let mut model = Model::read(file("IFC4", records).as_bytes()).unwrap();
    let [oak, list] = [1, 3].map(|number| model.by_number(number).unwrap().handle());
    assert!(oak < list && oak.downcast::<IfcMaterialList>(&model).is_none());
    let list = list.downcast(&model).unwrap();
    assert_eq!(keep_oak(&mut model, list), 1);
    assert!(text(&model).contains("#3=IFCMATERIALLIST((#1,#9));"));
}

#[test]
fn instances_are_copied_as_they_stand_with_their_references_mapped() {
    let records = "#1=IFCMATERIALLIST((#2,#3,#4));#2=IFCMATERIAL('T\\X\\FCr',7.5);#3=IFCMATERIAL('b',$,$);#4=IFCMATERIAL('c',$,#9);";
    let (source, mut model) =
        (Model::read(file("IFC4", records).as_bytes()).unwrap(), Model::new());
    let [list, first, second, third] = [1, 2, 3, 4].map(|number| source.by_number(number).unwrap());
    let own = model.add(IfcMaterial::new("own")).unwrap().untyped();
    let error = model.copy_instances(&[list, third], |_| None).unwrap_err();
    assert_eq!(
        (error.to_string(), model.len()),
        ("#4 IfcMaterial cannot be copied: its value #9 could not be read".into(), 1)
    );
    let copies =
        model.copy_instances(&[list, first], |other| (other == second).then_some(own)).unwrap();
    assert!(
        text(&model)
            .contains("#2=IFCMATERIALLIST((#3,#1));\n#3=IFCMATERIAL('T\\X2\\00FC\\X0\\r',7.5);")
    );

    let copy = model.instance(copies[1]).unwrap();
    let roles: Vec<_> = copy.roles().collect();
    assert_eq!(
        roles,
        [SCHEMA.declaration("IfcMaterialList").unwrap().attribute("Materials").unwrap()]
    );
    assert!(copy.used_in(roles[0]).eq(copy.fellows(roles[0].entity())));
}

#[test]
fn a_refused_edit_changes_nothing() {
    let mut model = Model::new();
    let volume = model.add(IfcQuantityVolume::new("V", 1.0)).unwrap();
    let before = text(&model);
    assert_eq!(
        model.add(IfcQuantityVolume::new("V", f64::NAN)).unwrap_err().to_string(),
        "IfcQuantityVolume.VolumeValue cannot be NaN"
    );
    assert!(model.set(volume, IfcQuantityVolume::VOLUME_VALUE, f64::INFINITY).is_err());
    assert_eq!(
        model.set_value(volume, "VolumeValue", "big").unwrap_err().kind(),
        ErrorKind::Invalid
    );
    assert_eq!(
        model.set_value(volume, "Name", NewValue::Unset).unwrap_err().kind(),
        ErrorKind::Missing
    );
    assert_eq!(model.set_value(volume, "PartOfComplex", 1).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(
        model
            .create("IfcQuantitySet", [("GlobalId", GlobalId::random().into())])
            .unwrap_err()
            .kind(),
        ErrorKind::Invalid
    );
    assert_eq!(text(&model), before);
}

#[test]
fn all_that_was_not_edited_comes_back_byte_for_byte() {
    let records = "#1 = IFCMATERIAL( 'Oak' , $ , $ ) ; /* stays */\n#2=IFCFUTURE(1.50,#9);\n#3=IFCMATERIAL('Ash',$,$);\n#4= IFCMATERIAL('Elm','old',$); /* too */";
    let before = file("IFC4", records).replace('\n', "\r\n");
    let mut model = Model::read(before.as_bytes()).unwrap();
    let [ash, elm] = [3, 4]
        .map(|number| model.by_number(number).unwrap().downcast::<IfcMaterial>().unwrap().handle());
    model.remove(ash).unwrap();
    model.clear(elm, IfcMaterial::DESCRIPTION).unwrap();
    model.add(IfcMaterial::new("Föhre")).unwrap();
    model.edit_header(|header| header.name = "trees.ifc".into());
    let expected = (before
        .replace("#3=IFCMATERIAL('Ash',$,$);\r\n", "")
        .replace("FILE_NAME(''", "FILE_NAME('trees.ifc'"))
    .replace(
        "#4= IFCMATERIAL('Elm','old',$); /* too */",
        "#4=IFCMATERIAL('Elm',$,$); /* too */\r\n#10=IFCMATERIAL('F\\X2\\00F6\\X0\\hre',$,$);",
    );
    assert_eq!(text(&model), expected);
}

#[test]
fn a_value_read_from_a_model_can_be_given_back_to_it() {
    let mut model = Model::new();
    let first = model
        .add(IfcPropertySingleValue::new("A").nominal_value(IfcValue::IfcText("é".into())))
        .unwrap();
    let second = model.add(IfcPropertySingleValue::new("B")).unwrap();
    let value = Owned::new(model.get(first).unwrap().nominal_value().unwrap().unwrap());
    model.set(second, IfcPropertySingleValue::NOMINAL_VALUE, value).unwrap();
    assert!(text(&model).contains(r"#2=IFCPROPERTYSINGLEVALUE('B',$,IFCTEXT('\X2\00E9\X0\'),$);"));
}

#[test]
fn the_search_by_global_id_follows_edits() {
    let (mut model, [old, new]) = (Model::new(), [GlobalId::random(), GlobalId::random()]);
    assert_eq!(model.by_global_id(old), None);
    let wall = model.add(IfcWall::new(old)).unwrap();
    assert_eq!(model.by_global_id(old).unwrap().handle(), wall);
    model.set(wall, IfcRoot::GLOBAL_ID, new).unwrap();
    assert_eq!((model.by_global_id(old), model.by_global_id(new).is_some()), (None, true));
    model.remove(wall).unwrap();
    assert_eq!(model.by_global_id(new), None);
}

#[test]
fn saving_replaces_the_opened_file_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("house.ifcxml");
    Model::open(checkout("examples/house.ifc")).unwrap().save(&path).unwrap();
    let mut model = Model::open(&path).unwrap();
    let material = model.add(IfcMaterial::new("Oak")).unwrap();
    model.save(&path).unwrap();
    let saved = fs::read(&path).unwrap();
    assert_eq!(Model::open(&path).unwrap().len(), model.len());

    // XML cannot hold this character, so the save fails after most of the file is written.
    model.set(material, IfcMaterial::NAME, "\u{1}").unwrap();
    assert!(model.save(&path).is_err());
    assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()), (saved, 1));
}

#[test]
fn large_numbers_are_read_given_and_written() {
    let records = "#16777214=IFCMATERIAL('A',$,$);#16777215=IFCMATERIAL('B',$,$);#16777215=IFCMATERIAL('C',$,$);";
    let mut model = expressly_tests::model(expressly_ifc::ifc4::SCHEMA, records);
    let all: Vec<_> = model.instances().map(|own| own.handle()).collect();
    model.create("IfcMaterialList", [("Materials", all.into())]).unwrap();
    let numbers = |model: &expressly_ifc::AnyModel| {
        model.instances().map(|own| own.number() - 16_777_200).collect::<Vec<_>>()
    };
    let back = expressly_ifc::read(&*expressly_tests::written(&model)).unwrap();
    assert_eq!([numbers(&model), numbers(&back)], [[14, 15, 17, 16]; 2]);
}
