//! The kinds of quantity.

use std::fmt;

use expressly_runtime::{Instance, Schema};

use crate::vocabulary::{Kind, Slot};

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
        self.measure().map(|measure| measure.symbol)
    }

    pub(super) fn measure(self) -> Option<Measure> {
        let (unit_type, symbol, dimensions) = match self {
            Self::Length => ("LENGTHUNIT", "m", [1, 0, 0]),
            Self::Area => ("AREAUNIT", "m2", [2, 0, 0]),
            Self::Volume => ("VOLUMEUNIT", "m3", [3, 0, 0]),
            Self::Weight => ("MASSUNIT", "kg", [0, 1, 0]),
            Self::Time => ("TIMEUNIT", "s", [0, 0, 1]),
            Self::Count | Self::Number => return None,
        };
        Some(Measure { unit_type, symbol, dimensions })
    }
}

impl fmt::Display for QuantityKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

pub(super) struct Measure {
    pub(super) unit_type: &'static str,
    pub(super) symbol: &'static str,
    /// The exponents of length, mass and time.
    pub(super) dimensions: [i32; 3],
}

/// One kind's entity and attributes in a release.
pub(crate) struct Simple {
    pub(crate) kind: QuantityKind,
    entity: Kind,
    pub(super) value: Slot,
    pub(super) formula: Slot,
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
