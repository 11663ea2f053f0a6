//! Instances, values and findings for serde.

use serde::{Serialize, Serializer, ser::SerializeMap};

use super::{Instance, Value};
use crate::{
    Finding, Logical,
    store::{
        Slot,
        cell::{Cell, Place},
    },
};

/// A map of `number`, `entity` and `attributes`, which has the explicit ones by name. A record whose
/// values do not match its attributes also has `record`, its text.
impl Serialize for Instance<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (record, shape) = (self.record(), self.shape());
        let is_whole = !shape.leaves.is_empty()
            && record.parts().1.len() == shape.fields.len()
            && !record.place().is_some_and(|place| place.is(Place::DAMAGED));
        let mut map = serializer.serialize_map(Some(if is_whole { 3 } else { 4 }))?;
        map.serialize_entry("number", &self.number())?;
        map.serialize_entry("entity", &self.entity_name())?;
        map.serialize_entry("attributes", &Attributes(*self))?;
        if !is_whole {
            map.serialize_entry("record", &self.to_string())?;
        }
        map.end()
    }
}

struct Attributes<'m>(Instance<'m>);

impl Serialize for Attributes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (store, record) = (self.0.store, self.0.record());
        let stated = record.shape().fields.iter().zip(record.parts().1);
        let explicit = stated.filter(|&(field, &cell)| !(field.derived && cell == Cell::DERIVED));
        let values = explicit.map(|(field, &cell)| {
            (field.name, Value::of(Slot { store, cell: cell.meant_in(field), ty: field.ty }))
        });
        serializer.collect_map(Vec::from_iter(values))
    }
}

/// Unset is null, and UNKNOWN and enumeration items are strings. A reference is `{"ref": 12}`, a
/// value of a SELECT `{"type": "Label", "value": "x"}`, a binary `{"binary": "0110"}`, and what
/// could not be read `{"invalid": "1.#INF"}`. An instance that a derivation made is given whole.
impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Unset => serializer.serialize_none(),
            Self::Integer(value) => value.serialize(serializer),
            Self::Real(value) => value.serialize(serializer),
            Self::Logical(Logical::Unknown) => "UNKNOWN".serialize(serializer),
            Self::Logical(value) => value.is_true().serialize(serializer),
            Self::Enumeration(item) => item.serialize(serializer),
            Self::String(text) => text.serialize(serializer),
            Self::Binary(bits) => {
                let digits: String = bits.bits().map(|bit| if bit { '1' } else { '0' }).collect();
                serializer.collect_map([("binary", digits)])
            }
            Self::Instance(derived) if derived.record().place().is_none() => {
                derived.serialize(serializer)
            }
            Self::Instance(instance) => serializer.collect_map([("ref", instance.number())]),
            Self::Aggregate(members) => serializer.collect_seq(Vec::from_iter(members.clone())),
            Self::Typed(ty, inner) => {
                let mut map = serializer.serialize_map(Some(2))?;
                map.serialize_entry("type", ty.name())?;
                map.serialize_entry("value", &**inner)?;
                map.end()
            }
            Self::Invalid(text) => serializer.collect_map([("invalid", text)]),
        }
    }
}

/// The keys of a finding in the JSON report, but for those that name its element.
impl Serialize for Finding {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(9))?;
        map.serialize_entry("severity", self.severity().as_str())?;
        map.serialize_entry("kind", self.kind().as_str())?;
        map.serialize_entry("rule", &self.rule())?;
        map.serialize_entry("instance", &self.number())?;
        map.serialize_entry("entity", &self.entity())?;
        map.serialize_entry("attribute", &self.attribute())?;
        map.serialize_entry("line", &self.line())?;
        map.serialize_entry("column", &self.column())?;
        map.serialize_entry("message", self.message())?;
        map.end()
    }
}
