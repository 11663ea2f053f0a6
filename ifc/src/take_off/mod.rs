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
mod kind;
mod sets;
mod totals;
mod units;

use std::{borrow::Cow, sync::Arc};

use expressly_runtime::{AnyModel, Finding, Instance, Severity, message::excerpt};
use foldhash::{HashMap, HashSet};

use self::{context::Context, sets::Sets};
pub(crate) use self::{kind::Kinds, sets::leaves};
pub use self::{
    kind::QuantityKind,
    totals::{GroupBy, Total},
};
use crate::vocabulary::{Kind, Quantities, Slot};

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

/// Where an element has a quantity from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// From a set that is attached to the element itself.
    Occurrence,
    /// From a set of its type object.
    Type,
}

impl<'m> TakeOff<'m> {
    /// Gathers each object's quantities: from its own sets, and from its type's where it does not
    /// have a quantity of that name in a set of that name.
    pub fn new(model: &'m AnyModel) -> Self {
        let (schema, words) = (model.schema(), Quantities::of(model.schema()));
        let (mut context, mut sets, mut repeats) =
            (Context::new(model, &words), Sets::new(model), Vec::new());
        let [object, project, element] =
            ["IfcObject", "IfcContext", "IfcElement"].map(|name| Kind::of(schema, name));
        let (global_id, own_sets, mut type_sets) =
            (Slot::of(schema, "IfcRoot", "GlobalId"), own_sets(model, &words), HashMap::default());
        let mut elements = Vec::new();
        for instance in
            model.instances().filter(|&instance| object.has(instance) || project.has(instance))
        {
            let type_object = context.types.get(&instance).copied();
            if let Some(ty) = type_object {
                type_sets.entry(ty).or_insert_with(|| {
                    words.type_sets.many(ty).filter(|&set| words.set.has(set)).collect::<Vec<_>>()
                });
            }
            let attached = [
                (own_sets.get(&instance), Source::Occurrence),
                (type_object.and_then(|ty| type_sets.get(&ty)), Source::Type),
            ];
            let (mut quantities, mut seen) = (Vec::new(), HashSet::default());
            for (attached, source) in attached {
                for &set in attached.into_iter().flatten().filter(|&&set| seen.insert(set)) {
                    quantities.extend(sets.quantities(&words, set).iter().map(|measured| {
                        Quantity { measured: measured.clone(), source, is_repeat: false }
                    }));
                }
            }
            if !seen.is_empty() || element.has(instance) {
                repeats.extend(reconcile(instance, &mut quantities));
                elements.push(Element {
                    instance,
                    entity: instance.entity_name(),
                    global_id: global_id.text(instance),
                    name: words.name.text(instance),
                    type_name: type_object.and_then(|ty| words.name.text(ty)),
                    storey: context.storey(instance).and_then(|storey| words.name.text(storey)),
                    material: context.material(instance),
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

/// The quantity sets that relationships attach to each object.
fn own_sets<'m>(
    model: &'m AnyModel,
    words: &Quantities,
) -> HashMap<Instance<'m>, Vec<Instance<'m>>> {
    let mut attached: HashMap<Instance, Vec<Instance>> = HashMap::default();
    for relationship in words.definition.kind.all(model) {
        let sets: Vec<Instance> = words
            .definition
            .relating
            .many(relationship)
            .filter(|&set| words.set.has(set))
            .collect();
        if !sets.is_empty() {
            words
                .definition
                .related
                .many(relationship)
                .for_each(|object| attached.entry(object).or_default().extend(&sets));
        }
    }
    attached
}

/// Drops what the occurrence overrides, and marks what is stated twice. Returns a warning if the two differ.
fn reconcile(element: Instance<'_>, quantities: &mut Vec<Quantity<'_>>) -> Option<Finding> {
    if quantities.last().is_some_and(|last| last.source == Source::Type) {
        let (own, inherited): (Vec<_>, Vec<_>) = std::mem::take(quantities)
            .into_iter()
            .partition(|each| each.source == Source::Occurrence);
        let overriding: HashSet<_> = own.iter().map(|each| (each.set(), each.name())).collect();
        let inherited: Vec<_> = inherited
            .into_iter()
            .filter(|each| !overriding.contains(&(each.set(), each.name())))
            .collect();
        *quantities = [own, inherited].concat();
    }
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
