//! Checks against published schemas and models, which are not in the repository. They are ignored
//! unless asked for: `cargo test --workspace -- --ignored`, with that material in `../shared`.

use std::{collections::BTreeMap, fs, path::PathBuf, process::Command};

use expressly_codegen::{Diff, Outline, Source, check};
use expressly_ifc::{AnyModel, FindingKind, TakeOff, Value, ifc2x3, ifc4};
use expressly_tests::{checkout, written};

use crate::diff::{built_in, holds_from_ifc2x3_to_ifc4, holds_from_ifc4_to_ifc4x3};

pub(crate) fn shared(path: &str) -> PathBuf {
    checkout("../shared").join(path)
}

/// The files under a folder whose names contain `part`; there must be some.
pub(crate) fn files(folder: &str, part: &str) -> Vec<PathBuf> {
    let (mut found, mut pending) = (Vec::new(), vec![shared(folder)]);
    while let Some(path) = pending.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => found
                .extend(path.file_name().unwrap().to_string_lossy().contains(part).then_some(path)),
        }
    }
    assert!(!found.is_empty(), "no {part} in {folder}");
    found.sort();
    found
}

const PUBLISHED: [(&str, &str); 3] =
    [("ifc2x3", "IFC2X3_TC1.exp"), ("ifc4", "IFC4_ADD2_TC1.exp"), ("ifc4x3", "IFC4X3_ADD2.exp")];

