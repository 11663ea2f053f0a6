//! The quantities that a model states, for each element and in total. No geometry is computed.
//!
//! ```
//! use expressly_ifc::{TakeOff, take_off::GroupBy};
//!
//! # #[cfg(feature = "ifc4")] {
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples"))?;
//! let model = expressly_ifc::open("house.ifc")?;
//! let mut take_off = TakeOff::new(&model);
//! take_off.retain_quantities(|quantity| quantity.name() == "NetVolume");
//! for total in take_off.totals(&[GroupBy::Material]) {
//!     println!("{:?}: {:?} {:?}", total.group[0], total.sum, total.unit);
//! }
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod context;
mod sets;
mod totals;

use std::{borrow::Cow, sync::Arc};

use expressly_runtime::{AnyModel, Finding, Instance, Severity, message::excerpt};
use foldhash::HashMap;

pub use self::totals::{GroupBy, Total};
use self::{context::Context, sets::Sets};
pub use crate::{QuantityKind, Source};
use crate::{
    query::sets::{apply_overrides, attached},
    vocabulary::Words,
};

/// The quantities of a model's elements.
#[derive(Clone, Debug)]
pub struct TakeOff<'m> {
    elements: Vec<Element<'m>>,
    findings: Vec<Finding>,
}

/// An object with its quantities: a wall, but also a space, a storey or a task.
#[derive(Clone, Debug)]
pub struct Element<'m> {
    instance: Instance<'m>,
    entity: Cow<'static, str>,
    global_id: Option<Cow<'m, str>>,
    name: Option<Cow<'m, str>>,
    type_name: Option<Cow<'m, str>>,
    storey: Option<Cow<'m, str>>,
    material: Option<Arc<str>>,
    quantities: Vec<Quantity<'m>>,
}

/// One quantity of one element.
#[derive(Clone, Debug)]
pub struct Quantity<'m> {
    measured: Arc<Measured<'m>>,
    source: Source,
    is_repeat: bool,
}

/// A quantity as its set states it.
#[derive(Debug)]
struct Measured<'m> {
    instance: Instance<'m>,
    set: Option<Arc<str>>,
    method: Option<Arc<str>>,
    name: Cow<'m, str>,
    kind: QuantityKind,
    value: f64,
    unit: Option<Arc<str>>,
    si_value: Option<f64>,
    /// False if there is something wrong with its unit.
    is_sound: bool,
    formula: Option<Cow<'m, str>>,
}

