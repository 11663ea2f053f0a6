//! Reading a set: its measures at any depth, each in its unit.

use std::{borrow::Cow, sync::Arc};

use expressly_runtime::{Finding, Instance, Severity, Value};
use foldhash::{HashMap, HashSet};

use super::{Element, Quantity, QuantityKind, Source, TakeOff, element::Measured};
use crate::{
    Content, Property,
    query::sets::{self, Attached},
    units::Units,
    vocabulary::Words,
};

#[derive(Default)]
pub(super) struct Sets<'m> {
    units: Units<'m>,
    /// By the set, and by the relationship if that overrides some of its members.
    read: HashMap<(Instance<'m>, Option<Instance<'m>>), Set<'m>>,
    /// The units that have a finding already.
    blamed: HashSet<Instance<'m>>,
    pub(super) findings: Vec<Finding>,
}

pub(super) struct Set<'m> {
    pub(super) measures: Vec<Arc<Measured<'m>>>,
    name: Option<Arc<str>>,
    /// The names of all its properties. One that is no measure still overrides the type's.
    names: Vec<Cow<'m, str>>,
}

impl<'m> Quantity<'m> {
    pub(super) fn new(measured: &Arc<Measured<'m>>, source: Source) -> Self {
        Self { measured: measured.clone(), source, left_out: None, share: None }
    }
}

/// The kind of quantity that a property's value could be.
fn kind_of(value: &Value<'_>) -> Option<QuantityKind> {
    let Value::Typed(ty, _) = value else { return None };
    Some(match ty.name() {
        "IfcLengthMeasure" | "IfcPositiveLengthMeasure" | "IfcNonNegativeLengthMeasure" => {
            QuantityKind::Length
        }
        "IfcAreaMeasure" => QuantityKind::Area,
        "IfcVolumeMeasure" => QuantityKind::Volume,
        "IfcMassMeasure" => QuantityKind::Weight,
        "IfcCountMeasure" => QuantityKind::Count,
        _ => return None,
    })
}

impl TakeOff<'_> {
    /// How many elements have no quantities, but properties that
    /// [`Options::from_properties`](super::Options::from_properties) would add and that are `wanted` by the
    /// names of their set and their own.
    pub fn only_in_properties(&self, wanted: impl Fn(&str, &str) -> bool) -> usize {
        let mut known = HashMap::default();
        let has_any = |element: &&Element| {
            let words = Words::around(element.instance);
            sets::attached(element.instance, words)
                .into_iter()
                .filter(|each| words.property_set.has(each.set))
                .any(|each| {
                    *known.entry((element.file.0, each.set.handle())).or_insert_with(|| {
                        let set = words.name.text(each.set).unwrap_or_default();
                        let mut all = sets::leaves(each.set, words, &mut |_, _| {}).into_iter();
                        all.any(|own| {
                            kind_of(&words.nominal_value.value(own.instance)).is_some()
                                && wanted(&set, &own.path)
                        })
                    })
                })
        };
        let bare =
            self.elements.iter().filter(|own| own.quantities.is_empty() && !own.is_duplicate);
        if self.options.from_properties { 0 } else { bare.filter(has_any).count() }
    }
}

impl<'m> Sets<'m> {
    fn key(attached: Attached<'m>, words: &Words) -> (Instance<'m>, Option<Instance<'m>>) {
        (attached.set, attached.by.filter(|&by| words.overriding.is_of(by)))
    }

    /// A set is read once, however many objects share it.
    pub(super) fn read(&mut self, attached: Attached<'m>, words: &Words) -> &Set<'m> {
        let (set, key) = (attached.set, Self::key(attached, words));
        if !self.read.contains_key(&key) {
            let mut complain = |instance, message: &str| {
                self.findings.push(Finding::agreement(
                    Severity::Error,
                    instance,
                    "TakeOff.Nesting",
                    message,
                ))
            };
            let all = sets::read(attached, &mut self.units, &mut complain);
            let (name, is_property) =
                (words.name.text(set).map(Arc::from), !words.quantity_set.has(set));
            let method = words.method.text(set).filter(|own| !own.trim().is_empty()).map(Arc::from);
            let names = all.iter().filter(|_| is_property).map(|each| each.name.clone()).collect();
            let (mut measures, mut layers) = (Vec::new(), HashMap::default());
            for each in all {
                let within = each.within.map(|within| {
                    let (last, count) = layers.entry(each.name.clone()).or_insert((within, 0));
                    *count += usize::from(std::mem::replace(last, within) != within);
                    (within, *count)
                });
                let measured = self.measure(each, is_property, words);
                measures.extend(measured.map(|own| {
                    Arc::new(Measured { within, set: name.clone(), method: method.clone(), ..own })
                }));
            }
            self.read.insert(key, Set { measures, name, names });
        }
        &self.read[&key]
    }

    /// The measures in an object's property sets, without those of its type that it overrides.
    pub(super) fn of_properties(
        &mut self,
        attached: &[Attached<'m>],
        words: &Words,
    ) -> Vec<Quantity<'m>> {
        attached.iter().for_each(|&each| _ = self.read(each, words));
        let sets =
            || attached.iter().map(|&each| (&self.read[&Self::key(each, words)], each.source));
        let inherits =
            sets().any(|(set, source)| source == Source::Type && !set.measures.is_empty());
        let own = sets().filter(|&(_, source)| inherits && source == Source::Occurrence);
        let overriding: HashSet<_> = own
            .flat_map(|(set, _)| set.names.iter().map(|name| (set.name.as_deref(), &**name)))
            .collect();
        let all = sets().flat_map(|(set, source)| {
            set.measures.iter().map(move |own| Quantity::new(own, source))
        });
        all.filter(|own| {
            own.source == Source::Occurrence || !overriding.contains(&(own.set(), own.name()))
        })
        .collect()
    }

    fn measure(
        &mut self,
        member: Property<'m>,
        is_property: bool,
        words: &Words,
    ) -> Option<Measured<'m>> {
        let Property { instance, name, content, .. } = member;
        let found = match content {
            Content::Quantity(kind, reading) => Some((kind, reading)),
            Content::Single(reading) if is_property => Some((kind_of(reading.value())?, reading)),
            _ if is_property => return None,
            _ => None,
        };
        let Some((value, (kind, reading))) =
            found.and_then(|own| Some((own.1.value().as_f64()?, own)))
        else {
            let message = "the quantity has no value that can be read, and is left out";
            self.findings.push(Finding::agreement(
                Severity::Error,
                instance,
                "TakeOff.Value",
                message,
            ));
            return None;
        };
        // A count needs no unit, whatever it is given.
        let fault = reading.unit.as_ref().err().filter(|_| reading.is_measure);
        if let Some(fault) = fault.filter(|fault| self.blamed.insert(fault.culprit)) {
            self.findings.push(Finding::agreement(
                Severity::Error,
                fault.culprit,
                "TakeOff.Unit",
                &*fault.message,
            ));
        }
        let is_sound = fault.is_none();
        let (unit_name, unit) = match reading.unit {
            Ok(unit) => (unit.as_ref().map(|unit| unit.name.clone()), unit),
            Err(fault) => (fault.name, None),
        };
        Some(Measured {
            instance,
            within: None,
            is_property,
            set: None,
            method: None,
            name,
            kind,
            value,
            si_value: if reading.is_measure {
                unit.as_ref().and_then(|unit| unit.to_si(value))
            } else {
                Some(value)
            },
            unit_name,
            unit,
            is_sound,
            formula: words
                .kinds
                .of_quantity(instance)
                .and_then(|simple| simple.formula.text(instance)),
        })
    }
}
