//! Editing models that are damaged or mislabelled, and changing an instance's entity.

use expressly_ifc::{
    AnyModel, ErrorKind, Finding, GlobalId, Handle, ReadOptions, ifc4::*, runtime::NewValue,
};
use expressly_tests::{brief, file, messages, model, written};

fn typed(records: &str) -> Model {
    model(SCHEMA, records).into_typed().unwrap()
}

fn handle(model: &AnyModel, number: u64) -> Handle {
    model.by_number(number).unwrap().handle()
}

fn record(model: &AnyModel, number: u64) -> String {
    model.by_number(number).unwrap().to_string()
}

/// The warnings of saving, and the model as it then opens.
pub(crate) fn saved(model: &AnyModel) -> (Vec<Finding>, AnyModel) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.ifc");
    (model.save(&path).unwrap(), expressly_ifc::open(&path).unwrap())
}

#[test]
fn the_second_record_with_a_number_gets_its_own_when_it_is_referred_to() {
    let mut model = typed("#1=IFCMATERIAL('a',$,$);\n#1 = IFCMATERIAL('b', $, $);");
    let second = model.all::<IfcMaterial>().nth(1).unwrap().handle();
    model.add(IfcMaterialList::new([second])).unwrap();
    let (warnings, reopened) = saved(&model);
    assert_eq!(brief(&warnings), ["#3 instance"]);
    for model in [&*model, &reopened] {
        assert_eq!(
            [record(model, 2), record(model, 3)],
            ["#2=IFCMATERIALLIST((#3));", "#3 = IFCMATERIAL('b', $, $);"]
        );
        assert_eq!(model.validate(), []);
    }
}

#[test]
fn the_second_record_with_a_number_has_it_when_the_first_is_removed() {
    let mut model = typed("#1=IFCMATERIAL('a',$,$);\n#1=IFCMATERIAL('b',$,$);");
    let first = handle(&model, 1);
    model.remove(first).unwrap();
    assert_eq!((record(&model, 1), model.validate()), ("#1=IFCMATERIAL('b',$,$);".into(), vec![]));
}

#[test]
fn an_edited_model_is_saved_under_the_schema_that_it_was_read_with() {
    for named in ["IFC2X3", "IFC4_RC1", "", "IFC2X3','IFC4"] {
        let mut model = expressly_ifc::read_with(
            file(named, "").as_bytes(),
            &ReadOptions::new().schema(SCHEMA),
        )
        .unwrap();
        assert_eq!(written(&model), file(named, "").as_bytes());
        model.create("IfcChimney", [("GlobalId", GlobalId::random().into())]).unwrap();
        let (warnings, reopened) = saved(&model);
        assert!(
            messages(&warnings)[0].ends_with("now names IFC4, as which it was edited"),
            "{named}"
        );
        assert_eq!(
            (reopened.schema(), reopened.validate(), model.validate()),
            (SCHEMA, vec![], vec![])
        );
    }
}

#[test]
fn saving_warns_of_a_header_that_names_another_schema() {
    let mut model = Model::new();
    model.edit_header(|header| header.schemas = vec!["IFC2X3".into()]);
    assert_eq!(messages(&saved(&model).0), ["the file names IFC2X3, though the model is of IFC4"]);
}

#[test]
fn an_edit_gives_a_record_a_value_for_each_attribute_and_loses_none() {
    let mut model = typed(
        "#1=IFCMATERIAL('a');\n#2=IFCMATERIAL('b',$,$,$);\n#3=IFCMATERIAL('c',$,$,7);\n#4=IFCPERSON($,'d');",
    );
    for number in 1..=3 {
        let material = handle(&model, number);
        model.set_value(material, "Category", "x").unwrap();
    }
    let person = handle(&model, 4);
    model.push_value(person, "MiddleNames", "e").unwrap();
    assert_eq!(
        [1, 2, 3, 4].map(|number| record(&model, number)),
        [
            "#1=IFCMATERIAL('a',$,'x');",
            "#2=IFCMATERIAL('b',$,'x');",
            "#3=IFCMATERIAL('c',$,'x',7);",
            "#4=IFCPERSON($,'d',$,('e'),$,$,$,$);"
        ]
    );
    assert_eq!(brief(&model.validate()), ["#3 instance"]);
}