impl<'m> TakeOff<'m> {
    /// Gathers each object's quantities: from its own sets, and from its type's where it does not
    /// have a quantity of that name in a set of that name.
    pub fn new(model: &'m AnyModel) -> Self {
        let words = Words::of(model.schema());
        let (mut context, mut sets) = (Context::default(), Sets::default());
        let (mut elements, mut repeats) = (Vec::new(), Vec::new());
        for instance in model
            .instances()
            .filter(|&instance| words.object.has(instance) || words.context.has(instance))
        {
            let (mut attached, mut quantities) =
                (attached(instance, words), Vec::<Quantity>::new());
            attached.retain(|each| words.quantity_set.has(each.set));
            for &each in &attached {
                let quantity = |measured: &Arc<Measured<'m>>| Quantity {
                    measured: measured.clone(),
                    source: each.source,
                    is_repeat: false,
                };
                quantities.extend(sets.quantities(words, each).iter().map(quantity));
            }
            if !attached.is_empty() || words.element.has(instance) {
                repeats.extend(reconcile(instance, &mut quantities));
                elements.push(Element {
                    instance,
                    entity: instance.entity_name(),
                    global_id: words.global_id.text(instance),
                    name: words.name.text(instance),
                    type_name: words
                        .typing
                        .relating_of(instance)
                        .and_then(|own| words.name.text(own)),
                    storey: context
                        .storey(instance, words)
                        .and_then(|storey| words.name.text(storey)),
                    material: context.material(instance, words),
                    quantities,
                });
            }
        }
        let mut findings = [sets.findings, repeats].concat();
        Finding::sort(&mut findings);
        Self { elements, findings }
    }

    /// Every IfcElement, with or without quantities, and every other object that has a quantity set, in file order.
    pub fn elements(&self) -> &[Element<'m>] {
        &self.elements
    }

    /// What kept a quantity from being read, converted or counted, such as a cycle of units.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Keeps only some elements.
    pub fn retain_elements(&mut self, keep: impl FnMut(&Element<'m>) -> bool) {
        self.elements.retain(keep);
    }

    /// Keeps only some quantities. Elements stay, even if they are left with none.
    pub fn retain_quantities(&mut self, mut keep: impl FnMut(&Quantity<'m>) -> bool) {
        self.elements.iter_mut().for_each(|element| element.quantities.retain(&mut keep));
    }
}

/// Drops what the occurrence overrides, and marks what is stated twice. Returns a warning if the two differ.
fn reconcile(element: Instance<'_>, quantities: &mut Vec<Quantity<'_>>) -> Option<Finding> {
    apply_overrides(quantities, Quantity::source, |each| (each.set(), each.name()));
    let mut first = HashMap::with_capacity_and_hasher(quantities.len(), Default::default());
    let firsts: Vec<usize> = quantities
        .iter()
        .zip(0..)
        .map(|(each, at)| {
            *first.entry((each.set(), each.method(), each.name(), each.kind())).or_insert(at)
        })
        .collect();
    firsts.iter().enumerate().for_each(|(at, &first)| quantities[at].is_repeat = first != at);
    let (repeat, first) = quantities
        .iter()
        .zip(firsts)
        .map(|(each, first)| (each, &quantities[first]))
        .find(|(each, first)| each.summand() != first.summand())?;
    let (name, set) = (excerpt(repeat.name()), excerpt(repeat.set().unwrap_or_default()));
    let message = format!(
        "'{name}' in '{set}' is stated as {} and as {}; totals count the first",
        first.value(),
        repeat.value()
    );
    Some(Finding::agreement(Severity::Warning, element, "TakeOff.Repeat", message))
}

impl<'m> Element<'m> {
    /// The object in the model.
    pub fn instance(&self) -> Instance<'m> {
        self.instance
    }

    /// The name of its entity.
    pub fn entity(&self) -> &str {
        &self.entity
    }

    /// Its GlobalId.
    pub fn global_id(&self) -> Option<&str> {
        self.global_id.as_deref()
    }

    /// Its name.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The name of its type object.
    pub fn type_name(&self) -> Option<&str> {
        self.type_name.as_deref()
    }

    /// The name of the storey that contains it, directly or through a space, an assembly or a host.
    pub fn storey(&self) -> Option<&str> {
        self.storey.as_deref()
    }

    /// The names of its materials, or else of its type's, joined by ` + `.
    pub fn material(&self) -> Option<&str> {
        self.material.as_deref()
    }

    /// Its own quantities, then those from its type.
    pub fn quantities(&self) -> &[Quantity<'m>] {
        &self.quantities
    }
}

impl<'m> Quantity<'m> {
    /// The IfcPhysicalSimpleQuantity in the model.
    pub fn instance(&self) -> Instance<'m> {
        self.measured.instance
    }

    /// The name of its set.
    pub fn set(&self) -> Option<&str> {
        self.measured.set.as_deref()
    }

    /// Its set's method of measurement.
    pub fn method(&self) -> Option<&str> {
        self.measured.method.as_deref()
    }

    /// Its name; `Whole/Part` for a part of a complex quantity.
    pub fn name(&self) -> &str {
        &self.measured.name
    }

    /// What it measures.
    pub fn kind(&self) -> QuantityKind {
        self.measured.kind
    }

    /// The value as the model states it.
    pub fn value(&self) -> f64 {
        self.measured.value
    }

    /// Its own unit, or else the project's: a symbol such as `mm3`, or a name such as `foot`.
    /// `None` where the model states none.
    pub fn unit(&self) -> Option<&str> {
        self.measured.unit.as_deref()
    }

    /// The value in its kind's SI unit; a count or a number is its own. `None` where no unit is
    /// stated, or the unit does not convert.
    pub fn si_value(&self) -> Option<f64> {
        self.measured.si_value
    }

    /// The unit of [`si_value`](Self::si_value).
    pub fn si_unit(&self) -> Option<&'static str> {
        self.si_value().and(self.kind().si_unit())
    }

    /// Whether it is the element's own or its type's.
    pub fn source(&self) -> Source {
        self.source
    }

    /// How it was calculated, if the model says.
    pub fn formula(&self) -> Option<&str> {
        self.measured.formula.as_deref()
    }

    /// Whether the element has this quantity already, in a set of the same name and method.
    /// Totals leave a repeat out.
    pub fn is_repeat(&self) -> bool {
        self.is_repeat
    }

    /// The unit and the value with which it enters a total.
    fn summand(&self) -> (Option<&str>, Option<f64>) {
        match (self.si_unit(), self.si_value()) {
            (Some(unit), value) => (Some(unit), value),
            (None, Some(plain)) => (self.unit(), Some(plain)),
            (None, None) if !self.measured.is_sound => (None, None),
            (None, None) => (self.unit(), self.unit().map(|_| self.value())),
        }
    }
}
