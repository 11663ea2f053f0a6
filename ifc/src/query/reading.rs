//! A value with its unit.

use std::fmt;

use expressly_runtime::{Instance, Result, Value};

use crate::{
    Unit,
    units::{Fault, Stated, Units},
    vocabulary::{invalid, label},
};

/// A value as the model states it, with its unit.
#[derive(Clone, Debug)]
pub struct Reading<'m> {
    value: Value<'m>,
    holder: Instance<'m>,
    pub(crate) unit: Stated<'m>,
    /// Whether it means nothing without a unit.
    pub(crate) is_measure: bool,
}

impl<'m> Reading<'m> {
    /// `type_name` is for a value that does not name its type, and `unit` is what `holder` gives as that.
    pub(crate) fn new(
        value: Value<'m>,
        type_name: &'static str,
        holder: Instance<'m>,
        unit: &Value<'m>,
        units: &mut Units<'m>,
    ) -> Self {
        let type_name = if let Value::Typed(own, _) = &value { own.name() } else { type_name };
        let Some(number) = value.as_f64() else {
            return Self { value, holder, unit: Ok(None), is_measure: false };
        };
        let unit = match units.of_value(type_name, holder, unit) {
            Ok(Some(unit)) if unit.to_si(number).is_some_and(|si_value| !si_value.is_finite()) => {
                let message = format!("the value of {} is too large to convert", label(holder));
                Err(Fault {
                    culprit: holder,
                    message: message.into(),
                    name: Some(unit.name().into()),
                })
            }
            unit => unit,
        };
        Self { value, holder, unit, is_measure: units.is_measure(type_name, holder) }
    }

    /// The value in the file. That of a property names its type, which `as_f64` and the like see through.
    pub fn value(&self) -> &Value<'m> {
        &self.value
    }

    /// A number's own unit, or else the project's for its type; `None` where the model states none.
    /// It is an error if that unit is damaged, measures something else, or conflicts with another.
    pub fn unit(&self) -> Result<Option<&Unit<'m>>> {
        Ok(self.unit.as_ref()?.as_ref())
    }

    /// A measure in its [SI unit](Unit::to_si), or a plain number as it is. `None` for what is no
    /// number, and for a measure whose unit is not stated or has no relation to SI.
    pub fn si_value(&self) -> Result<Option<f64>> {
        Ok(match (self.value.as_f64(), self.unit()?) {
            (Some(number), Some(unit)) => unit.to_si(number),
            (number, _) => number.filter(|_| !self.is_measure),
        })
    }

    /// The number in SI, or an amount of money as it is stated.
    pub(crate) fn number(&self) -> Result<Option<f64>> {
        match (self.si_value()?, self.unit()?) {
            _ if matches!(self.value, Value::Typed(own, _) if own.name() == "IfcMonetaryMeasure") => {
                Ok(self.value.as_f64())
            }
            (None, None) if self.is_measure => Err(invalid(format!(
                "the model states no unit for {}, so its value {self} has no meaning in SI",
                label(self.holder)
            ))),
            (None, Some(_)) => Err(invalid(format!(
                "the value {self} of {} does not convert to SI",
                label(self.holder)
            ))),
            (si_value, _) => Ok(si_value),
        }
    }
}

fn show(value: &Value<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    match value {
        Value::Unset => Ok(()),
        Value::Integer(value) => write!(f, "{value}"),
        Value::Real(value) => write!(f, "{value}"),
        Value::Logical(value) => write!(f, "{value}"),
        Value::Enumeration(text) => f.write_str(text),
        Value::String(text) | Value::Invalid(text) => f.write_str(text),
        Value::Typed(_, inner) => show(inner, f),
        Value::Instance(instance) => f.write_str(&label(*instance)),
        Value::Aggregate(members) => members.clone().enumerate().try_for_each(|(at, member)| {
            f.write_str(if at == 0 { "" } else { " " })?;
            show(&member, f)
        }),
        Value::Binary(bits) => write!(f, "{bits:?}"),
        other => write!(f, "{other:?}"),
    }
}

/// The stated value and its unit, such as `240 mm`; nothing if it is unset. The alternate form has no unit.
impl fmt::Display for Reading<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(&self.value, f)?;
        match &self.unit {
            Ok(Some(unit)) if !f.alternate() => write!(f, " {}", unit.name()),
            _ => Ok(()),
        }
    }
}
