//! Units: what each is called, and how its values convert to SI.

use std::sync::Arc;

use expressly_runtime::{AnyModel, Instance};
use foldhash::{HashMap, HashSet};

use super::QuantityKind;
use crate::vocabulary::{Kind, Slot, label};

const PREFIXES: [(&str, &str, i32); 16] = [
    ("EXA", "E", 18),
    ("PETA", "P", 15),
    ("TERA", "T", 12),
    ("GIGA", "G", 9),
    ("MEGA", "M", 6),
    ("KILO", "k", 3),
    ("HECTO", "h", 2),
    ("DECA", "da", 1),
    ("DECI", "d", -1),
    ("CENTI", "c", -2),
    ("MILLI", "m", -3),
    ("MICRO", "u", -6),
    ("NANO", "n", -9),
    ("PICO", "p", -12),
    ("FEMTO", "f", -15),
    ("ATTO", "a", -18),
];

/// Name, symbol, the power that a prefix is raised to, the power of ten to SI, and dimensions.
const SI_UNITS: [(&str, &str, i32, i32, [i32; 3]); 5] = [
    ("METRE", "m", 1, 0, [1, 0, 0]),
    ("SQUARE_METRE", "m2", 2, 0, [2, 0, 0]),
    ("CUBIC_METRE", "m3", 3, 0, [3, 0, 0]),
    ("GRAM", "g", 1, -3, [0, 1, 0]),
    ("SECOND", "s", 1, 0, [0, 0, 1]),
];

/// How a unit's values become SI values.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    factor: f64,
    /// Kept apart from the factor, because dividing by a power of ten is exact more often.
    ten_power: i32,
    pub(super) dimensions: [i32; 3],
}

impl Scale {
    const ONE: Self = Self { factor: 1.0, ten_power: 0, dimensions: [0; 3] };

    pub(super) fn apply(self, value: f64) -> f64 {
        let power = 10f64.powi(self.ten_power.saturating_abs());
        if self.ten_power < 0 { value * self.factor / power } else { value * self.factor * power }
    }

    fn times(self, other: Self, exponent: i32) -> Self {
        let add = |own: i32, other: i32| own.saturating_add(other.saturating_mul(exponent));
        Self {
            factor: self.factor * other.factor.powi(exponent),
            ten_power: add(self.ten_power, other.ten_power),
            dimensions: std::array::from_fn(|at| add(self.dimensions[at], other.dimensions[at])),
        }
    }
}

/// `Ok(None)` is a unit with no relation to SI, such as "bag"; an error says what is wrong with the unit.
pub(super) type Conversion = Result<Option<Scale>, Arc<str>>;

pub(super) struct Units<'m> {
    si: Kind,
    prefix: Slot,
    si_name: Slot,
    converted: Kind,
    factor: Slot,
    offset: Slot,
    value: Slot,
    base: Slot,
    elements: Slot,
    element_unit: Slot,
    exponent: Slot,
    /// A valid model has one unit of a kind at most.
    project: HashMap<QuantityKind, Vec<Instance<'m>>>,
    known: HashMap<Instance<'m>, Conversion>,
    names: HashMap<Instance<'m>, Arc<str>>,
}

impl<'m> Units<'m> {
    pub(super) fn new(model: &'m AnyModel) -> Self {
        let schema = model.schema();
        let slot = |entity, name| Slot::of(schema, entity, name);
        let (context, units, unit_type) = (
            slot("IfcProject", "UnitsInContext"),
            slot("IfcUnitAssignment", "Units"),
            slot("IfcNamedUnit", "UnitType"),
        );
        let projects = Kind::of(schema, "IfcProject").all(model);
        let all: Vec<Instance> = projects
            .filter_map(|project| context.one(project))
            .flat_map(|assignment| units.many(assignment))
            .collect();
        let assigned = |kind: QuantityKind| {
            let wanted = kind.measure()?.unit_type;
            let is_wanted =
                |unit: &Instance| unit_type.text(*unit).is_some_and(|own| own == wanted);
            Some((kind, all.iter().copied().filter(is_wanted).collect()))
        };
        Self {
            si: Kind::of(schema, "IfcSIUnit"),
            prefix: slot("IfcSIUnit", "Prefix"),
            si_name: slot("IfcSIUnit", "Name"),
            converted: Kind::of(schema, "IfcConversionBasedUnit"),
            factor: slot("IfcConversionBasedUnit", "ConversionFactor"),
            offset: slot("IfcConversionBasedUnitWithOffset", "ConversionOffset"),
            value: slot("IfcMeasureWithUnit", "ValueComponent"),
            base: slot("IfcMeasureWithUnit", "UnitComponent"),
            elements: slot("IfcDerivedUnit", "Elements"),
            element_unit: slot("IfcDerivedUnitElement", "Unit"),
            exponent: slot("IfcDerivedUnitElement", "Exponent"),
            project: QuantityKind::ALL.into_iter().filter_map(assigned).collect(),
            known: HashMap::default(),
            names: HashMap::default(),
        }
    }

