//! Edits of the published models in `../shared`, and the verdicts of buildingSMART's agreement files.

use std::collections::BTreeMap;

use expressly_ifc::{Agreements, AnyModel, Handle, IfcEdit, IfcInstance, IfcQuery, Severity};
use expressly_tests::written;

use crate::{element_queries::stated, reference::files};

#[test]
#[ignore = "needs ../shared"]
fn each_agreement_file_gets_the_verdict_in_its_name() {
    let (agreements, mut wrong) = (Agreements::new().property_sets(true).units(true), Vec::new());
    for path in files("agreements", ".ifc") {
        let name = path.file_name().unwrap().to_string_lossy();
        let family = if name.contains("pse001") { "PropertySets." } else { "Units." };
        let mut findings = agreements.validate(&expressly_ifc::open(&path).unwrap());
        findings.retain(|each| {
            each.severity() == Severity::Error
                && each.rule().is_some_and(|rule| rule.starts_with(family))
        });
        if findings.is_empty() == name.starts_with("fail-") {
            wrong.push(format!("{name}: {:?}", findings.first().map(|each| each.message())));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

/// How many errors each rule finds.
fn errors(model: &AnyModel) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for finding in
        expressly_ifc::validate(model).iter().filter(|each| each.severity() == Severity::Error)
    {
        *counts.entry(finding.rule().unwrap_or(finding.kind().as_str()).into()).or_default() += 1;
    }
    counts
}

/// What each object states, and where it is to a thousandth of the unit, by its GlobalId.
fn facts(model: &AnyModel) -> BTreeMap<String, (Vec<String>, Option<[i64; 3]>)> {
    let fact = |object: expressly_ifc::Instance| {
        let (mut stated, place) = (stated(object), object.world_transform().ok().flatten());
        // A reference is shown with its number, which a copy changes.
        stated.retain(|line| !line.contains('#'));
        stated.sort();
        let corner = place
            .map(|own| own.apply([1.0, 2.0, 3.0]).map(|each| (each * 1e3 + 0.123).round() as i64));
        (object.root_id().unwrap().into(), (stated, corner))
    };
    model.instances_of("IfcObject").unwrap().map(fact).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn keeping_dropping_or_copying_an_entity_adds_no_error_and_changes_no_other_element() {
    let mut faults = Vec::new();
    for path in files("corpus/models", ".ifc") {
        let source = expressly_ifc::open(&path).unwrap();
        let (known, before) = (errors(&source), facts(&source));
        let mut entities: BTreeMap<_, Vec<Handle>> = BTreeMap::new();
        for product in source.instances_of("IfcProduct").unwrap() {
            entities.entry(product.entity_name()).or_default().push(product.handle());
        }
        for (entity, handles) in entities {
            let (mut kept, mut dropped, mut copied) =
                (source.clone(), source.clone(), AnyModel::new(source.schema()));
            kept.keep_only(handles.clone()).unwrap();
            dropped.delete(handles.clone()).unwrap();
            copied.copy_from(&source, handles.clone()).unwrap();
            for (job, model, left) in [
                ("keep", kept, handles.len()),
                ("drop", dropped, 0),
                ("copy", copied, handles.len()),
            ] {
                let model = expressly_ifc::read(&written(&model)[..]).unwrap();
                let added = errors(&model)
                    .into_iter()
                    .filter(|(rule, count)| known.get(rule) < Some(count));
                let changed =
                    facts(&model).into_iter().find(|(id, fact)| before.get(id) != Some(fact));
                let found = model.instances().filter(|own| own.entity_name() == entity).count();
                let wrong = added
                    .map(|each| format!("{each:?}"))
                    .chain(changed.map(|(id, _)| format!("{id} changed")))
                    .chain((found != left).then(|| format!("{found} are left")));
                faults.extend(wrong.map(|fault| {
                    format!("{:?} {job} {entity}: {fault}", path.file_name().unwrap())
                }));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
