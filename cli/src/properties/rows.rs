//! An object's properties as rows.

use expressly_ifc::{Content, IfcInstance, Instance, Logical, Property, Reading, Source, Value};

use crate::table::{Cell, Emit};

pub(super) fn columns(with_file: bool) -> Vec<&'static str> {
    "global_id entity name set property value unit si_value source"
        .split(' ')
        .chain(with_file.then_some("file"))
        .collect()
}

pub(super) fn emit(file: &str, object: Instance<'_>, properties: &[Property<'_>], emit: Emit<'_>) {
    let (id, entity, name) = (object.root_id(), object.entity_name(), object.root_name());
    for property in properties {
        let mut row = |[value, unit, si_value]: [Cell; 3]| {
            emit(&[
                id.as_deref().into(),
                Cell::Text(&entity),
                name.as_deref().into(),
                property.set().into(),
                Cell::Text(property.name()),
                value,
                unit,
                si_value,
                Cell::Text(if property.source() == Source::Type { "type" } else { "occurrence" }),
                Cell::Text(file),
            ])
        };
        match (property.content(), property.readings()) {
            (_, []) => row([Cell::Empty; 3]),
            (_, [one]) => {
                with_value(one, |value| row([value, unit(one).into(), si_value(one).into()]))
            }
            _ => several(property, row),
        }
    }
}

fn unit<'a>(reading: &'a Reading<'_>) -> Option<&'a str> {
    Some(reading.unit().ok()??.name())
}

fn si_value(reading: &Reading<'_>) -> Option<f64> {
    reading.si_value().ok()?
}

/// The cell for a value that has one of its own sort.
fn plain<'a>(value: &'a Value<'_>) -> Option<Cell<'a>> {
    Some(match value {
        Value::Typed(_, inner) => return plain(inner),
        Value::Unset => Cell::Empty,
        Value::Integer(number) => Cell::Integer(*number),
        Value::Real(number) => Cell::Number(*number),
        Value::Logical(truth) if *truth != Logical::Unknown => Cell::Flag(truth.is_true()),
        Value::String(text) => Cell::Text(text),
        _ => return None,
    })
}

fn with_value(reading: &Reading<'_>, row: impl FnOnce(Cell<'_>)) {
    if let Some(cell) = plain(reading.value()) {
        return row(cell);
    }
    let text = format!("{reading:#}");
    // A complex number or a compound angle is a list of numbers.
    let numbers: Option<Vec<Cell>> = members(reading.value()).and_then(|all| {
        all.map(|each| each.as_i64().map(Cell::Integer).or(each.as_f64().map(Cell::Number)))
            .collect()
    });
    row(numbers.as_deref().map_or(Cell::Text(&text), |numbers| Cell::Several(numbers, &text)))
}

fn members<'m>(value: &Value<'m>) -> Option<impl Iterator<Item = Value<'m>> + use<'m>> {
    match value {
        Value::Typed(_, inner) => members(inner),
        Value::Aggregate(all) => Some(all.clone()),
        _ => None,
    }
}

/// Bounds are the lower, the upper and any set point; a table is a list of pairs.
fn several(property: &Property<'_>, mut row: impl FnMut([Cell<'_>; 3])) {
    let readings = match (property.content(), property.readings()) {
        (Content::Bounded(_), all) if all.iter().all(|each| *each.value() == Value::Unset) => {
            return row([Cell::Empty; 3]);
        }
        (Content::Bounded(_), [bounds @ .., set_point]) if *set_point.value() == Value::Unset => {
            bounds
        }
        (_, all) => all,
    };
    let texts: Vec<String> = readings.iter().map(|each| format!("{each:#}")).collect();
    let values: Vec<Cell> = readings
        .iter()
        .zip(&texts)
        .map(|(each, text)| plain(each.value()).unwrap_or(Cell::Text(text)))
        .collect();
    let numbers: Vec<Option<f64>> = readings.iter().map(si_value).collect();
    let in_si: Vec<Cell> = numbers.iter().map(|&number| number.into()).collect();
    let mut units: Vec<&str> = Vec::new();
    for unit in readings.iter().filter_map(unit) {
        units.extend((!units.contains(&unit)).then_some(unit));
    }
    let [value_pairs, si_pairs] = [&values, &in_si]
        .map(|all| all.chunks(2).map(|pair| Cell::Several(pair, "")).collect::<Vec<_>>());
    let is_table = matches!(property.content(), Content::Table(_));
    let (values, in_si) = if is_table { (&value_pairs, &si_pairs) } else { (&values, &in_si) };
    let si_text: Vec<String> = numbers
        .iter()
        .map(|number| number.map(|own| own.to_string()).unwrap_or_default())
        .collect();
    row([
        Cell::Several(values, &format!("{property:#}")),
        (!units.is_empty()).then(|| units.join(", ")).as_deref().into(),
        numbers
            .iter()
            .any(Option::is_some)
            .then(|| si_text.join(", "))
            .as_deref()
            .map_or(Cell::Empty, |text| Cell::Several(in_si, text)),
    ])
}
