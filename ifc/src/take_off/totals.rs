//! Totals. Only what is alike is added: the same set, method, quantity, kind and unit.

use foldhash::HashMap;

use super::{Element, QuantityKind, TakeOff};

/// Something to group totals by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GroupBy {
    /// The element's entity.
    Entity,
    /// The name of its type object.
    Type,
    /// The name of its storey.
    Storey,
    /// The names of its materials.
    Material,
}

impl GroupBy {
    /// An element's value for this grouping.
    pub fn of<'a>(self, element: &'a Element<'_>) -> Option<&'a str> {
        match self {
            Self::Entity => Some(element.entity()),
            Self::Type => element.type_name(),
            Self::Storey => element.storey(),
            Self::Material => element.material(),
        }
    }
}

/// The sum of one quantity over one group of elements.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Total<'a> {
    /// The elements' value for each grouping that was asked for.
    pub group: Vec<Option<&'a str>>,
    /// The name of the quantity set.
    pub set: Option<&'a str>,
    /// Its method of measurement.
    pub method: Option<&'a str>,
    /// The name of the quantity.
    pub quantity: &'a str,
    /// What it measures.
    pub kind: QuantityKind,
    /// The SI unit, or the stated unit where that does not convert.
    pub unit: Option<&'a str>,
    /// `None` where the model states no sound unit, because such values cannot be known to be alike,
    /// and where the sum is too large for an `f64`.
    pub sum: Option<f64>,
    /// How many elements have the quantity.
    pub elements: usize,
}

impl TakeOff<'_> {
    /// The totals, sorted by group, set, method and quantity. Each element counts once in each.
    pub fn totals(&self, group_by: &[GroupBy]) -> Vec<Total<'_>> {
        let (mut groups, mut sums) = (HashMap::default(), HashMap::default());
        for element in self.elements() {
            let (group, next): (Vec<_>, _) =
                (group_by.iter().map(|by| by.of(element)).collect(), groups.len());
            let number = *groups.entry(group.clone()).or_insert(next);
            for quantity in element.quantities().iter().filter(|quantity| !quantity.is_repeat()) {
                let (set, method, name, kind) =
                    (quantity.set(), quantity.method(), quantity.name(), quantity.kind());
                let (unit, value) = quantity.summand();
                let new = || {
                    (
                        Total {
                            group: group.clone(),
                            set,
                            method,
                            quantity: name,
                            kind,
                            unit,
                            sum: value.map(|_| 0.0),
                            elements: 0,
                        },
                        0.0,
                    )
                };
                let (total, lost) = sums
                    .entry((number, set, method, name, kind, unit, quantity.si_value().is_some()))
                    .or_insert_with(new);
                total.elements += 1;
                // Compensated summation, so that the order of the elements does not show in the sum.
                if let (Some(sum), Some(value)) = (&mut total.sum, value) {
                    let next = *sum + value;
                    *lost += if sum.abs() >= value.abs() {
                        *sum - next + value
                    } else {
                        value - next + *sum
                    };
                    *sum = next;
                }
            }
        }
        let mut totals: Vec<Total> = sums
            .into_values()
            .map(|(total, lost): (Total, f64)| Total {
                sum: total.sum.map(|sum| sum + lost).filter(|sum| sum.is_finite()),
                ..total
            })
            .collect();
        totals.sort_by(|a, b| {
            (
                &a.group,
                a.set,
                a.method,
                a.quantity,
                a.kind,
                a.unit,
                a.sum.map(f64::to_bits),
                a.elements,
            )
                .cmp(&(
                    &b.group,
                    b.set,
                    b.method,
                    b.quantity,
                    b.kind,
                    b.unit,
                    b.sum.map(f64::to_bits),
                    b.elements,
                ))
        });
        totals
    }
}
