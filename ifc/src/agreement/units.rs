//! Checking the project's conversion-based units. This is buildingSMART's rule PJS001.

use expressly_runtime::{
    AnyModel, Finding, Instance, Severity,
    message::{excerpt, nearest},
};

use crate::{
    units::{
        self, Measure, Units,
        customary::{self, Customary},
        si::SiUnit,
    },
    vocabulary::{Words, label},
};

/// Units of these types must have one of the standard's names.
const NAMED: [&str; 4] = ["LENGTHUNIT", "AREAUNIT", "VOLUMEUNIT", "PLANEANGLEUNIT"];

/// The standard prints most factors to seven digits, and a survey foot differs from a foot in the sixth.
const TOLERANCE: f64 = 1e-6;

pub(super) fn check(model: &AnyModel) -> Vec<Finding> {
    let words = Words::of(model.schema());
    let assigned = words.project.all(model).take(1).flat_map(units::assigned);
    let finding = |unit| {
        fault(unit, words)
            .map(|(rule, message)| Finding::agreement(Severity::Error, unit, rule, message))
    };
    assigned.filter(|&unit| words.converted_unit.has(unit)).filter_map(finding).collect()
}

/// What cannot be read at all is a finding of the schema's.
fn fault(unit: Instance<'_>, words: &Words) -> Option<(&'static str, String)> {
    let (unit_type, base) =
        (units::unit_type(unit)?, words.measure_unit.one(words.conversion.one(unit)?)?);
    let needs_name = NAMED.contains(&unit_type);
    let wanted = SiUnit::of_type(unit_type).filter(|_| needs_name).map(|own| own.name);
    let converted = Units::default().checked(unit, &Measure::In(unit_type.into()));
    if !words.si_unit.has(base)
        || converted.is_err() && words.si_name.text(base).as_deref() != wanted
    {
        let found = words.si_name.text(base).map_or_else(|| label(base), Into::into);
        return Some((
            "Units.Base",
            format!(
                "a {unit_type} must be based on {}, but is based on {found}",
                wanted.unwrap_or("an SI unit of its type")
            ),
        ));
    }
    let converted = converted.ok()?;
    let name = excerpt(converted.name());
    match Customary::named(converted.name()) {
        Some(known) if known.unit_type != unit_type => Some((
            "Units.Name",
            format!("'{name}' is a {}, but is stated as a {unit_type}", known.unit_type),
        )),
        Some(known) => {
            converted.to_si(1.0).filter(|&size| !known.has_size(size, TOLERANCE)).map(|size| {
                let [wanted, found] = [known.size, size].map(customary::shown);
                ("Units.Factor", format!("'{name}' must be {wanted} in SI, but is {found}"))
            })
        }
        None if needs_name => {
            let names = customary::UNITS
                .iter()
                .filter(|own| own.unit_type == unit_type)
                .map(|own| own.name);
            let hint = nearest(&name, names)
                .map(|near| format!("; did you mean '{near}'?"))
                .unwrap_or_default();
            Some((
                "Units.Name",
                format!(
                    "a {unit_type} must have one of the standard's names, but is '{name}'{hint}"
                ),
            ))
        }
        None => None,
    }
}
