//! The units that totals are given in.

use expressly_runtime::AnyModel;

use super::{QuantityKind, element::Measured};
use crate::{
    IfcModelQuery, Unit,
    units::customary::{self, FOOT, POUND},
};

/// Exporters round factors, some of them to three digits.
const TOLERANCE: f64 = 0.005;

/// The units of a take-off's totals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnitSystem {
    /// m, m2, m3, kg and s.
    #[default]
    Si,
    /// For each kind, the unit of the first project that states one; or else SI.
    Project,
    /// ft, ft2, ft3, lb and s.
    Imperial,
}

/// For each kind whose totals are not in SI, their unit with its size.
#[derive(Clone, Debug)]
pub(super) struct TotalUnits([Option<(String, f64)>; 7]);

/// The symbol that a unit's name stands for, its size by that name, and whether its factor agrees.
pub(super) fn by_name(unit: &Unit<'_>, kind: QuantityKind) -> Option<(String, f64, bool)> {
    let power =
        1 + i32::from(kind == QuantityKind::Area) + 2 * i32::from(kind == QuantityKind::Volume);
    let (symbol, size) = customary::meant_by(unit.name(), power)?;
    Some((symbol, size, (unit.to_si(1.0)? / size - 1.0).abs() <= TOLERANCE))
}

impl TotalUnits {
    pub(super) fn new<'m>(
        system: UnitSystem,
        models: impl Iterator<Item = &'m AnyModel> + Clone,
    ) -> Self {
        let of_project = |kind: QuantityKind| {
            let unit = models.clone().find_map(|model| model.unit(kind.measure()).ok()?)?;
            let symbol = by_name(&unit, kind).filter(|own| own.2).map(|own| own.0);
            Some((
                symbol.unwrap_or_else(|| unit.name().into()),
                unit.to_si(1.0).filter(|size| *size > 0.0)?,
            ))
        };
        Self(QuantityKind::ALL.map(|kind| match (system, kind) {
            (UnitSystem::Project, _) => kind.si_unit().and_then(|_| of_project(kind)),
            (UnitSystem::Imperial, QuantityKind::Length) => Some(("ft".into(), FOOT)),
            (UnitSystem::Imperial, QuantityKind::Area) => Some(("ft2".into(), FOOT.powi(2))),
            (UnitSystem::Imperial, QuantityKind::Volume) => Some(("ft3".into(), FOOT.powi(3))),
            (UnitSystem::Imperial, QuantityKind::Weight) => Some(("lb".into(), POUND)),
            _ => None,
        }))
    }

    /// The unit in which a quantity is totalled, and what its summand is to be divided by for that.
    pub(super) fn of<'a>(&'a self, measured: &'a Measured<'_>) -> (Option<&'a str>, Option<f64>) {
        match &self.0[measured.kind as usize] {
            Some((name, size)) if measured.si_value.is_some() => (Some(name), Some(*size)),
            _ => (measured.summand().0, None),
        }
    }
}

/// A value in a unit of that size, without the last digit, which the way through SI has blurred.
pub(super) fn converted(value: f64, size: Option<f64>) -> f64 {
    size.map_or(value, |size| format!("{:.14e}", value / size).parse().unwrap_or(value / size))
}
