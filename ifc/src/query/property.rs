//! Properties and quantities, as an element has them.

use std::{borrow::Cow, fmt};

use expressly_runtime::{Instance, Result, Value};

use super::Reading;
use crate::{
    QuantityKind,
    units::Units,
    vocabulary::{Words, named},
};

/// One property or quantity of an element.
#[derive(Clone, Debug)]
pub struct Property<'m> {
    pub(crate) set: Instance<'m>,
    pub(crate) set_name: Option<Cow<'m, str>>,
    pub(crate) name: Cow<'m, str>,
    pub(crate) instance: Instance<'m>,
    pub(crate) within: Option<Instance<'m>>,
    pub(crate) source: Source,
    pub(crate) content: Content<'m>,
}

/// Where an element has a property or a quantity from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// From a set that is attached to the element itself.
    Occurrence,
    /// From a set of its type object.
    Type,
}

/// What a [`Property`] holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content<'m> {
    /// An IfcPropertySingleValue, or an attribute of a set that the schema predefines.
    Single(Reading<'m>),
    /// The items that an IfcPropertyEnumeratedValue has chosen.
    Enumerated(Vec<Reading<'m>>),
    /// An IfcPropertyListValue.
    List(Vec<Reading<'m>>),
    /// An IfcPropertyBoundedValue: its lower bound, upper bound and set point, each of which may be unset.
    Bounded(Vec<Reading<'m>>),
    /// An IfcPropertyTableValue: each defining value with the defined one.
    Table(Vec<[Reading<'m>; 2]>),
    /// What an IfcPropertyReferenceValue refers to.
    Reference(Reading<'m>),
    /// An IfcPhysicalSimpleQuantity.
    Quantity(QuantityKind, Reading<'m>),
}

impl<'m> Property<'m> {
    /// The name of its set.
    pub fn set(&self) -> Option<&str> {
        self.set_name.as_deref()
    }

    /// Its name; `Whole/Part` for a part of a complex property or quantity.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The IfcSimpleProperty or IfcPhysicalSimpleQuantity; for an attribute of a predefined set, that set.
    pub fn instance(&self) -> Instance<'m> {
        self.instance
    }

    /// The set that has it.
    pub fn set_instance(&self) -> Instance<'m> {
        self.set
    }

    /// Whether it is the element's own or its type's.
    pub fn source(&self) -> Source {
        self.source
    }

    /// Its kind and values.
    pub fn content(&self) -> &Content<'m> {
        &self.content
    }

    /// Its values in a row, whatever its kind.
    pub fn readings(&self) -> &[Reading<'m>] {
        match &self.content {
            Content::Single(one) | Content::Reference(one) | Content::Quantity(_, one) => {
                std::slice::from_ref(one)
            }
            Content::Enumerated(all) | Content::List(all) | Content::Bounded(all) => all,
            Content::Table(rows) => rows.as_flattened(),
        }
    }

    /// Its value as the file states it, if it has exactly one.
    pub fn value(&self) -> Option<&Value<'m>> {
        if let [one] = self.readings() {
            Some(one.value()).filter(|value| **value != Value::Unset)
        } else {
            None
        }
    }

    /// Its value [in SI](Reading::si_value), if it has exactly one.
    pub fn si_value(&self) -> Result<Option<f64>> {
        if let [one] = self.readings() { one.si_value() } else { Ok(None) }
    }
}

/// Its values with their units: `240 mm`, `NEW, TEMPORARY`, `2 m .. 3 m`, or `1 s: 5 W, 2 s: 4 W`.
/// The alternate form has no units.
impl fmt::Display for Property<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, reading) in self.readings().iter().enumerate() {
            f.write_str(match (&self.content, at) {
                (_, 0) => "",
                (Content::Bounded(_), 1) => " .. ",
                (Content::Bounded(_), _) if *reading.value() == Value::Unset => "",
                (Content::Bounded(_), _) => ", set to ",
                (Content::Table(_), _) if at % 2 == 1 => ": ",
                _ => ", ",
            })?;
            reading.fmt(f)?;
        }
        Ok(())
    }
}

impl<'m> Content<'m> {
    /// What a simple property or quantity holds.
    pub(crate) fn of(holder: Instance<'m>, words: &Words, units: &mut Units<'m>) -> Self {
        let mut read = |value, type_name, unit: &Value<'m>| {
            Reading::new(value, type_name, holder, unit, units)
        };
        if let Some(attribute) = words.nominal_value.0.filter(|_| words.nominal_value.is_of(holder))
        {
            return Self::Single(read(
                stated(holder.get(attribute)),
                "",
                &words.single_unit.value(holder),
            ));
        }
        if let Some(simple) = words.kinds.of_quantity(holder) {
            return Self::Quantity(
                simple.kind,
                read(
                    simple.value.value(holder),
                    simple.kind.measure(),
                    &words.quantity_unit.value(holder),
                ),
            );
        }
        let get = |name: &str| {
            holder.find_attribute(name).map_or(Value::Unset, |own| stated(holder.get(own)))
        };
        let mut all = |name: &str, unit: Value<'m>| match get(name) {
            Value::Aggregate(members) => members.map(|member| read(member, "", &unit)).collect(),
            Value::Unset => Vec::new(),
            other => vec![read(other, "", &unit)],
        };
        match &*holder.entity_name() {
            "IfcPropertyEnumeratedValue" => {
                let enumeration = get("EnumerationReference").as_instance();
                Self::Enumerated(all(
                    "EnumerationValues",
                    enumeration.map_or(Value::Unset, |own| named(own, &["Unit"])),
                ))
            }
            "IfcPropertyListValue" => Self::List(all("ListValues", get("Unit"))),
            "IfcPropertyTableValue" => {
                let mut columns = [
                    all("DefiningValues", get("DefiningUnit")),
                    all("DefinedValues", get("DefinedUnit")),
                ];
                let len = columns[0].len().max(columns[1].len());
                columns
                    .iter_mut()
                    .for_each(|column| column.resize(len, read(Value::Unset, "", &Value::Unset)));
                let [defining, defined] = columns;
                Self::Table(defining.into_iter().zip(defined).map(Into::into).collect())
            }
            "IfcPropertyBoundedValue" => Self::Bounded(
                ["LowerBoundValue", "UpperBoundValue", "SetPointValue"]
                    .map(|name| read(get(name), "", &get("Unit")))
                    .into(),
            ),
            "IfcPropertyReferenceValue" => {
                Self::Reference(read(get("PropertyReference"), "", &Value::Unset))
            }
            _ => Self::Single(read(
                Value::Invalid(crate::vocabulary::label(holder).into()),
                "",
                &Value::Unset,
            )),
        }
    }
}

/// A value that could not be read is not the same as one that is unset.
fn stated(value: Result<Value<'_>>) -> Value<'_> {
    value.unwrap_or(Value::Invalid("?".into()))
}
