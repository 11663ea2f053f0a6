//! Questions about an element, each one call in every release.

pub(crate) mod classification;
pub(crate) mod key;
pub(crate) mod material;
pub(crate) mod placement;
mod property;
mod reading;
pub(crate) mod sets;
pub(crate) mod structure;

use std::borrow::Cow;

use expressly_runtime::{AnyModel, Instance, Result};

pub use self::{
    classification::Classification,
    material::Material,
    placement::Transform,
    property::{Content, Property, Source},
    reading::Reading,
    structure::SpatialNode,
};
use self::{
    key::{FromProperty, Key, PropertyName},
    structure::climb,
};
use crate::{
    Unit,
    global_id::sealed::Sealed,
    units::{self, Units},
    vocabulary::{Kind, Words},
};

/// What an element can tell, whatever its release. Generated views have these methods too.
///
/// An answer costs in proportion to its element, once the first has built the model's index of
/// references. A reference that leads nowhere is passed over, as in an
/// [`Aggregate`](crate::runtime::Aggregate); [`AnyModel::diagnostics`] lists those.
pub trait IfcQuery<'m>: Sealed + Copy + Into<Instance<'m>> {
    /// Its own properties, then those of its type that it does not override with one of the same
    /// name in a set of the same name. A type or a material gives its own.
    ///
    /// It is an error if a complex property is a part of itself.
    fn properties(self) -> Result<Vec<Property<'m>>> {
        sets::gather(self.into(), |set| !Words::around(set).quantity_set.has(set))
    }

    /// The same for quantities.
    fn quantities(self) -> Result<Vec<Property<'m>>> {
        sets::gather(self.into(), |set| Words::around(set).quantity_set.has(set))
    }

    /// One property or quantity, by a [key](crate::sets) or by `("Set", "Name")`. It is an error if
    /// the element states it twice with different values.
    fn property(self, name: impl PropertyName) -> Result<Option<Property<'m>>> {
        sets::find(self.into(), name.names())
    }

    /// The value of a standard property or quantity, with measures [in SI](Unit::to_si).
    ///
    /// It is an error if the value is of another type, or is a measure with no known unit;
    /// [`property`](Self::property) gives it as it is stated.
    fn value<T: FromProperty>(self, key: Key<T>) -> Result<Option<T>> {
        self.property(key)?.map_or(Ok(None), |property| T::from_property(&property))
    }

    /// Its IfcTypeObject.
    fn type_object(self) -> Option<Instance<'m>> {
        Words::around(self.into()).typing.relating_of(self.into())
    }

    /// Its type's predefined type, or else its own: an item such as `SHEAR`, or the label that names
    /// a user-defined one. `NOTDEFINED` counts as none.
    fn effective_predefined_type(self) -> Option<Cow<'m, str>> {
        structure::predefined_type(self.into(), Words::around(self.into()))
    }

    /// The storey, space or the like that contains it, or else its whole or its host.
    fn container(self) -> Result<Option<Instance<'m>>> {
        let words = Words::around(self.into());
        climb(self.into(), |own| words.host(own), |own| words.containing.relating_of(own))
    }

    /// The storey that it is or is in, directly or through a space, a whole or a host.
    fn storey(self) -> Result<Option<Instance<'m>>> {
        nearest(self.into(), Words::around(self.into()).storey)
    }

    /// The same for the building.
    fn building(self) -> Result<Option<Instance<'m>>> {
        nearest(self.into(), Words::around(self.into()).building)
    }

    /// What a storey, a space or the like contains itself.
    fn contents(self) -> Vec<Instance<'m>> {
        Words::around(self.into()).containing.related_to(self.into()).collect()
    }

    /// What aggregates it. For a task, or another object that is no product, also what nests it.
    fn whole(self) -> Option<Instance<'m>> {
        Words::around(self.into()).whole(self.into())
    }

    /// The objects whose [`whole`](Self::whole) it is.
    fn parts(self) -> Vec<Instance<'m>> {
        Words::around(self.into()).parts(self.into()).collect()
    }

    /// The openings that void it.
    fn openings(self) -> Vec<Instance<'m>> {
        Words::around(self.into()).voiding.related_to(self.into()).collect()
    }

    /// Its materials, or else its type's, with layers in their order.
    fn materials(self) -> Result<Vec<Material<'m>>> {
        let definition = material::definition(self.into(), Words::around(self.into()));
        definition
            .map_or(Ok(Vec::new()), |definition| material::read(definition, &mut Units::default()))
    }

    /// Its own classes, then its type's in other systems.
    fn classifications(self) -> Result<Vec<Classification<'m>>> {
        classification::of(self.into(), Words::around(self.into()))
    }

    /// Where a product or a placement is in the project's coordinates; `None` if it has no placement.
    ///
    /// It is an error if the placements form a cycle, or if one is on a grid or along an alignment
    /// without a Cartesian position.
    fn world_transform(self) -> Result<Option<Transform>> {
        placement::in_world(self.into())
    }
}

impl<'m> IfcQuery<'m> for Instance<'m> {}

fn nearest(start: Instance<'_>, kind: Kind) -> Result<Option<Instance<'_>>> {
    let words = Words::around(start);
    climb(start, |own| words.parent(own), |own| kind.has(own).then_some(own))
}

/// What a model can tell of its project, whatever its release.
pub trait IfcModelQuery: Sealed {
    /// The project and its spatial structure, each node before those below it. What no project leads
    /// to follows as trees of their own. It is an error if the structure has a cycle.
    fn spatial_tree(&self) -> Result<Vec<SpatialNode<'_>>>;

    /// The project's units. It is an error if one is damaged.
    fn units(&self) -> Result<Vec<Unit<'_>>>;

    /// The project's unit for a type such as `IfcLengthMeasure`; `None` if it states none.
    fn unit(&self, measure: &str) -> Result<Option<Unit<'_>>>;
}

impl IfcModelQuery for AnyModel {
    fn spatial_tree(&self) -> Result<Vec<SpatialNode<'_>>> {
        structure::tree(self)
    }

    fn units(&self) -> Result<Vec<Unit<'_>>> {
        Words::of(self.schema()).project.all(self).next().map_or(Ok(Vec::new()), units::of_project)
    }

    fn unit(&self, measure: &str) -> Result<Option<Unit<'_>>> {
        let measure = units::Measure::of(self.schema().declaration(measure)?.name());
        let project = Words::of(self.schema()).project.all(self).next();
        project.map_or(Ok(None), |any| {
            Units::default().of_measure(&measure, any).map_err(|fault| (&fault).into())
        })
    }
}