    /// The project's unit. If it states several that differ, the error is two of them.
    pub(super) fn of_project(
        &mut self,
        kind: QuantityKind,
    ) -> Result<Option<Instance<'m>>, [Instance<'m>; 2]> {
        let mut stated = self.project.remove(&kind).unwrap_or_default();
        if let [first, _, ..] = stated[..] {
            let mut meaning = |unit| {
                let scale = self.conversion(unit).ok().flatten();
                scale.map(|scale| scale.apply(1.0)).ok_or_else(|| self.name(unit))
            };
            let expected = meaning(first);
            let rival = stated.iter().copied().find(|&unit| meaning(unit) != expected);
            stated = [first].into_iter().chain(rival).collect();
        }
        match self.project.entry(kind).or_insert(stated)[..] {
            [first, rival] => Err([first, rival]),
            ref one => Ok(one.first().copied()),
        }
    }

    /// An SI unit's symbol, such as `mm3`, or another unit's name.
    pub(super) fn name(&mut self, unit: Instance<'m>) -> Arc<str> {
        let (prefix, si_name) = (self.prefix, self.si_name);
        let name = || {
            if matches!(prefix.value(unit), expressly_runtime::Value::Invalid(_)) {
                return label(unit).into();
            }
            let (prefix, name) =
                (prefix.text(unit).unwrap_or_default(), si_name.text(unit).unwrap_or_default());
            match SI_UNITS.iter().find(|known| known.0 == name) {
                Some(known) => [
                    PREFIXES.iter().find(|known| known.0 == prefix).map_or("", |known| known.1),
                    known.1,
                ]
                .concat()
                .into(),
                None if !name.is_empty() => [prefix, name].concat().to_lowercase().into(),
                None => unit
                    .get("Name")
                    .ok()
                    .and_then(|name| name.as_str().map(Arc::from))
                    .unwrap_or_else(|| label(unit).into()),
            }
        };
        self.names.entry(unit).or_insert_with(name).clone()
    }

    /// Follows the units that this one is defined by, however long their chain.
    pub(super) fn conversion(&mut self, unit: Instance<'m>) -> Conversion {
        if let Some(known) = self.known.get(&unit) {
            return known.clone();
        }
        let (mut pending, mut open) = (vec![unit], HashSet::default());
        while let Some(&next) = pending.last() {
            let (own, parts) = self.definition(next);
            let waiting: Vec<Instance> = parts
                .iter()
                .map(|part| part.0)
                .filter(|part| !self.known.contains_key(part))
                .collect();
            if open.insert(next) && !waiting.is_empty() {
                pending.extend(waiting.into_iter().filter(|part| !open.contains(part)));
                continue;
            }
            let combine = |so_far: Option<Scale>, (part, exponent): &(Instance<'m>, i32)| {
                let cycle = || {
                    Err(format!("the unit {} is defined by a cycle of units", label(next)).into())
                };
                Ok(so_far
                    .zip(self.known.get(part).cloned().unwrap_or_else(cycle)?)
                    .map(|(scale, part)| scale.times(part, *exponent)))
            };
            let conversion = own.and_then(|own| parts.iter().try_fold(own, combine));
            self.known.entry(next).or_insert(conversion);
            pending.pop();
        }
        self.known[&unit].clone()
    }

    /// A unit's own scale, and the units that it multiplies that by, with their exponents.
    fn definition(&self, unit: Instance<'m>) -> (Conversion, Vec<(Instance<'m>, i32)>) {
        let damaged = |what: &str| {
            (Err(format!("the unit {} has no usable {what}", label(unit)).into()), Vec::new())
        };
        if self.si.has(unit) {
            let Some(name) = self.si_name.text(unit) else { return damaged("name") };
            let prefix = match self.prefix.value(unit) {
                expressly_runtime::Value::Unset => 0,
                given
                    if let Some(known) =
                        PREFIXES.iter().find(|known| given.as_str() == Some(known.0)) =>
                {
                    known.2
                }
                _ => return damaged("prefix"),
            };
            // Any other SI unit measures something that no quantity does.
            let (_, _, power, to_si, dimensions) = SI_UNITS
                .into_iter()
                .find(|known| known.0 == name)
                .unwrap_or(("", "", 1, 0, [i32::MIN; 3]));
            return (
                Ok(Some(Scale { factor: 1.0, ten_power: prefix * power + to_si, dimensions })),
                Vec::new(),
            );
        }
        if self.converted.has(unit) {
            let measure = self.factor.one(unit);
            return match measure
                .and_then(|measure| self.value.value(measure).as_f64().zip(self.base.one(measure)))
            {
                // With an offset, amounts do not scale.
                _ if self.offset.value(unit).as_f64().is_some_and(|offset| offset != 0.0) => {
                    (Ok(None), Vec::new())
                }
                Some((factor, base)) if factor > 0.0 => {
                    (Ok(Some(Scale { factor, ..Scale::ONE })), vec![(base, 1)])
                }
                _ => damaged("conversion factor"),
            };
        }
        let element = |element| {
            Some((
                self.element_unit.one(element)?,
                self.exponent.value(element).as_i64()?.try_into().ok()?,
            ))
        };
        match self.elements.many(unit).map(element).collect::<Option<Vec<_>>>() {
            Some(parts) => (Ok((!parts.is_empty()).then_some(Scale::ONE)), parts),
            None => damaged("elements"),
        }
    }
}
