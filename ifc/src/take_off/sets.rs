//! Reading a quantity set: its quantities at any depth, each in its unit.

use std::sync::Arc;

use expressly_runtime::{Finding, Instance, Severity};
use foldhash::{HashMap, HashSet};

use super::Measured;
use crate::{
    Content, Property,
    query::sets::{self, Attached},
    units::Units,
    vocabulary::Words,
};

#[derive(Default)]
pub(super) struct Sets<'m> {
    units: Units<'m>,
    read: HashMap<Instance<'m>, Vec<Arc<Measured<'m>>>>,
    /// The units that have a finding already.
    blamed: HashSet<Instance<'m>>,
    pub(super) findings: Vec<Finding>,
}

impl<'m> Sets<'m> {
    /// A set is read once, however many objects share it.
    pub(super) fn quantities(
        &mut self,
        words: &Words,
        attached: Attached<'m>,
    ) -> &[Arc<Measured<'m>>] {
        let set = attached.set;
        if !self.read.contains_key(&set) {
            let mut complain = |instance, message: &str| {
                self.findings.push(Finding::agreement(
                    Severity::Error,
                    instance,
                    "TakeOff.Nesting",
                    message,
                ))
            };
            let all = sets::read(attached, &mut self.units, &mut complain);
            let names = [words.name, words.method].map(|slot| slot.text(set).map(Arc::from));
            let measured = all
                .into_iter()
                .filter_map(|each| self.measure(words, each, names.clone()))
                .collect();
            self.read.insert(set, measured);
        }
        &self.read[&set]
    }

    fn measure(
        &mut self,
        words: &Words,
        quantity: Property<'m>,
        [set, method]: [Option<Arc<str>>; 2],
    ) -> Option<Arc<Measured<'m>>> {
        let Property { instance, name, content, .. } = quantity;
        let (kind, reading, value) = match content {
            Content::Quantity(kind, reading) if let Some(value) = reading.value().as_f64() => {
                (kind, reading, value)
            }
            _ => {
                let message = "the quantity has no value that can be read, and is left out";
                self.findings.push(Finding::agreement(
                    Severity::Error,
                    instance,
                    "TakeOff.Value",
                    message,
                ));
                return None;
            }
        };
        let (unit, si_value) = match &reading.unit {
            Ok(unit) => (
                unit.as_ref().map(|unit| unit.name.clone()),
                unit.as_ref().and_then(|unit| unit.to_si(value)),
            ),
            Err(fault) => (fault.name.clone(), None),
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
        Some(Arc::new(Measured {
            instance,
            set,
            method,
            name,
            kind,
            value,
            unit,
            si_value: if reading.is_measure { si_value } else { Some(value) },
            is_sound: fault.is_none(),
            formula: words
                .kinds
                .of_quantity(instance)
                .and_then(|simple| simple.formula.text(instance)),
        }))
    }
}
