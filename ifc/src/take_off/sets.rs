//! Reading a quantity set: its quantities at any depth, each in its unit.

use std::{borrow::Cow, sync::Arc};

use expressly_runtime::{AnyModel, Finding, Instance, Severity};
use foldhash::{HashMap, HashSet};

use super::{Kinds, Measured, units::Units};
use crate::vocabulary::{Quantities, Slot, label};

/// A complex quantity nested deeper than this is taken for a mistake.
const DEEPEST: usize = 64;

/// A set's simple quantities, each named by its path. `complain` hears of what is passed over.
pub(crate) fn leaves<'m>(
    words: &Quantities,
    set: Instance<'m>,
    complain: &mut impl FnMut(Instance<'m>, &str),
) -> Vec<(Cow<'m, str>, Instance<'m>)> {
    let (mut leaves, mut listed, mut opened) = (Vec::new(), HashSet::default(), HashSet::default());
    let mut open = vec![(String::new(), words.members.many(set))];
    while let Some((whole, members)) = open.last_mut() {
        let Some(member) = members.next() else {
            open.pop();
            continue;
        };
        let name = words.quantity_name.text(member).unwrap_or_default();
        let path = if whole.is_empty() { name } else { format!("{whole}{name}").into() };
        if !words.complex.has(member) {
            leaves.extend(listed.insert((path.clone(), member)).then_some((path, member)));
        } else if !opened.insert(member) {
            complain(member, "the complex quantity is a part of itself, or is in its set twice");
        } else if open.len() > DEEPEST {
            complain(
                member,
                &format!("complex quantities are nested deeper than the limit of {DEEPEST} levels"),
            );
        } else {
            open.push((format!("{path}/"), words.parts.many(member)));
        }
    }
    leaves
}

pub(super) struct Sets<'m> {
    kinds: Kinds,
    unit: Slot,
    units: Units<'m>,
    read: HashMap<Instance<'m>, Vec<Arc<Measured<'m>>>>,
    /// The units that have a finding already.
    blamed: HashSet<Instance<'m>>,
    pub(super) findings: Vec<Finding>,
}

impl<'m> Sets<'m> {
    pub(super) fn new(model: &'m AnyModel) -> Self {
        let (kinds, unit) = (
            Kinds::of(model.schema()),
            Slot::of(model.schema(), "IfcPhysicalSimpleQuantity", "Unit"),
        );
        Self {
            kinds,
            unit,
            units: Units::new(model),
            read: HashMap::default(),
            blamed: HashSet::default(),
            findings: Vec::new(),
        }
    }

    /// A set is read once, however many objects share it.
    pub(super) fn quantities(
        &mut self,
        words: &Quantities,
        set: Instance<'m>,
    ) -> &[Arc<Measured<'m>>] {
        if !self.read.contains_key(&set) {
            let mut complain = |instance, message: &str| {
                self.findings.push(Finding::agreement(
                    Severity::Error,
                    instance,
                    "TakeOff.Nesting",
                    message,
                ))
            };
            let leaves = leaves(words, set, &mut complain);
            let names = [words.name, words.method].map(|slot| slot.text(set).map(Arc::from));
            let measured = leaves
                .into_iter()
                .filter_map(|(name, quantity)| self.measure(name, quantity, names.clone()))
                .collect();
            self.read.insert(set, measured);
        }
        &self.read[&set]
    }

    fn measure(
        &mut self,
        name: Cow<'m, str>,
        instance: Instance<'m>,
        [set, method]: [Option<Arc<str>>; 2],
    ) -> Option<Arc<Measured<'m>>> {
        let simple = self.kinds.of_quantity(instance);
        let Some((simple, value)) =
            simple.and_then(|simple| Some((simple, simple.value.value(instance).as_f64()?)))
        else {
            self.findings.push(Finding::agreement(
                Severity::Error,
                instance,
                "TakeOff.Value",
                "the quantity has no value that can be read, and is left out",
            ));
            return None;
        };
        let (kind, formula, own) =
            (simple.kind, simple.formula.text(instance), self.unit.value(instance));
        // A unit that is given but cannot be read must not fall back on the project's.
        let is_given = !matches!(own, expressly_runtime::Value::Unset);
        let stated = if is_given { Ok(own.as_instance()) } else { self.units.of_project(kind) };
        let unit = stated.unwrap_or_default();
        let converted = match (kind.measure(), unit) {
            (None, _) => Ok(Some(value)),
            _ if let Err([first, rival]) = stated => Err((
                rival,
                format!(
                    "the project's unit of {kind} is both {} and {}",
                    label(first),
                    label(rival)
                ),
            )),
            (_, None) if is_given => {
                Err((instance, "the quantity's unit cannot be read".to_owned()))
            }
            (_, None) => Ok(None),
            (Some(measure), Some(unit)) => match self.units.conversion(unit) {
                Ok(Some(scale)) if scale.dimensions != measure.dimensions => Err((
                    unit,
                    format!(
                        "the unit {} is used for {kind}, which it does not measure",
                        label(unit)
                    ),
                )),
                Ok(Some(scale)) if !scale.apply(value).is_finite() => {
                    Err((instance, "the value is too large to convert".to_owned()))
                }
                Ok(scale) => Ok(scale.map(|scale| scale.apply(value))),
                Err(problem) => Err((unit, problem.to_string())),
            },
        };
        let is_sound = converted.is_ok();
        let si_value =
            converted.unwrap_or_else(|(culprit, message)| {
                self.findings.extend(self.blamed.insert(culprit).then(|| {
                    Finding::agreement(Severity::Error, culprit, "TakeOff.Unit", message)
                }));
                None
            });
        Some(Arc::new(Measured {
            instance,
            set,
            method,
            name,
            kind,
            value,
            unit: unit.map(|unit| self.units.name(unit)),
            si_value,
            is_sound,
            formula,
        }))
    }
}
