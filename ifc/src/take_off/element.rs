//! An element of a take-off, and its quantities.

use std::{borrow::Cow, sync::Arc};

use expressly_runtime::Instance;

use super::warnings::Doubt;
use crate::{QuantityKind, Source, Unit};

/// The category of all that is built or installed.
pub(super) const PHYSICAL: &str = "element";

/// An object with its quantities: a wall, but also a space, a storey or a task.
#[derive(Clone, Debug)]
pub struct Element<'m> {
    pub(super) instance: Instance<'m>,
    /// Which of the take-off's models it is in, and that one's name.
    pub(super) file: (usize, Arc<str>),
    pub(super) entity: Cow<'static, str>,
    pub(super) is_physical: bool,
    pub(super) global_id: Option<Cow<'m, str>>,
    pub(super) name: Option<Cow<'m, str>>,
    pub(super) type_name: Option<Cow<'m, str>>,
    pub(super) storey: Option<Cow<'m, str>>,
    pub(super) building: Option<Arc<str>>,
    pub(super) material: Option<Arc<str>>,
    pub(super) classification: Option<Arc<str>>,
    pub(super) whole: Option<Instance<'m>>,
    pub(super) is_duplicate: bool,
    pub(super) quantities: Vec<Quantity<'m>>,
    pub(super) doubts: Vec<Doubt<'m>>,
}

/// One quantity of one element, or one material's share of it.
#[derive(Clone, Debug)]
pub struct Quantity<'m> {
    pub(super) measured: Arc<Measured<'m>>,
    pub(super) source: Source,
    pub(super) left_out: Option<LeftOut>,
    pub(super) share: Option<Arc<Share>>,
}

/// Why totals leave a quantity out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum LeftOut {
    /// The element has stated it already.
    Repeat,
    /// An earlier model states it for the same GlobalId.
    Duplicate,
    /// The element's whole states it too.
    InWhole,
    /// The element's parts state it too, and [`Options::parts`](super::Options::parts) counts those.
    InParts,
}

/// A quantity as its set states it.
#[derive(Debug)]
pub(super) struct Measured<'m> {
    pub(super) instance: Instance<'m>,
    /// The complex quantity that it is in, and how many others before that have a part of this path.
    pub(super) within: Option<(Instance<'m>, usize)>,
    pub(super) is_property: bool,
    pub(super) set: Option<Arc<str>>,
    pub(super) method: Option<Arc<str>>,
    pub(super) name: Cow<'m, str>,
    pub(super) kind: QuantityKind,
    pub(super) value: f64,
    pub(super) unit_name: Option<Arc<str>>,
    pub(super) unit: Option<Unit<'m>>,
    pub(super) si_value: Option<f64>,
    /// False if there is something wrong with its unit.
    pub(super) is_sound: bool,
    pub(super) formula: Option<Cow<'m, str>>,
}

/// The part of a volume that falls to one material.
#[derive(Debug)]
pub(super) struct Share {
    pub(super) material: Option<String>,
    pub(super) fraction: f64,
    pub(super) basis: Option<&'static str>,
}

/// What two quantities must have in common to be statements of the same thing.
pub(super) type Key<'a> = (Option<&'a str>, Option<&'a str>, &'a str, QuantityKind);

impl Measured<'_> {
    pub(super) fn key(&self) -> Key<'_> {
        (self.set.as_deref(), self.method.as_deref(), &self.name, self.kind)
    }

    /// The unit and the value with which it enters a total.
    pub(super) fn summand(&self) -> (Option<&str>, Option<f64>) {
        let stated = self.unit_name.as_deref();
        match self.si_value {
            Some(value) => (self.kind.si_unit().or(stated), Some(value)),
            None if !self.is_sound => (None, None),
            None => (stated, stated.map(|_| self.value)),
        }
    }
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

    /// What it may be added to: `element` for all physical elements, and otherwise its entity, such as
    /// `IfcSpace` or `IfcOpeningElement`.
    pub fn category(&self) -> &str {
        if self.is_physical { PHYSICAL } else { &self.entity }
    }

    /// The name that its model was given in [`TakeOff::of_models`](super::TakeOff::of_models).
    pub fn file(&self) -> &str {
        &self.file.1
    }

    /// Whether an earlier model has an element of its GlobalId.
    pub fn is_duplicate(&self) -> bool {
        self.is_duplicate
    }

    /// What it is a part of.
    pub fn whole(&self) -> Option<Instance<'m>> {
        self.whole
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

    /// The name of its building, with the GlobalId where several in its model have that name.
    pub fn building(&self) -> Option<&str> {
        self.building.as_deref()
    }

    /// The codes of its classes, or else of its whole's, joined by ` + `. Where the models use several
    /// systems, each code follows the name of its own.
    pub fn classification(&self) -> Option<&str> {
        self.classification.as_deref()
    }

    /// The names of its materials, joined by ` + `; or else its type's, its whole's or its parts'.
    pub fn material(&self) -> Option<&str> {
        self.material.as_deref()
    }

    /// The material of one of its quantities: that of a share, or else the element's.
    pub fn material_of<'a>(&'a self, quantity: &'a Quantity<'_>) -> Option<&'a str> {
        quantity.share.as_ref().map_or(self.material(), |share| share.material.as_deref())
    }

    /// Its own quantities, then those from its type.
    pub fn quantities(&self) -> &[Quantity<'m>] {
        &self.quantities
    }
}

impl<'m> Quantity<'m> {
    /// The IfcPhysicalSimpleQuantity in the model, or the property.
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

    /// The value as the model states it, or the [apportioned](Self::apportioned) share of that.
    pub fn value(&self) -> f64 {
        self.share_of(self.measured.value)
    }

    /// Its own unit, or else the project's: a symbol such as `mm3`, or a name such as `foot`.
    /// `None` where the model states none.
    pub fn unit(&self) -> Option<&str> {
        self.measured.unit_name.as_deref()
    }

    /// The value in its kind's SI unit; a count or a number is its own. `None` where no unit is
    /// stated, or the unit does not convert.
    pub fn si_value(&self) -> Option<f64> {
        self.measured.si_value.map(|value| self.share_of(value))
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
        self.left_out == Some(LeftOut::Repeat)
    }

    /// Why totals leave it out, if they do. That depends on which other rows the take-off has.
    pub fn left_out(&self) -> Option<LeftOut> {
        self.left_out
    }

    /// Whether it is [a property](super::Options::from_properties), and no quantity.
    pub fn is_property(&self) -> bool {
        self.measured.is_property
    }

    /// For one material's share of a volume, what the share goes by: `quantities`, `fractions` or `thicknesses`.
    pub fn apportioned(&self) -> Option<&'static str> {
        self.share.as_ref()?.basis
    }

    pub(super) fn share_of(&self, value: f64) -> f64 {
        self.share.as_ref().map_or(value, |share| value * share.fraction)
    }
}
