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
mod counting;
mod element;
mod gather;
mod sets;
mod split;
mod total_units;
mod totals;
mod warnings;
mod wholes;

use std::sync::Arc;

use expressly_runtime::{AnyModel, Finding};

pub use self::{
    element::{Element, LeftOut, Quantity},
    total_units::UnitSystem,
    totals::{GroupBy, Term, Total},
    warnings::Warning,
};
use self::{total_units::TotalUnits, wholes::Wholes};
pub use crate::{QuantityKind, Source};

/// How a take-off is made and totalled. All is off by default.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    parts: bool,
    from_properties: bool,
    split_materials: bool,
    units: UnitSystem,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Where a whole and its parts state the same quantity, counts the parts and not the whole.
    #[must_use]
    pub fn parts(self, parts: bool) -> Self {
        Self { parts, ..self }
    }

    /// Adds properties of length, area, volume, mass and count as quantities.
    #[must_use]
    pub fn from_properties(self, from_properties: bool) -> Self {
        Self { from_properties, ..self }
    }

    /// Divides each volume among the element's materials: by the layers' own quantities, or else by
    /// the constituents' fractions, or else by the layers' thicknesses.
    #[must_use]
    pub fn split_materials(self, split_materials: bool) -> Self {
        Self { split_materials, ..self }
    }

    /// The units of the totals.
    #[must_use]
    pub fn units(self, units: UnitSystem) -> Self {
        Self { units, ..self }
    }
}

/// The quantities of the elements of one model, or of several.
#[derive(Clone, Debug)]
pub struct TakeOff<'m> {
    options: Options,
    elements: Vec<Element<'m>>,
    wholes: Wholes<'m>,
    units: TotalUnits,
    findings: Vec<Finding>,
    /// The name of each finding's model.
    files: Vec<Arc<str>>,
}

impl<'m> TakeOff<'m> {
    /// Gathers each object's quantities: from its own sets, and from its type's where it does not
    /// have a quantity of that name in a set of that name.
    pub fn new(model: &'m AnyModel) -> Self {
        Self::of_models([("", model)], Options::new())
    }

    /// The same for models with their names, each in its own release and units. What several state for
    /// one GlobalId counts once, from the first.
    pub fn of_models<'a>(
        models: impl IntoIterator<Item = (&'a str, &'m AnyModel)>,
        options: Options,
    ) -> Self {
        let models: Vec<_> = models.into_iter().collect();
        let units = TotalUnits::new(options.units, models.iter().map(|&(_, model)| model));
        let (elements, wholes, findings, files) = Default::default();
        let mut take_off = Self { options, elements, wholes, units, findings, files };
        take_off.gather(&models);
        take_off.settle();
        take_off
    }

    /// Every IfcElement, with or without quantities, and every other object that has a quantity set, in file order.
    pub fn elements(&self) -> &[Element<'m>] {
        &self.elements
    }

    /// What kept a quantity from being read, converted or counted, such as a cycle of units.
    /// See also [`warnings`](Self::warnings).
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The same, each with the name of its model.
    pub fn findings_by_file(&self) -> impl ExactSizeIterator<Item = (&str, &Finding)> {
        self.files.iter().map(|file| &**file).zip(&self.findings)
    }

    /// Keeps only some elements.
    pub fn retain_elements(&mut self, keep: impl FnMut(&Element<'m>) -> bool) {
        let before = self.elements.len();
        self.elements.retain(keep);
        if self.elements.len() < before {
            self.settle();
        }
    }

    /// Keeps only some quantities. Elements stay, even if they are left with none.
    pub fn retain_quantities(&mut self, mut keep: impl FnMut(&Quantity<'m>) -> bool) {
        let rows =
            |own: &Self| own.elements.iter().map(|element| element.quantities.len()).sum::<usize>();
        let before = rows(self);
        self.elements.iter_mut().for_each(|element| element.quantities.retain(&mut keep));
        if rows(self) < before {
            self.settle();
        }
    }
}
