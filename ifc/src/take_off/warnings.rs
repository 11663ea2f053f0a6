//! What a model states that cannot be true.

use std::{collections::BTreeMap, fmt, sync::Arc};

use expressly_runtime::{Instance, message::excerpt};
use foldhash::{HashMap, HashSet};

use super::{
    Element, QuantityKind, TakeOff, counting::overlaps, element::Measured, total_units::by_name,
};
use crate::units::customary::shown;

/// Two figures that differ by no more than this share have only been rounded.
const ROUNDING: f64 = 0.002;
/// How many elements a warning names when it is displayed.
const NAMED: usize = 3;

/// Something that cannot be true, with the elements that state it. Totals count their values all the same.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Warning<'a> {
    /// `TakeOff.Negative`, `TakeOff.NetAboveGross`, `TakeOff.Parts`, `TakeOff.UnitFactor` or `TakeOff.Duplicate`.
    pub rule: &'static str,
    /// What is wrong.
    pub message: String,
    /// Each element, with its own figures.
    pub elements: Vec<(&'a Element<'a>, &'a str)>,
}

/// One element's part in a warning.
#[derive(Clone, Debug)]
pub(super) struct Doubt<'m> {
    about: Arc<Measured<'m>>,
    rule: &'static str,
    message: Arc<str>,
    figures: String,
}

impl fmt::Display for Warning<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = self.elements.len();
        write!(f, "{}, in {count} element{}", self.message, if count == 1 { "" } else { "s" })?;
        for (at, (element, figures)) in self.elements.iter().take(NAMED).enumerate() {
            write!(f, "{} {}", if at == 0 { ":" } else { ";" }, element.entity())?;
            element.name().into_iter().try_for_each(|name| write!(f, " '{}'", excerpt(name)))?;
            write!(f, " {} ({figures})", element.global_id().unwrap_or_default())?;
        }
        if count > NAMED { write!(f, "; and {} more", count - NAMED) } else { Ok(()) }
    }
}

/// A value to six digits, with its unit.
fn figure(value: f64, unit: Option<&str>) -> String {
    let value: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    let number = if value == 0.0 || (1e-6..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    };
    unit.map_or_else(|| number.clone(), |unit| format!("{number} {}", excerpt(unit)))
}

fn exceeds(value: f64, limit: f64) -> bool {
    value - limit > limit.abs() * ROUNDING + 1e-9
}

/// What is wrong with each unit that has been looked at.
pub(super) type UnitChecks<'m> = HashMap<Instance<'m>, Option<Arc<str>>>;

/// Notes what is wrong with an element's own figures.
pub(super) fn check<'m>(element: &mut Element<'m>, units: &mut UnitChecks<'m>) {
    let rows = || element.quantities.iter().filter(|own| !own.is_repeat()).map(|own| &own.measured);
    let layer = |own: &Measured| own.within.map(|within| within.1);
    let gross: HashMap<_, _> = rows()
        .filter(|own| own.name.contains("Gross"))
        .map(|own| ((own.key(), layer(own)), own))
        .collect();
    let mut doubts = Vec::new();
    for own in rows() {
        let mut doubt = |rule, message, figures| {
            doubts.push(Doubt { about: own.clone(), rule, message, figures })
        };
        let stated = |own: &Measured| figure(own.value, own.unit_name.as_deref());
        // A property of length may be an offset or a level.
        let is_signed =
            own.kind == QuantityKind::Number || own.is_property && own.kind == QuantityKind::Length;
        if own.value < 0.0 && !is_signed {
            doubt(
                "TakeOff.Negative",
                format!("{} is negative", excerpt(&own.name)).into(),
                stated(own),
            );
        }
        if !gross.is_empty() && own.name.contains("Net") {
            let (name, (set, method, _, kind)) = (own.name.replacen("Net", "Gross", 1), own.key());
            if let Some(gross) = gross.get(&((set, method, &*name, kind), layer(own)))
                && let ((unit, Some(net)), (other, Some(limit))) = (own.summand(), gross.summand())
                && unit == other
                && exceeds(net, limit)
            {
                let message = format!("{} is above {}", excerpt(&own.name), excerpt(&name));
                doubt(
                    "TakeOff.NetAboveGross",
                    message.into(),
                    format!("{} against {}", stated(own), stated(gross)),
                );
            }
        }
        if let Some(unit) = own.unit.as_ref().filter(|_| own.kind.si_unit().is_some()) {
            let fault = units.entry(unit.instance()).or_insert_with(|| {
                let ((_, size, _), si_unit) = (by_name(unit, own.kind).filter(|own| !own.2)?, own.kind.si_unit()?);
                let (name, factor) = (excerpt(unit.name()), shown(unit.to_si(1.0)?));
                Some(format!("a {name} is {} {si_unit}, but the model makes it {factor} {si_unit}, and totals follow the model", shown(size)).into())
            });
            fault.iter().for_each(|message| {
                doubt(
                    "TakeOff.UnitFactor",
                    message.clone(),
                    format!("{} {}", excerpt(&own.name), stated(own)),
                )
            });
        }
    }
    element.doubts = doubts;
}

