//! Units: which one a value is in, what it is called, and how it converts to SI.

pub(crate) mod customary;
mod definition;
mod measure;
pub(crate) mod si;

use std::{fmt, sync::Arc};

use expressly_runtime::{Error, Instance, Result, Value};
use foldhash::HashMap;

pub(crate) use self::measure::{MONEY, Measure, derived_dimensions};
use self::{definition::Conversion, si::Scale};
use crate::vocabulary::{Words, invalid, label};

/// A unit of a model.
#[derive(Clone, Debug)]
pub struct Unit<'m> {
    instance: Instance<'m>,
    pub(crate) name: Arc<str>,
    scale: Option<Scale>,
}

impl<'m> Unit<'m> {
    /// The IfcUnit in the model.
    pub fn instance(&self) -> Instance<'m> {
        self.instance
    }

    /// A symbol such as `mm3` or `kg s-3 K-1`, or a name such as `foot` or `EUR`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A value of this unit in the coherent SI unit: metres, kilograms, seconds, kelvins, radians
    /// and their products. `None` if the unit has no relation to SI, such as a currency.
    pub fn to_si(&self, value: f64) -> Option<f64> {
        self.scale.map(|scale| scale.apply(value))
    }

    /// The reverse of [`to_si`](Self::to_si).
    pub fn in_unit(&self, si_value: f64) -> Option<f64> {
        self.scale.map(|scale| scale.revert(si_value))
    }

    /// Whether the same number means the same in both.
    pub(crate) fn equals(&self, other: &Unit<'_>) -> bool {
        match (self.scale, other.scale) {
            (Some(own), Some(other)) => [0.0, 1.0].iter().all(|&value| {
                let (own, other) = (own.apply(value), other.apply(value));
                (own - other).abs() <= own.abs() * 1e-9
            }),
            (None, None) => self.name == other.name,
            _ => false,
        }
    }
}

impl fmt::Display for Unit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name)
    }
}

/// What is wrong with the unit of a value.
#[derive(Clone, Debug)]
pub(crate) struct Fault<'m> {
    pub(crate) culprit: Instance<'m>,
    pub(crate) message: Arc<str>,
    /// The name of the unit, if it is known which one is meant.
    pub(crate) name: Option<Arc<str>>,
}

impl From<&Fault<'_>> for Error {
    fn from(fault: &Fault<'_>) -> Self {
        invalid(&*fault.message)
    }
}

/// The unit of a value; `Ok(None)` where the model states none.
pub(crate) type Stated<'m> = std::result::Result<Option<Unit<'m>>, Fault<'m>>;

/// Works out the units of one model, each once.
#[derive(Default)]
pub(crate) struct Units<'m> {
    /// By the name of a measure type.
    project: HashMap<&'static str, (Measure, Stated<'m>)>,
    conversions: HashMap<Instance<'m>, Conversion>,
    names: HashMap<Instance<'m>, Arc<str>>,
}

/// The units that the model of `any` assigns to its project.
pub(crate) fn assigned(any: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
    let words = Words::around(any);
    let projects = words.project.0.into_iter().flat_map(move |project| any.fellows(project));
    projects
        .filter_map(|project| words.units_in_context.one(project))
        .flat_map(|all| words.assigned_units.many(all))
}

/// An item of IfcUnitEnum or IfcDerivedUnitEnum.
pub(crate) fn unit_type(unit: Instance<'_>) -> Option<&'static str> {
    let words = Words::around(unit);
    match [words.named_unit_type, words.derived_unit_type].into_iter().find(|slot| slot.is_of(unit))
    {
        Some(slot) if let Value::Enumeration(item) = slot.value(unit) => Some(item),
        _ => words.currency.is_of(unit).then_some(MONEY),
    }
}

impl<'m> Units<'m> {
    /// The unit of a value of the type `type_name`: `own` if `holder` gives one, or else the project's.
    pub(crate) fn of_value(
        &mut self,
        type_name: &'static str,
        holder: Instance<'m>,
        own: &Value<'m>,
    ) -> Stated<'m> {
        match own {
            Value::Unset => self.of_project(type_name, holder).1.clone(),
            Value::Instance(unit) => {
                let measure = self.of_project(type_name, holder).0.clone();
                self.checked(*unit, &measure).map(Some)
            }
            // A unit that is given but cannot be read must not fall back on the project's.
            _ => Err(Fault {
                culprit: holder,
                message: format!("the unit of {} cannot be read", label(holder)).into(),
                name: None,
            }),
        }
    }

    /// Whether the values of a type need a unit.
    pub(crate) fn is_measure(&mut self, type_name: &'static str, any: Instance<'m>) -> bool {
        self.of_project(type_name, any).0 != Measure::Plain
    }

    fn of_project(&mut self, type_name: &'static str, any: Instance<'m>) -> &(Measure, Stated<'m>) {
        if !self.project.contains_key(type_name) {
            let measure = Measure::of(type_name);
            let unit = self.of_measure(&measure, any);
            self.project.insert(type_name, (measure, unit));
        }
        &self.project[type_name]
    }

    /// The project's unit. It is a fault if it states several that differ.
    pub(crate) fn of_measure(&mut self, measure: &Measure, any: Instance<'m>) -> Stated<'m> {
        let Measure::In(wanted) = measure else { return Ok(None) };
        let mut all = assigned(any).filter(|&unit| unit_type(unit) == Some(wanted));
        let Some(first) = all.next().map(|unit| self.checked(unit, measure)).transpose()? else {
            return Ok(None);
        };
        match all.find(|&unit| !self.checked(unit, measure).is_ok_and(|unit| unit.equals(&first))) {
            None => Ok(Some(first)),
            Some(rival) => {
                let message = format!(
                    "the project's {wanted} is both {} and {}",
                    label(first.instance),
                    label(rival)
                );
                Err(Fault { culprit: rival, message: message.into(), name: None })
            }
        }
    }

    /// A unit, which must be one for this measure.
    pub(crate) fn checked(
        &mut self,
        instance: Instance<'m>,
        measure: &Measure,
    ) -> std::result::Result<Unit<'m>, Fault<'m>> {
        let name =
            self.names.entry(instance).or_insert_with(|| definition::name(instance).into()).clone();
        let fault = |message| Fault { culprit: instance, message, name: Some(name.clone()) };
        let mut scale = definition::conversion(instance, &mut self.conversions).map_err(fault)?;
        if let (Measure::In(wanted), Some(own)) = (measure, scale) {
            // An angle is a ratio, so a derived unit may have one or not.
            let is_named = si::SiUnit::of_type(wanted).is_some();
            let compared = if is_named { 8 } else { 7 };
            match measure::expected_dimensions(wanted) {
                Some(expected) if expected[..compared] == own.dimensions[..compared] => {}
                Some(_) if is_named => {
                    return Err(fault(
                        format!(
                            "the unit {} is used as a {wanted}, which it is not",
                            label(instance)
                        )
                        .into(),
                    ));
                }
                // Exporters define decibels and the like as they see fit, and those do not scale.
                _ => scale = None,
            }
        }
        Ok(Unit { instance, name, scale })
    }
}

/// The project's units, in the order in which it assigns them.
pub(crate) fn of_project(any: Instance<'_>) -> Result<Vec<Unit<'_>>> {
    let mut units = Units::default();
    let measure = |unit| {
        unit_type(unit)
            .filter(|&own| own != "USERDEFINED")
            .map_or(Measure::Plain, |own| Measure::In(own.into()))
    };
    assigned(any)
        .map(|unit| units.checked(unit, &measure(unit)).map_err(|fault| (&fault).into()))
        .collect()
}
