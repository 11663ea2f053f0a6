//! Totals. Only what is alike is added: the same category, set, method, quantity, kind and unit.

use foldhash::{HashMap, HashSet};

use super::{Element, Quantity, QuantityKind, TakeOff, element::PHYSICAL, total_units::converted};

/// Something to group totals by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GroupBy {
    /// The element's entity.
    Entity,
    /// The name of its type object.
    Type,
    /// The name of its storey. Those of different buildings stay apart.
    Storey,
    /// The names of its materials.
    Material,
    /// The name of its building.
    Building,
    /// The codes of its classes.
    Classification,
}

impl GroupBy {
    /// An element's value for this grouping.
    pub fn of<'a>(self, element: &'a Element<'_>) -> Option<&'a str> {
        match self {
            Self::Entity => Some(element.entity()),
            Self::Type => element.type_name(),
            Self::Storey => element.storey(),
            Self::Material => element.material(),
            Self::Building => element.building(),
            Self::Classification => element.classification(),
        }
    }
}

/// The sum of one quantity over one group of elements.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Total<'a> {
    /// The elements' value for each grouping that was asked for.
    pub group: Vec<Option<&'a str>>,
    /// Their building, if they are grouped by storey.
    pub building: Option<&'a str>,
    /// Their [category](Element::category).
    pub category: &'a str,
    /// The name of the quantity set.
    pub set: Option<&'a str>,
    /// Its method of measurement.
    pub method: Option<&'a str>,
    /// The name of the quantity.
    pub quantity: &'a str,
    /// What it measures.
    pub kind: QuantityKind,
    /// The unit of the take-off's [system](super::UnitSystem), or the stated unit where that does not convert.
    pub unit: Option<&'a str>,
    /// `None` where the model states no sound unit, because such values cannot be known to be alike,
    /// and where the sum is too large for an `f64`.
    pub sum: Option<f64>,
    /// How many elements are counted in it.
    pub elements: usize,
    /// How many of them are counted with only a [share](Quantity::apportioned) of their volume.
    pub apportioned: usize,
    /// How many other elements of the group have the quantity, and are [left out](Quantity::left_out).
    pub left_out: usize,
    /// How many elements of the group are of an entity that is in the total, but do not have the quantity.
    pub lacking: usize,
}

/// One row of a total.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Term<'a> {
    /// The element.
    pub element: &'a Element<'a>,
    /// Its quantity, which may be one that is [left out](Quantity::left_out).
    pub quantity: &'a Quantity<'a>,
    /// The value in the unit of the total.
    pub value: Option<f64>,
}

/// Compensated summation, so that the order of the elements does not show in the sum.
fn sum(values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let (mut sum, mut lost) = (0.0_f64, 0.0);
    for value in values {
        let (value, next) = (value?, sum + value?);
        lost += if sum.abs() >= value.abs() { sum - next + value } else { value - next + sum };
        sum = next;
    }
    Some(sum + lost)
}

fn count_elements<'a>(terms: impl Iterator<Item = &'a Term<'a>>) -> usize {
    let mut last = std::ptr::null();
    terms
        .filter(|term| !std::ptr::eq(std::mem::replace(&mut last, term.element), term.element))
        .count()
}

impl TakeOff<'_> {
    /// The totals, sorted by building, group, category, set, method and quantity. Each element counts once in each.
    pub fn totals(&self, group_by: &[GroupBy]) -> Vec<Total<'_>> {
        self.summed(group_by).into_iter().map(|(total, _)| total).collect()
    }

    /// The same, each with the rows that it is made of.
    pub fn itemised(&self, group_by: &[GroupBy]) -> Vec<(Total<'_>, Vec<Term<'_>>)> {
        let mut all = self.summed(group_by);
        for term in all.iter_mut().flat_map(|(_, terms)| terms) {
            term.value =
                term.value.map(|value| converted(value, self.units.of(&term.quantity.measured).1));
        }
        all
    }

    /// The terms' values are still in SI.
    fn summed(&self, group_by: &[GroupBy]) -> Vec<(Total<'_>, Vec<Term<'_>>)> {
        let (mut numbers, mut groups) = (HashMap::default(), Vec::new());
        let (mut terms, mut members) =
            (HashMap::<_, Vec<Term>>::default(), HashMap::<_, usize>::default());
        for element in self.elements() {
            let mut number_of = |material| {
                let names: Vec<_> = group_by
                    .iter()
                    .map(|&by| if by == GroupBy::Material { material } else { by.of(element) })
                    .collect();
                let key = (
                    element.building().filter(|_| group_by.contains(&GroupBy::Storey)),
                    names,
                    element.category(),
                );
                *numbers
                    .entry(key)
                    .or_insert_with_key(|key| (groups.len(), groups.push(key.clone())).0)
            };
            let (own, mut of_shares) = (number_of(element.material()), HashSet::default());
            for quantity in element.quantities().iter().filter(|quantity| !quantity.is_repeat()) {
                let (measured, mut number) = (&quantity.measured, own);
                if quantity.share.is_some() {
                    number = number_of(element.material_of(quantity));
                    of_shares.insert(number);
                }
                let value = measured.summand().1.map(|value| quantity.share_of(value));
                let key = (
                    number,
                    measured.key(),
                    self.units.of(measured).0,
                    measured.si_value.is_some(),
                );
                terms.entry(key).or_default().push(Term { element, quantity, value });
            }
            of_shares.extend(of_shares.is_empty().then_some(own));
            for number in of_shares.into_iter().filter(|_| !element.is_duplicate) {
                *members.entry((number, element.entity())).or_default() += 1;
            }
        }
        let mut all = Vec::new();
        for ((number, (set, method, quantity, kind), unit, _), terms) in terms {
            let counted = || terms.iter().filter(|term| term.quantity.left_out.is_none());
            let (elements, (building, group, category)) =
                (count_elements(counted()), groups[number].clone());
            let (size, mut stating) =
                (self.units.of(&terms[0].quantity.measured).1, HashMap::<_, usize>::default());
            for rows in terms.chunk_by(|a, b| std::ptr::eq(a.element, b.element)) {
                *stating.entry(rows[0].element.entity()).or_default() +=
                    usize::from(rows[0].quantity.left_out != Some(super::LeftOut::Duplicate));
            }
            let lacking = |(entity, count)| {
                members.get(&(number, entity)).map_or(0, |all: &usize| all.saturating_sub(count))
            };
            let total = Total {
                group,
                building,
                category,
                set,
                method,
                quantity,
                kind,
                unit,
                sum: sum(counted().map(|term| term.value))
                    .map(|sum| converted(sum, size))
                    .filter(|sum| sum.is_finite()),
                elements,
                apportioned: count_elements(
                    counted().filter(|term| term.quantity.apportioned().is_some()),
                ),
                left_out: count_elements(terms.iter()) - elements,
                lacking: stating.into_iter().map(lacking).sum(),
            };
            all.extend((elements > 0).then_some((total, terms)));
        }
        all.sort_by(|(a, _), (b, _)| a.order().cmp(&b.order()));
        all
    }
}

impl Total<'_> {
    fn order(&self) -> impl Ord {
        let group = (self.building, &self.group, self.category != PHYSICAL, self.category);
        (
            group,
            self.set,
            self.method,
            self.quantity,
            self.kind,
            self.unit,
            self.sum.map(f64::to_bits),
            self.elements,
        )
    }
}