#[test]
fn a_record_that_could_not_be_read_is_repaired_by_replacing_it() {
    let mut model =
        typed("#1=IFCMATERIAL('a',$;\n#2=IFCMATERIEL('b',$,$);\n#3=IFCMATERIALLIST((#1,#2));");
    let [cut, misspelt] = [1, 2].map(|number| handle(&model, number));
    assert!(
        model.set_value(cut, "Name", "a").unwrap_err().to_string().contains("replaced as a whole")
    );
    model.replace(cut, IfcMaterial::new("a")).unwrap();
    model.recreate(misspelt, "IfcMaterial", [("Name", "b".into())]).unwrap();
    assert_eq!(model.all::<IfcMaterialList>().next().unwrap().materials().count(), 2);
    assert_eq!((model.validate(), saved(&model).1.validate()), (vec![], vec![]));
}

#[test]
fn saving_warns_where_damaged_text_swallows_an_edit() {
    let mut model = typed("#1=IFCMATERIAL('a',$,$); /* never closed\n#2=IFCMATERIAL('b',$,$);");
    assert_eq!(saved(&model).0, []);
    model.add(IfcMaterial::new("*/")).unwrap();
    assert!(messages(&saved(&model).0)[0].starts_with("#2 will not be read as it is"));
}

#[test]
fn an_optional_list_that_may_not_be_empty_is_unset_when_its_last_member_goes() {
    let mut model = Model::new();
    let person = model.add(IfcPerson::new().family_name("x")).unwrap();
    let before = written(&model);
    model.push(person, IfcPerson::MIDDLE_NAMES, "a").unwrap();
    assert!(model.pull(person, IfcPerson::MIDDLE_NAMES, "a").unwrap());
    assert_eq!(written(&model), before);
    model.set(person, IfcPerson::MIDDLE_NAMES, ["a", "b"]).unwrap();
    assert_eq!(model.retain_values(person, "MiddleNames", |_| false).unwrap(), 2);
    assert_eq!(written(&model), before);
}

#[test]
fn an_instance_changes_its_entity_only_if_nothing_is_lost_or_broken() {
    let mut model = typed(
        "#1=IFCWALL(@,$,'W',$,$,$,$,'tag',.SHEAR.);\n#2=IFCBUILDING(@,$,$,$,$,$,$,$,$,$,$,$);\n\
        #3=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,$,(#1),#2);",
    );
    let (wall, before) = (model.all::<IfcWall>().next().unwrap().handle(), written(&model));
    let unset =
        |names: &[&'static str]| Vec::from_iter(names.iter().map(|&name| (name, NewValue::Unset)));
    let mut refusal =
        |entity, names| model.change_entity(wall, entity, unset(names)).unwrap_err().to_string();
    assert_eq!(
        refusal("IfcSlab", &[]),
        "IfcSlab.PredefinedType must be of type IfcSlabTypeEnum, not SHEAR"
    );
    assert_eq!(
        refusal("IfcAnnotation", &["PredefinedType"]),
        "as IfcAnnotation, #1 IfcWall would lose its Tag; give that as unset to drop it"
    );
    assert_eq!(
        refusal("IfcGroup", &["PredefinedType", "Tag"]),
        "#1 IfcWall cannot become IfcGroup while it is used by #3 IfcRelContainedInSpatialStructure"
    );
    assert_eq!(written(&model), before);

    model.change_entity(wall, "IfcSlab", unset(&["PredefinedType"])).unwrap();
    assert_eq!(record(&model, 1), "#1=IFCSLAB('0000000000000000000001',$,'W',$,$,$,$,'tag',$);");
    assert_eq!(model.get(wall).unwrap_err().kind(), ErrorKind::Handle);
    assert_eq!(model.all::<IfcSlab>().next().unwrap().contained_in_structure().count(), 1);
}
