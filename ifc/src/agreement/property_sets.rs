//! Checking the property sets that are named as standard ones. This is buildingSMART's rule PSE001.

use expressly_runtime::{AnyModel, Finding, Instance, Severity, Value, message::excerpt};
use foldhash::HashSet;

use super::{applicability::misfit, hints::Hints};
use crate::{
    Content, Property, Source,
    query::sets::{self, Attached},
    sets::{Form, SetTemplate},
    units::Units,
    vocabulary::{Words, label},
};

pub(super) fn check(model: &AnyModel) -> Vec<Finding> {
    let (schema, words) = (model.schema(), Words::of(model.schema()));
    let (mut findings, mut hints, mut units, mut seen) =
        (Vec::new(), Hints::default(), Units::default(), HashSet::default());
    let mut report = |culprit: Instance<'_>, rule: &'static str, message: String| {
        findings.push(Finding::agreement(Severity::Error, culprit, rule, message));
    };
    let standard = || {
        SetTemplate::all(schema).iter().map(|set| set.name).filter(|name| name.starts_with("Pset_"))
    };
    for set in words.property_set.all(model).filter(|_| standard().next().is_some()) {
        let Some(name) = words.name.text(set).filter(|name| name.starts_with("Pset_")) else {
            continue;
        };
        let Some(template) = SetTemplate::find(schema, &name) else {
            let hint = hints.of("", &name, standard());
            let message = format!(
                "a name that starts with Pset_ must be that of a standard set, but is '{}'{hint}",
                excerpt(&name)
            );
            report(set, "PropertySets.SetName", message);
            continue;
        };
        if let Some(message) = misfit(set, &name, template.applies_to.split_terminator(',')) {
            report(set, "PropertySets.AppliesTo", message);
        }
        let properties = sets::read(
            Attached { set, source: Source::Occurrence, by: None },
            &mut units,
            &mut |_, _| {},
        );
        // Exporters share one property among many sets.
        for property in properties.iter().filter(|own| seen.insert((own.instance(), template.name)))
        {
            let fault = match template.member(property.name()) {
                Some(form) => fault(property, form).map(|(rule, demand)| {
                    (rule, format!("{} in {name} must {demand}", property.name()))
                }),
                None => {
                    let hint =
                        hints.of(&name, property.name(), template.members.iter().map(|own| own.0));
                    Some((
                        "PropertySets.PropertyName",
                        format!("{name} has no property '{}'{hint}", excerpt(property.name())),
                    ))
                }
            };
            fault
                .into_iter()
                .for_each(|(rule, message)| report(property.instance(), rule, message));
        }
    }
    findings
}

/// The rule that a property breaks, and what that demands.
fn fault(property: &Property<'_>, form: Form) -> Option<(&'static str, String)> {
    let (own, entity) = (property.instance(), form.entity());
    if !own.is_a(&*entity) {
        return Some((
            "PropertySets.PropertyKind",
            format!("be an {entity}, but is an {}", own.entity_name()),
        ));
    }
    property.readings().iter().enumerate().find_map(|(at, reading)| {
        let wanted = own.schema().find_declaration(form.type_at(at))?;
        let found = match reading.value() {
            Value::Typed(ty, _) if !ty.is_a(wanted) => Some(ty.name().into()),
            Value::Instance(target) if !target.is_a(wanted) => Some(label(*target)),
            _ => None,
        };
        match (found, form, reading.value().as_str()) {
            (Some(found), ..) => Some((
                "PropertySets.DataType",
                format!("be of the type {}, but is {found}", wanted.name()),
            )),
            (_, Form::Enumerated(_, items), Some(item))
                if matches!(property.content(), Content::Enumerated(_))
                    && !items.is_empty()
                    && !items.contains(&item) =>
            {
                Some((
                    "PropertySets.EnumeratedValue",
                    format!("be one of {}, but is '{}'", excerpt(&items.join(", ")), excerpt(item)),
                ))
            }
            _ => None,
        }
    })
}
