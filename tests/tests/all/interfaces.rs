//! Several schemas in one crate (ISO 10303-11, clause 11), and schemas with errors.

use expressly_codegen::{Generator, Source, check};
use expressly_runtime::{AnyModel, ErrorKind, FindingKind, ReadOptions, Schema};
use expressly_tests::{
    brief, checkout, faults, file, interfaces, messages, model, rooted, written,
};

fn read(schema: &'static Schema, name: &str, records: &str, options: &ReadOptions) -> AnyModel {
    AnyModel::read(file(name, records).as_bytes(), &[schema], options).unwrap()
}

fn found(name: &str, records: &str) -> Vec<String> {
    brief(&read(interfaces::SCHEMA, name, records, &ReadOptions::new()).validate())
}

#[test]
fn a_file_has_the_entities_and_rules_of_the_schema_that_it_names() {
    assert_eq!(found("YARD", "#1=PALLET($);#2=GOODS(1.);"), [""; 0]);
    assert_eq!(
        found("YARD", "#1=DRUM(1.,2.);#2=BOX_(0.);"),
        ["#1 instance", "no_empty_crate.full"]
    );
    assert_eq!(
        found("STOCK", "#1=PALLET($);#2=PALLET($);#3=PALLET($);#4=SHELF($);"),
        ["#4 instance", "one_drum.one"]
    );
}

#[test]
fn an_option_names_another_schema_of_the_crate() {
    let pallets = "#1=PALLET($);#2=PALLET($);#3=PALLET($);";
    let model = read(interfaces::SCHEMA, "STOCK", pallets, &ReadOptions::new().read_as("Yard"));
    assert_eq!(
        (model.schema_name(), brief(&model.validate())),
        ("yard", vec!["few_pallets.few".into()])
    );
    let error = AnyModel::read(
        file("STOCK", "").as_bytes(),
        &[interfaces::SCHEMA],
        &ReadOptions::new().read_as("yart"),
    );
    assert_eq!(error.unwrap_err().kind(), ErrorKind::UnknownName);
}

#[test]
fn of_two_namesakes_each_schema_has_its_own() {
    assert_eq!(found("YARD", "#1=TAG('red');#2=TAG(7);"), ["#2 attribute"]);
    assert_eq!(found("STOCK", "#1=TAG('red');#2=TAG(7);#3=DRUM(1.,1.);"), ["#1 attribute"]);
}

#[test]
fn a_renamed_entity_has_its_new_name_in_files_and_both_in_typeof() {
    for schema in [interfaces::SCHEMA, rooted::SCHEMA] {
        let mut model =
            read(schema, "YARD", "#1=BOX_(5.);#2=SHELF(#1);#3=CRATE_(5.);", &ReadOptions::new());
        assert_eq!(messages(&model.validate()), ["yard has no entity CRATE_"]);
        model.remove(model.by_number(3).unwrap().handle()).unwrap();
        model.set_value(model.by_number(1).unwrap().handle(), "weight", 200.0).unwrap();
        assert!(String::from_utf8(written(&model)).unwrap().contains("#1=BOX_(200.);"));
        let mut xml = Vec::new();
        model.write_xml(&mut xml).unwrap();
        assert_eq!(
            brief(&AnyModel::read(&xml[..], &[schema], &ReadOptions::new()).unwrap().validate()),
            ["#2 shelf.light"]
        );
    }
    assert_eq!(check(&[Source::read(checkout("tests/schemas/interfaces.exp")).unwrap()]), []);
}

#[test]
fn a_new_instance_that_the_schema_cannot_see_is_a_finding() {
    let mut model = AnyModel::new(interfaces::SCHEMA);
    model.create("drum", [("weight", 1.0.into()), ("litres", 1.0.into())]).unwrap();
    assert_eq!(messages(&model.validate()), ["yard has no entity drum"]);
}

#[test]
fn a_root_has_only_what_it_can_see_and_judges_the_files_of_its_sources() {
    let names: Vec<&str> = rooted::SCHEMA.declarations().map(|each| each.name()).collect();
    assert_eq!(names, ["crate_", "goods", "load", "pallet", "shelf", "tag"]);
    let model = read(
        rooted::SCHEMA,
        "STOCK",
        "#1=PALLET(#4);#2=PALLET($);#3=PALLET($);#4=BOX_(1.);",
        &ReadOptions::new(),
    );
    assert_eq!(brief(&model.validate()), ["few_pallets.few"]);
}

#[test]
fn a_root_needs_only_the_files_that_it_imports_from() {
    let generator = Generator::new()
        .source(Source::new("a", "SCHEMA a; ENTITY e; END_ENTITY; END_SCHEMA;"))
        .source(Source::new("b", "no EXPRESS"));
    assert!(generator.generate().is_err());
    assert_eq!(generator.root("A").generate().unwrap().warnings(), []);
}

#[test]
fn what_depends_on_an_error_is_listed_and_never_passes() {
    let generator = Generator::new().file(checkout("tests/schemas/faults.exp"));
    assert!(generator.generate().is_err());
    let generated = generator.keep_going(true).generate().unwrap();
    let listed: Vec<String> =
        generated.undecidable().map(|(name, cause)| format!("{name} {cause}")).collect();
    let expected = [
        "code.typed code.typed",
        "part.own part.own",
        "part.calling broken",
        "part.reading broken",
        "whole.wrong whole.wrong",
        "part.twice broken",
    ];
    assert_eq!(listed, expected);

    let model = model(faults::SCHEMA, "#1=PART(1);#2=CODED('a');#3=ROW((1));#4=PLAIN(1);");
    let findings = model.validate();
    assert_eq!(
        brief(&findings),
        [
            "#1 part.own",
            "#1 part.calling",
            "#1 part.reading",
            "#2 code.typed",
            "#3 limit",
            "whole.wrong"
        ]
    );
    assert!(findings.iter().all(|each| each.kind() == FindingKind::Limit
        && each.message().contains("the schema has an error in")));
    let part = model.by_number(1).unwrap();
    assert!(part.get("twice").is_err() && part.get("thrice").unwrap().as_i64() == Some(3));
    assert_eq!(brief(&model.validate_derived()), ["#1 limit"]);
}

#[test]
fn padding_after_the_last_schema_is_only_a_warning() {
    for padding in ["\0", "\n\u{1a}", "\r\n\0\0\u{1a}\n"] {
        let found = check(&[Source::new("s", &format!("SCHEMA s; END_SCHEMA;{padding}"))]);
        assert!(found.len() == 1 && !found[0].is_error(), "{found:?}");
    }
}
