//! Changes to elements, each one call in every release.

mod attachment;
mod copy;
mod delete;
mod member;
mod property;
mod relate;
mod sweep;

use expressly_runtime::{AnyModel, Handle, NewValue, Result};

use crate::{QuantityKind, global_id::sealed::Sealed, sets::PropertyName};

/// What [`IfcEdit::delete`] or [`IfcEdit::keep_only`] did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Removal {
    /// How many objects and types went.
    pub objects: usize,
    /// By how many instances the model is smaller.
    pub instances: usize,
    /// How many elements lost what they were in, and are now contained in the structure above that.
    pub moved: usize,
}

/// Changes to the elements of a model, whatever its release. Each leaves a valid model valid.
pub trait IfcEdit: Sealed {
    /// Sets a property or quantity of an object or a type, by a [key](crate::sets) or by
    /// `("Set", "Name")`. Measures are [in SI](crate::Unit::to_si), and are stored in their unit.
    ///
    /// The set is found or made. One that others share is copied first, so they keep their value.
    /// The kind and type are the standard's, or else those that the element has for this name, or else
    /// follow from the value; [`NewValue::Typed`] names another type.
    fn set_property<T>(
        &mut self,
        object: Handle<T>,
        name: impl PropertyName,
        value: impl Into<NewValue>,
    ) -> Result<()>;

    /// The same for a quantity that is not one of the standard's, and so needs its kind.
    fn set_quantity<T>(
        &mut self,
        object: Handle<T>,
        name: impl PropertyName,
        kind: QuantityKind,
        si_value: f64,
    ) -> Result<()>;

    /// Removes an object's or a type's own property or quantity, and returns whether it had one.
    /// A set that is left empty goes too. It is an error if the object has it only from its type.
    fn remove_property<T>(&mut self, object: Handle<T>, name: impl PropertyName) -> Result<bool>;

    /// Deletes objects with their parts, openings and ports, their relationships, and whatever only
    /// they used: geometry, styles, sets, materials, types and groups. It costs in proportion to that.
    ///
    /// A site, building or storey takes its contents along. Those of a space stay, and so does a
    /// door in a deleted wall. What stays keeps its place in the world and in the spatial structure.
    fn delete<T>(&mut self, objects: impl IntoIterator<Item = Handle<T>>) -> Result<Removal>;

    /// Deletes all objects but these, what belongs to them or is in them, and the project and
    /// spatial structure above them. An opening or a port also keeps its element.
    fn keep_only<T>(&mut self, objects: impl IntoIterator<Item = Handle<T>>) -> Result<Removal>;

    /// Copies objects of another model of the same release, with all that
    /// [`keep_only`](Self::keep_only) would keep, and returns their copies. They keep their GlobalIds
    /// and their coordinates.
    ///
    /// They join this model's project, and its storeys, types and groups of the same GlobalId. It is
    /// an error, and nothing changes, if this model has one of the elements already, has such a storey
    /// in another place, or has another unit for anything that they measure.
    fn copy_from<T>(
        &mut self,
        source: &AnyModel,
        objects: impl IntoIterator<Item = Handle<T>>,
    ) -> Result<Vec<Handle>>;
}

fn untyped<T>(handles: impl IntoIterator<Item = Handle<T>>) -> Vec<Handle> {
    handles.into_iter().map(Handle::untyped).collect()
}

impl IfcEdit for AnyModel {
    fn set_property<T>(
        &mut self,
        object: Handle<T>,
        name: impl PropertyName,
        value: impl Into<NewValue>,
    ) -> Result<()> {
        property::set(self, object.untyped(), name.names(), None, value.into())
    }

    fn set_quantity<T>(
        &mut self,
        object: Handle<T>,
        name: impl PropertyName,
        kind: QuantityKind,
        si_value: f64,
    ) -> Result<()> {
        property::set(self, object.untyped(), name.names(), Some(kind), si_value.into())
    }

    fn remove_property<T>(&mut self, object: Handle<T>, name: impl PropertyName) -> Result<bool> {
        property::remove(self, object.untyped(), name.names())
    }

    fn delete<T>(&mut self, objects: impl IntoIterator<Item = Handle<T>>) -> Result<Removal> {
        delete::delete(self, &untyped(objects))
    }

    fn keep_only<T>(&mut self, objects: impl IntoIterator<Item = Handle<T>>) -> Result<Removal> {
        delete::keep_only(self, &untyped(objects))
    }

    fn copy_from<T>(
        &mut self,
        source: &AnyModel,
        objects: impl IntoIterator<Item = Handle<T>>,
    ) -> Result<Vec<Handle>> {
        copy::copy(self, source, &untyped(objects))
    }
}
