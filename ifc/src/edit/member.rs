//! The record of a property or quantity that is to hold a value.

use expressly_runtime::{AnyModel, Handle, Instance, NewValue, Result, Value, message::excerpt};

use crate::{
    Content, Property,
    sets::Form,
    units::{MONEY, Measure, Units, derived_dimensions, si},
    vocabulary::{invalid, label, named},
};

/// A simple property or quantity that is not in the model yet, without its name.
pub(super) struct Member {
    pub(super) entity: String,
    pub(super) values: Vec<(&'static str, NewValue)>,
    /// Attributes for a unit that is yet to be made, because the project has none of that type.
    units: Vec<(&'static str, String)>,
}

/// The form that a property has.
pub(super) fn form_of(property: &Property<'_>) -> Form {
    let type_of =
        |parity: Option<usize>| {
            let column = property
                .readings()
                .iter()
                .zip(0..)
                .filter(|(_, at)| parity.is_none_or(|parity| at % 2 == parity));
            column
                .into_iter()
                .find_map(|(own, _)| {
                    if let Value::Typed(ty, _) = own.value() { Some(ty.name()) } else { None }
                })
                .unwrap_or("")
        };
    match property.content() {
        Content::Single(_) => Form::Single(type_of(None)),
        Content::Enumerated(_) => Form::Enumerated(type_of(None), &[]),
        Content::List(_) => Form::List(type_of(None)),
        Content::Bounded(_) => Form::Bounded(type_of(None)),
        Content::Table(_) => Form::Table(type_of(Some(0)), type_of(Some(1))),
        Content::Reference(_) => Form::Reference(""),
        Content::Quantity(kind, _) => Form::Quantity(*kind),
    }
}

/// The form for a value where nothing else tells.
pub(super) fn form_for(value: &NewValue) -> Form {
    match value {
        NewValue::Aggregate(_) => Form::List(""),
        NewValue::Instance(_) => Form::Reference(""),
        _ => Form::Single(""),
    }
}

fn several(value: NewValue) -> Vec<NewValue> {
    match value {
        NewValue::Aggregate(members) => members,
        NewValue::Unset => Vec::new(),
        one => vec![one],
    }
}

struct Writer<'m> {
    /// The object that it is for, and the record whose place it takes.
    holder: Instance<'m>,
    old: Option<Instance<'m>>,
    member: Member,
}

impl Member {
    /// Measures in `value` are in SI.
    pub(super) fn new<'m>(
        holder: Instance<'m>,
        old: Option<Instance<'m>>,
        form: Form,
        value: NewValue,
    ) -> Result<Self> {
        let entity = form.entity();
        let old = old.filter(|old| old.entity_name() == entity);
        let mut writer =
            Writer { holder, old, member: Self { entity, values: Vec::new(), units: Vec::new() } };
        let list =
            |values: Vec<NewValue>| if values.is_empty() { NewValue::Unset } else { values.into() };
        let values = match form {
            Form::Single(ty) => {
                vec![("NominalValue", writer.column(vec![value], ty, "Unit")?.remove(0))]
            }
            Form::List(ty) => {
                vec![("ListValues", list(writer.column(several(value), ty, "Unit")?))]
            }
            Form::Enumerated(ty, items) => {
                let chosen = writer.column(several(value), ty, "")?;
                writer.ensure_among(&chosen, items)?;
                vec![("EnumerationValues", list(chosen))]
            }
            Form::Bounded(ty) => match writer.column(several(value), ty, "Unit")? {
                bounds if !(2..=3).contains(&bounds.len()) => {
                    return Err(invalid(
                        "a range takes a lower and an upper bound, and perhaps a set point",
                    ));
                }
                bounds => {
                    let has_set_point = holder
                        .schema()
                        .declaration(&writer.member.entity)?
                        .attribute("SetPointValue")
                        .is_ok();
                    let all = ["LowerBoundValue", "UpperBoundValue", "SetPointValue"]
                        .into_iter()
                        .zip(bounds.into_iter().chain([NewValue::Unset]));
                    all.filter(|(name, value)| {
                        has_set_point || *name != "SetPointValue" || *value != NewValue::Unset
                    })
                    .collect()
                }
            },
            Form::Table(defining, defined) => {
                let pair = |row| {
                    <[NewValue; 2]>::try_from(several(row))
                        .map(Into::into)
                        .map_err(|_| invalid("each row of a table takes two values"))
                };
                let (left, right): (Vec<_>, Vec<_>) = several(value)
                    .into_iter()
                    .map(pair)
                    .collect::<Result<Vec<(_, _)>>>()?
                    .into_iter()
                    .unzip();
                let (left, right) = (
                    writer.column(left, defining, "DefiningUnit")?,
                    writer.column(right, defined, "DefinedUnit")?,
                );
                vec![("DefiningValues", list(left)), ("DefinedValues", list(right))]
            }
            Form::Reference(_) => vec![("PropertyReference", value)],
            Form::Quantity(kind) => {
                let entity = holder.schema().declaration(&writer.member.entity)?;
                let value = match writer.column(vec![value], kind.measure(), "Unit")?.remove(0) {
                    NewValue::Typed(ty, inner)
                        if Measure::of(&ty) == Measure::of(kind.measure()) =>
                    {
                        *inner
                    }
                    other => other,
                };
                // The formula was that of the old value.
                let formula =
                    entity.attribute("Formula").ok().map(|_| ("Formula", NewValue::Unset));
                [(entity.attribute(&format!("{kind}Value"))?.name(), value)]
                    .into_iter()
                    .chain(formula)
                    .collect()
            }
        };
        writer.member.values.extend(values);
        Ok(writer.member)
    }

