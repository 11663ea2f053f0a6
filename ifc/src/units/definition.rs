//! Reading how a model defines a unit.

use std::sync::Arc;

use expressly_runtime::{Instance, Value};
use foldhash::{HashMap, HashSet};

use super::si::{PREFIXES, Scale, UNITS};
use crate::vocabulary::{Words, label, named, text};

/// `Ok(None)` is a unit with no relation to SI, such as "bag"; an error says what is wrong with the unit.
pub(super) type Conversion = Result<Option<Scale>, Arc<str>>;

/// An SI unit's symbol, such as `mm3`, a product of such, or another unit's name.
pub(super) fn name(unit: Instance<'_>) -> String {
    let words = Words::around(unit);
    if !words.unit_elements.is_of(unit) {
        return simple_name(unit);
    }
    let factor = |element| {
        let name = words.element_unit.one(element).map_or("?".into(), simple_name);
        match words.element_exponent.value(element).as_i64().unwrap_or(0) {
            1 => name,
            power if name.ends_with(['2', '3']) || name.contains(' ') => format!("({name}){power}"),
            power => format!("{name}{power}"),
        }
    };
    words.unit_elements.many(unit).map(factor).collect::<Vec<_>>().join(" ")
}

fn simple_name(unit: Instance<'_>) -> String {
    let words = Words::around(unit);
    let symbol = || {
        let name = words.si_name.text(unit)?;
        Some([prefix(unit)?.0, UNITS.iter().find(|known| known.name == name)?.symbol].concat())
    };
    let name = if words.si_unit.has(unit) {
        symbol()
    } else {
        text(named(unit, &["Name", "Currency"])).map(Into::into)
    };
    name.unwrap_or_else(|| label(unit))
}

/// The symbol and the power of ten; `None` if it cannot be read.
fn prefix(unit: Instance<'_>) -> Option<(&'static str, i32)> {
    match Words::around(unit).si_prefix.value(unit) {
        Value::Unset => Some(("", 0)),
        given => PREFIXES
            .iter()
            .find(|known| given.as_str() == Some(known.0))
            .map(|known| (known.1, known.2)),
    }
}

/// Follows the units that this one is defined by, however long their chain.
pub(super) fn conversion<'m>(
    unit: Instance<'m>,
    known: &mut HashMap<Instance<'m>, Conversion>,
) -> Conversion {
    if let Some(known) = known.get(&unit) {
        return known.clone();
    }
    let (mut pending, mut open) = (vec![unit], HashSet::default());
    while let Some(&next) = pending.last() {
        let (own, parts) = definition(next);
        let waiting: Vec<Instance> =
            parts.iter().map(|part| part.0).filter(|part| !known.contains_key(part)).collect();
        if open.insert(next) && !waiting.is_empty() {
            pending.extend(waiting.into_iter().filter(|part| !open.contains(part)));
            continue;
        }
        let combine = |so_far: Option<Scale>, (part, exponent): &(Instance<'m>, i32)| {
            let cycle =
                || Err(format!("the unit {} is defined by a cycle of units", label(next)).into());
            Ok(so_far
                .zip(known.get(part).cloned().unwrap_or_else(cycle)?)
                .map(|(scale, part)| scale.times(part, *exponent)))
        };
        let conversion = own.and_then(|own| parts.iter().try_fold(own, combine));
        known.entry(next).or_insert(conversion);
        pending.pop();
    }
    known[&unit].clone()
}

/// A unit's own scale, and the units that it multiplies that by, with their exponents.
fn definition(unit: Instance<'_>) -> (Conversion, Vec<(Instance<'_>, i32)>) {
    let words = Words::around(unit);
    let damaged = |what: &str| {
        (Err(format!("the unit {} has no usable {what}", label(unit)).into()), Vec::new())
    };
    if words.si_unit.has(unit) {
        let name = words.si_name.text(unit).unwrap_or_default();
        return match (UNITS.iter().find(|known| known.name == name), prefix(unit)) {
            (Some(known), Some((_, power))) => (Ok(Some(known.scale(power))), Vec::new()),
            (None, _) => damaged("name"),
            (_, None) => damaged("prefix"),
        };
    }
    if words.converted_unit.has(unit) {
        let parts = |measure| {
            words.measure_value.value(measure).as_f64().zip(words.measure_unit.one(measure))
        };
        return match words.conversion.one(unit).and_then(parts) {
            // Exporters do not agree on the sign of an offset, or on the unit that it is in.
            _ if words
                .conversion_offset
                .value(unit)
                .as_f64()
                .is_some_and(|offset| offset != 0.0) =>
            {
                (Ok(None), Vec::new())
            }
            Some((factor, base)) if factor > 0.0 => {
                (Ok(Some(Scale::scaled(factor))), vec![(base, 1)])
            }
            _ => damaged("conversion factor"),
        };
    }
    let element = |element| {
        Some((
            words.element_unit.one(element)?,
            words.element_exponent.value(element).as_i64()?.try_into().ok()?,
        ))
    };
    match words.unit_elements.many(unit).map(element).collect::<Option<Vec<_>>>() {
        Some(parts) => (Ok((!parts.is_empty()).then_some(Scale::ONE)), parts),
        None => damaged("elements"),
    }
}
