//! The kinds of quantity.

use std::fmt;

use expressly_runtime::{Instance, Schema};

use super::{Kind, Slot};

/// What a quantity measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum QuantityKind {
    /// IfcQuantityLength, in metres.
    Length,
    /// IfcQuantityArea, in square metres.
    Area,
    /// IfcQuantityVolume, in cubic metres.
    Volume,
    /// IfcQuantityCount.
    Count,
    /// IfcQuantityWeight, in kilograms.
    Weight,
    /// IfcQuantityTime, in seconds.
    Time,
    /// IfcQuantityNumber, which is new in IFC4.3.
    Number,
}

impl QuantityKind {
    pub(crate) const ALL: [Self; 7] = [
        Self::Length,
        Self::Area,
        Self::Volume,
        Self::Count,
        Self::Weight,
        Self::Time,
        Self::Number,
    ];

    /// The kind's name in lower case.
    pub fn as_str(self) -> &'static str {
        ["length", "area", "volume", "count", "weight", "time", "number"][self as usize]
    }

    /// The symbol of its SI unit; none for a count or a number.
    pub fn si_unit(self) -> Option<&'static str> {
        [Some("m"), Some("m2"), Some("m3"), None, Some("kg"), Some("s"), None][self as usize]
    }

    /// The type of its values.
    pub(crate) fn measure(self) -> &'static str {
        match self {
            Self::Length => "IfcLengthMeasure",
            Self::Area => "IfcAreaMeasure",
            Self::Volume => "IfcVolumeMeasure",
            Self::Count => "IfcCountMeasure",
            Self::Weight => "IfcMassMeasure",
            Self::Time => "IfcTimeMeasure",
            Self::Number => "IfcNumericMeasure",
        }
    }
}

impl fmt::Display for QuantityKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// One kind's entity and attributes in a release.
pub(crate) struct Simple {
    pub(crate) kind: QuantityKind,
    entity: Kind,
    pub(crate) value: Slot,
    pub(crate) formula: Slot,
}

pub(crate) struct Kinds([Simple; 7]);

impl Kinds {
    pub(crate) fn of(schema: &'static Schema) -> Self {
        Self(QuantityKind::ALL.map(|kind| {
            let entity = Kind::of(schema, &format!("IfcQuantity{kind}"));
            Simple {
                kind,
                entity,
                value: entity.slot(&format!("{kind}Value")),
                formula: entity.slot("Formula"),
            }
        }))
    }

    pub(crate) fn of_quantity(&self, quantity: Instance<'_>) -> Option<&Simple> {
        self.0.iter().find(|simple| simple.entity.has(quantity))
    }
}