#[test]
#[ignore = "needs ../shared"]
fn every_published_schema_is_accepted_and_its_faults_are_named() {
    let mut warnings = String::new();
    for path in files("schemas", ".exp") {
        for diagnostic in check(&[Source::read(&path).unwrap()]) {
            assert!(!diagnostic.is_error(), "{diagnostic}");
            warnings += diagnostic.message();
        }
    }
    assert!(
        ["'IFC4.IFCTRANFORMERTYPE'", "'IFC4.IFCSWEPTDISCSOLID'", "'IFC4X3_ADD2.IFCCURVESEGMENT2D'"]
            .iter()
            .all(|name| warnings.contains(name))
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_schema_files_differ_as_the_built_in_releases_do() {
    let outlines = PUBLISHED.map(|(name, file)| {
        let mut outline =
            Outline::new(&[Source::read(shared("schemas").join(file)).unwrap()]).unwrap();
        outline.set_xml_mapping(built_in(name).xml_mapping().clone());
        assert!(outline == built_in(name), "{name}");
        outline
    });
    holds_from_ifc2x3_to_ifc4(&Diff::new(&outlines[0], &outlines[1]));
    holds_from_ifc4_to_ifc4x3(&Diff::new(&outlines[1], &outlines[2]));
}

#[test]
#[ignore = "needs ../shared"]
fn every_file_that_opens_comes_back_byte_for_byte() {
    for path in [files("corpus", ".ifc"), files("wild", ".ifc")].concat() {
        let model = expressly_ifc::open(&path).unwrap();
        assert!(written(&model) == fs::read(&path).unwrap(), "{}", path.display());
    }
}

#[test]
#[ignore = "needs ../shared"]
fn each_base_quantity_scenario_gets_its_own_fault() {
    let agreements = |path| {
        let findings = expressly_ifc::validate(&expressly_ifc::open(path).unwrap());
        findings
            .iter()
            .filter(|each| each.kind() == FindingKind::Agreement)
            .map(|each| each.rule().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let expected = ["SetName", "QuantityName", "AppliesTo", "QuantityKind", "Method"]
        .map(|rule| vec![format!("BaseQuantities.{rule}")]);
    assert_eq!(
        files("corpus/qty", "fail-qty001").into_iter().map(agreements).collect::<Vec<_>>(),
        expected
    );
    assert_eq!(files("corpus/qty", "pass-qty001").into_iter().flat_map(agreements).count(), 0);
}

#[test]
#[ignore = "needs ../shared"]
fn the_tables_of_base_quantities_follow_the_published_templates() {
    for (release, file) in [("ifc4", "qto/Pset_IFC4_ADD2.ifc"), ("ifc4x3", "qto/Pset_IFC4X3.ifc")] {
        let published =
            expressly_ifc::Templates::from_model(&expressly_ifc::open(shared(file)).unwrap());
        let ours = expressly_ifc::Templates::standard(expressly_ifc::release(release).unwrap());
        assert!(
            published.iter().filter(|each| each.name().starts_with("Qto_")).eq(ours.iter()),
            "{release}"
        );
    }
}

/// Each top-level declaration of an XSD, without layout, attribute order or what is the default anyway.
fn declarations(xsd: &str) -> BTreeMap<String, String> {
    fn canonical(node: roxmltree::Node) -> String {
        let stated = node.attributes().filter(|each| {
            !matches!((each.name(), each.value()), ("minOccurs" | "maxOccurs", "1"))
        });
        let attributes: BTreeMap<&str, &str> =
            stated.map(|each| (each.name(), each.value())).collect();
        format!(
            "{}{attributes:?}[{}]",
            node.tag_name().name(),
            node.children().filter(|child| child.is_element()).map(canonical).collect::<String>()
        )
    }
    let document = roxmltree::Document::parse(xsd).unwrap();
    let top = document.root_element().children().filter(|child| child.is_element());
    top.map(|node| {
        (format!("{} {}", node.tag_name().name(), node.attribute("name").unwrap()), canonical(node))
    })
    .collect()
}

#[test]
#[ignore = "needs ../shared"]
fn our_xsd_for_ifc4_equals_the_published_one() {
    let (ours, published) = (
        declarations(&built_in("ifc4").xsd()),
        declarations(&fs::read_to_string(shared("xml/IFC4_ADD2_TC1.xsd")).unwrap()),
    );
    let differing: Vec<_> = ours
        .keys()
        .chain(published.keys())
        .filter(|name| ours.get(*name) != published.get(*name))
        .collect();
    assert!(
        differing.is_empty(),
        "{} differ, such as {:#?}",
        differing.len(),
        differing
            .iter()
            .take(4)
            .map(|name| (name, ours.get(*name), published.get(*name)))
            .collect::<Vec<_>>()
    );
}

/// Every instance with its values, those of a SET in order; then the findings, and the take-off.
fn contents(model: &AnyModel) -> Vec<String> {
    fn show(value: Value<'_>, is_set: bool) -> String {
        match value {
            Value::Instance(instance) => format!("#{}", instance.number()),
            // One sample's exporter wrote -0 as 0.
            Value::Real(0.0) => "0".into(),
            Value::Typed(ty, inner) => format!("{ty:?}({})", show(*inner, false)),
            Value::Aggregate(members) => {
                let mut members: Vec<String> = members.map(|member| show(member, false)).collect();
                if is_set {
                    members.sort();
                }
                members.join(",")
            }
            other => format!("{other:?}"),
        }
    }
    let mut all = Vec::new();
    for instance in model.instances() {
        let explicit = instance
            .attributes()
            .filter(|each| each.kind() == expressly_runtime::AttributeKind::Explicit);
        let values: Vec<String> = explicit
            .map(|each| show(instance.get(each).unwrap(), each.type_name().starts_with("SET")))
            .collect();
        all.push(format!("#{} {} {values:?}", instance.number(), instance.entity_name()));
    }
    all.extend(
        expressly_ifc::validate(model)
            .iter()
            .map(|each| format!("{:?} {:?} {}", each.number(), each.rule(), each.message())),
    );
    for element in TakeOff::new(model).elements() {
        let about =
            (element.global_id(), element.type_name(), element.storey(), element.material());
        all.extend(element.quantities().iter().map(|each| {
            format!("{about:?} {:?} {} {:?}", each.set(), each.name(), each.si_value())
        }));
    }
    all
}

#[track_caller]
fn assert_same(a: &[String], b: &[String], what: &str) {
    assert_eq!((a.iter().zip(b).find(|(a, b)| a != b), a.len()), (None, b.len()), "{what}");
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn real_models_go_to_xml_and_back_and_the_valid_ones_pass_the_published_xsd() {
    let (folder, mut linted) = (tempfile::tempdir().unwrap(), 0);
    let xml = folder.path().join("model.ifcxml");
    for path in files("corpus/models", ".ifc") {
        let model = expressly_ifc::open(&path).unwrap();
        if model.schema() == ifc2x3::SCHEMA {
            continue;
        }
        model.save(&xml).unwrap();
        let from_xml = expressly_ifc::open(&xml).unwrap();
        for back in [&from_xml, &expressly_ifc::read(&written(&from_xml)[..]).unwrap()] {
            assert_same(&contents(back), &contents(&model), &path.to_string_lossy());
        }
        if model.schema() == ifc4::SCHEMA && model.validate().is_empty() {
            let output = Command::new("xmllint")
                .args(["--noout", "--nonet", "--huge", "--schema"])
                .arg(shared("xml/IFC4_ADD2_TC1.xsd"))
                .arg(&xml)
                .output()
                .unwrap();
            assert!(
                output.status.success(),
                "{}: {:.2000}",
                path.display(),
                String::from_utf8_lossy(&output.stderr)
            );
            linted += 1;
        }
    }
    assert!(linted >= 2);
}

#[test]
#[ignore = "needs ../shared"]
fn every_xml_sample_opens_and_one_equals_its_ifc() {
    for path in files("xml", ".ifc") {
        assert!(!expressly_ifc::open(&path).unwrap().is_empty(), "{}", path.display());
    }
    let [mut ifc, mut xml] = ["ifc", "ifcxml"].map(|extension| {
        contents(
            &expressly_ifc::open(shared("xml/4walls1floorSite").with_extension(extension)).unwrap(),
        )
    });
    assert_eq!(ifc.iter().filter(|line| line.starts_with('#')).count(), 579);
    // The two list their instances in different orders.
    ifc.sort();
    xml.sort();
    assert_same(&xml, &ifc, "XML");
}

#[test]
#[ignore = "needs ../shared"]
fn every_change_between_the_editions_of_ap203_says_what_differs() {
    let [old, new] = ["schemas/step/ap203.exp", "schemas/drafts/ap203e2_mim_lf.exp"]
        .map(|path| Outline::new(&[Source::read(shared(path)).unwrap()]).unwrap());
    crate::diff_effects::says_what_differs(&Diff::new(&old, &new));
}

#[test]
#[ignore = "needs ../shared"]
fn the_diff_has_each_declaration_that_the_standard_s_log_adds_or_deletes() {
    let text = fs::read_to_string(shared("ifc-docs/changes-IFC2x3-to-IFC4.xml")).unwrap();
    let log = roxmltree::Document::parse(text.trim_start_matches('\u{feff}')).unwrap();
    let (old, new) = (built_in("ifc2x3"), built_in("ifc4"));
    let (diff, mut listed) = (Diff::new(&old, &new), 0);
    // A declaration stands in a schema, and that in a section.
    let is_declaration = |own: &roxmltree::Node| {
        own.ancestors().filter(|above| above.has_tag_name("DocChangeAction")).count() == 3
    };
    for entry in log
        .descendants()
        .filter(|own| own.ancestors().any(|above| above.has_tag_name("ChangesEntities")))
        .filter(is_declaration)
    {
        let (Some(name), Some(action @ ("added" | "deleted"))) =
            (entry.attribute("Name"), entry.attribute("Action"))
        else {
            continue;
        };
        let tells = |change: &expressly_codegen::Change| match (&*change.kind().to_string(), action)
        {
            ("added" | "renamed", "added") | ("removed", "deleted") => {
                change.path().eq_ignore_ascii_case(name)
            }
            ("renamed", _) => change.before().is_some_and(|own| own.eq_ignore_ascii_case(name)),
            _ => false,
        };
        assert!(diff.changes().iter().any(tells), "{name} is {action}");
        listed += 1;
    }
    assert_eq!(listed, 447);
}