    /// Gives the record the units that its values are in, where the project has none.
    pub(super) fn add_units(&self, model: &mut AnyModel, record: Handle) -> Result<()> {
        self.units.iter().try_for_each(|(attribute, unit_type)| {
            let unit = si_unit(model, unit_type)?;
            model.set_value(record, *attribute, unit)
        })
    }
}

impl Writer<'_> {
    /// Values that share the unit in `unit_attribute`, each naming its type and converted to that unit.
    fn column(
        &mut self,
        values: Vec<NewValue>,
        usual: &'static str,
        unit_attribute: &'static str,
    ) -> Result<Vec<NewValue>> {
        let Some(first) = values.iter().find(|value| **value != NewValue::Unset) else {
            return Ok(values);
        };
        let schema = self.holder.schema();
        let ty = schema.declaration(match first {
            NewValue::Typed(own, _) => own,
            NewValue::String(text)
                if text.chars().count() > 255 && ["", "IfcLabel"].contains(&usual) =>
            {
                "IfcText"
            }
            _ if !usual.is_empty() => usual,
            NewValue::Integer(_) => "IfcInteger",
            NewValue::Real(_) => "IfcReal",
            NewValue::Logical(own) => {
                if own.is_true() || own.is_false() {
                    "IfcBoolean"
                } else {
                    "IfcLogical"
                }
            }
            _ => "IfcLabel",
        })?;
        let (measure, mut units) = (Measure::of(ty.name()), Units::default());
        let own = self.old.and_then(|old| named(old, &[unit_attribute]).as_instance());
        let own = own.and_then(|unit| units.checked(unit, &measure).ok());
        if !unit_attribute.is_empty() {
            self.member
                .values
                .push((unit_attribute, own.as_ref().map(|own| own.instance()).into()));
        }
        let unit = own.map_or_else(|| units.of_measure(&measure, self.holder), |own| Ok(Some(own)));
        let unit = unit.map_err(|fault| expressly_runtime::Error::from(&fault))?;
        let is_converted = match (&measure, &unit) {
            (Measure::In(own), _) if own == MONEY => false,
            (Measure::In(own), None)
                if !unit_attribute.is_empty()
                    && (si::SiUnit::of_type(own).is_some()
                        || derived_dimensions(own).is_some()) =>
            {
                self.member.units.push((unit_attribute, own.clone()));
                false
            }
            (Measure::In(own), None) => {
                return Err(invalid(format!(
                    "the project has no {own} for a value of {}",
                    ty.name()
                )));
            }
            (Measure::Plain, unit) => unit.as_ref().is_some_and(|own| own.to_si(1.0).is_some()),
            _ => true,
        };
        let is_whole = ty.underlying() == "INTEGER";
        let convert = |value| {
            let bare = match value {
                NewValue::Unset => return Ok(value),
                NewValue::Typed(own, _) if !own.eq_ignore_ascii_case(ty.name()) => {
                    return Err(invalid(format!(
                        "the values must be of one type, but are of {} and of {}",
                        ty.name(),
                        excerpt(&own)
                    )));
                }
                NewValue::Typed(_, inner) => *inner,
                bare => bare,
            };
            let bare = match (bare, unit.as_ref().filter(|_| is_converted)) {
                (NewValue::Integer(own), Some(unit)) => in_unit(own as f64, unit)?,
                (NewValue::Real(own), Some(unit)) => in_unit(own, unit)?,
                (bare, _) => bare,
            };
            let bare = match bare {
                NewValue::Real(own) if is_whole && own.fract() == 0.0 && own.abs() < 9e15 => {
                    NewValue::Integer(own as i64)
                }
                bare => bare,
            };
            Ok(NewValue::Typed(ty.name().into(), Box::new(bare)))
        };
        values.into_iter().map(convert).collect()
    }

    /// The items must be those of the record's own enumeration, or else of the standard's.
    fn ensure_among(&mut self, chosen: &[NewValue], standard: &[&str]) -> Result<()> {
        let enumeration =
            self.old.and_then(|old| named(old, &["EnumerationReference"]).as_instance());
        self.member.values.push(("EnumerationReference", enumeration.into()));
        let items: Vec<String> = match enumeration.map(|own| named(own, &["EnumerationValues"])) {
            Some(Value::Aggregate(items)) => {
                items.filter_map(|item| item.as_str().map(Into::into)).collect()
            }
            _ => standard.iter().map(|&item| item.into()).collect(),
        };
        for value in chosen.iter().filter(|_| !items.is_empty()) {
            if let NewValue::Typed(_, inner) = value
                && let NewValue::String(item) = &**inner
                && !items.contains(item)
            {
                return Err(invalid(format!(
                    "'{}' is none of {}",
                    excerpt(item),
                    excerpt(&items.join(", "))
                )));
            }
        }
        Ok(())
    }
}