impl TakeOff<'_> {
    /// Notes each whole whose parts do not add up to it. Only volumes and weights must: layers
    /// each have the whole area, and parts side by side the whole height.
    pub(super) fn check_parts(&mut self) {
        let mut sums = BTreeMap::<_, (f64, HashSet<usize>)>::new();
        for (part, whole) in overlaps(&self.elements, &self.wholes.among(&self.elements)) {
            let own = &self.elements[part.0].quantities[part.1].measured;
            if matches!(own.kind, QuantityKind::Volume | QuantityKind::Weight)
                && own.within.is_none()
            {
                let (sum, parts) = sums.entry(whole).or_default();
                *sum += own.si_value.unwrap_or(f64::NAN);
                parts.insert(part.0);
            }
        }
        for ((at, row), (sum, parts)) in sums {
            let whole = &mut self.elements[at];
            let about = whole.quantities[row].measured.clone();
            if let Some(value) =
                about.si_value.filter(|&value| exceeds(sum, value) || exceeds(value, sum))
            {
                let [value, sum] = [value, sum].map(|own| figure(own, about.kind.si_unit()));
                let message = format!(
                    "the {} of the parts does not add up to the whole's",
                    excerpt(&about.name)
                )
                .into();
                let figures = format!(
                    "{value} against {sum} in {} part{}",
                    parts.len(),
                    if parts.len() == 1 { "" } else { "s" }
                );
                whole.doubts.push(Doubt { about, rule: "TakeOff.Parts", message, figures });
            }
        }
    }

    /// What cannot be true of the quantities that the take-off has now, and the elements that several models have.
    pub fn warnings(&self) -> Vec<Warning<'_>> {
        let mut all = BTreeMap::<_, Vec<(&Element, &str)>>::new();
        for element in &self.elements {
            let rows = element.quantities.iter().filter(|_| !element.doubts.is_empty());
            let present: HashSet<_> = rows.map(|own| Arc::as_ptr(&own.measured)).collect();
            let doubts =
                element.doubts.iter().filter(|own| present.contains(&Arc::as_ptr(&own.about)));
            let duplicate = (
                "TakeOff.Duplicate",
                "an earlier model has the same GlobalId, and a total counts it once",
                element.file(),
            );
            let cases = doubts.map(|own| (own.rule, &*own.message, &*own.figures));
            for (rule, message, figures) in cases.chain(element.is_duplicate.then_some(duplicate)) {
                let named = all.entry((rule, message)).or_default();
                if named.last().is_none_or(|last| !std::ptr::eq(last.0, element)) {
                    named.push((element, figures));
                }
            }
        }
        all.into_iter()
            .map(|((rule, message), elements)| Warning { rule, message: message.into(), elements })
            .collect()
    }
}