fn in_unit(si_value: f64, unit: &crate::Unit<'_>) -> Result<NewValue> {
    let converted = unit.in_unit(si_value).map(NewValue::Real);
    converted.ok_or_else(|| {
        invalid(format!("the unit {} does not convert from SI", label(unit.instance())))
    })
}

/// The coherent SI unit of a type: the model's own if it is a named one, or else a new one.
fn si_unit(model: &mut AnyModel, unit_type: &str) -> Result<Handle> {
    let item = |name: &str| NewValue::Enumeration(name.to_owned().into());
    if let Some(unit) = si::SiUnit::of_type(unit_type) {
        let prefix = (unit.name == "GRAM").then_some("KILO");
        let wanted = [("UnitType", Some(unit_type)), ("Prefix", prefix), ("Name", Some(unit.name))];
        let is_it = |own: &Instance| {
            wanted.iter().all(|(name, value)| named(*own, &[name]).as_str() == *value)
        };
        let existing = model.instances_of("IfcSIUnit")?.find(is_it).map(|own| own.handle());
        return existing.map_or_else(
            || {
                model
                    .create("IfcSIUnit", wanted.map(|(name, value)| (name, value.map(item).into())))
            },
            Ok,
        );
    }
    let mut elements = Vec::new();
    for (base, exponent) in si::BASE
        .into_iter()
        .zip(derived_dimensions(unit_type).unwrap_or_default())
        .filter(|own| own.1 != 0)
    {
        let unit = si_unit(model, base)?;
        elements.push(model.create(
            "IfcDerivedUnitElement",
            [("Unit", unit.into()), ("Exponent", i64::from(exponent).into())],
        )?);
    }
    // The schema takes no derived unit that is only another unit, so the second of a permeability is squared and divided.
    if let [only] = elements[..]
        && named(model.instance(only)?, &["Exponent"]).as_i64() == Some(1)
    {
        elements.push(model.duplicate(only)?);
        elements
            .iter()
            .zip([2, -1])
            .try_for_each(|(&element, exponent)| model.set_value(element, "Exponent", exponent))?;
    }
    model.create("IfcDerivedUnit", [("Elements", elements.into()), ("UnitType", item(unit_type))])
}
