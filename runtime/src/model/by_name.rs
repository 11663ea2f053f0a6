//! Editing a model of any schema by name.

use super::{AnyModel, edit::Target, records};
use crate::{AttributeKey, Error, ErrorKind, Handle, Instance, NewValue, Result, Value};

impl AnyModel {
    /// The shape of an entity, or of several that are joined by `+`.
    fn shape_named(&self, entity: &str) -> Result<u16> {
        let schema = self.schema();
        let id = |name: &str| match schema.declaration(name.trim())? {
            found if schema.is_entity(found.id) => Ok(found.id),
            found => Err(Error::new(
                ErrorKind::UnknownName,
                format!("{found:?} is a type, not an entity"),
            )),
        };
        let shape =
            self.store.shapes.combine(&entity.split('+').map(id).collect::<Result<Vec<_>>>()?);
        shape.ok_or_else(|| Error::new(ErrorKind::Limit, "too many combinations of entities"))
    }

    fn numbered<'a>(
        &self,
        shape: u16,
        values: impl IntoIterator<Item = (&'a str, NewValue)>,
    ) -> Result<Vec<(u16, NewValue)>> {
        let shape = self.store.shapes.get(shape);
        values
            .into_iter()
            .map(|(name, value)| Ok((shape.require(self.schema(), name)?, value)))
            .collect()
    }

    fn target<T>(&self, handle: Handle<T>, attribute: impl AttributeKey) -> Result<Target> {
        let instance = self.instance(handle)?;
        Target::new(&self.store, instance.index, attribute.pick(instance)?.id)
    }

    /// Adds an instance of the named entity, with attributes by name. For a complex instance, join
    /// its entities with `+`.
    ///
    /// It is an error, and nothing is added, if the entity is abstract, a required attribute is
    /// left out, or a value has the wrong type. Bounds and rules are left to validation.
    pub fn create<'a>(
        &mut self,
        entity: &str,
        values: impl IntoIterator<Item = (&'a str, NewValue)>,
    ) -> Result<Handle> {
        let shape = self.shape_named(entity)?;
        let values = self.numbered(shape, values)?;
        let index = records::add(&mut self.store, shape, &values)?;
        Ok(Instance::new(&self.store, index).handle())
    }

    /// Like [`create`](Self::create), in the place of an instance, which keeps its number and its
    /// referrers and nothing else. It is how a record that could not be read is repaired.
    ///
    /// It is an [`ErrorKind::InUse`] error if a referrer does not take the new entity.
    pub fn recreate<'a, T>(
        &mut self,
        handle: Handle<T>,
        entity: &str,
        values: impl IntoIterator<Item = (&'a str, NewValue)>,
    ) -> Result<()> {
        let (index, shape) = (handle.resolve(&self.store)?, self.shape_named(entity)?);
        let values = self.numbered(shape, values)?;
        records::replace(&mut self.store, index, shape, &values)
    }

    /// Makes an instance one of another entity. It keeps its number, its referrers, and the value
    /// of each attribute that both entities have, unless `values` gives another.
    ///
    /// It is an error if a value would be lost or does not fit its new type; give that attribute as
    /// [`NewValue::Unset`] to drop it. It is an [`ErrorKind::InUse`] error if a referrer does not
    /// take the new entity.
    pub fn change_entity<'a, T>(
        &mut self,
        handle: Handle<T>,
        entity: &str,
        values: impl IntoIterator<Item = (&'a str, NewValue)>,
    ) -> Result<()> {
        let (index, shape) = (handle.resolve(&self.store)?, self.shape_named(entity)?);
        records::change(&mut self.store, index, shape, values.into_iter().collect())
    }

    /// Sets an explicit attribute by name; [`NewValue::Unset`] clears an optional one.
    pub fn set_value<T>(
        &mut self,
        handle: Handle<T>,
        attribute: impl AttributeKey,
        value: impl Into<NewValue>,
    ) -> Result<()> {
        self.target(handle, attribute)?.set(&mut self.store, &value.into())
    }

    /// [`Model::push`](crate::Model::push) by name.
    pub fn push_value<T>(
        &mut self,
        handle: Handle<T>,
        attribute: impl AttributeKey,
        member: impl Into<NewValue>,
    ) -> Result<()> {
        self.target(handle, attribute)?.push(&mut self.store, &member.into())
    }

    /// [`Model::pull`](crate::Model::pull) by name.
    pub fn pull_value<T>(
        &mut self,
        handle: Handle<T>,
        attribute: impl AttributeKey,
        member: impl Into<NewValue>,
    ) -> Result<bool> {
        self.target(handle, attribute)?.pull(&mut self.store, &member.into())
    }

    /// Keeps the members of an aggregate attribute for which `keep` is true, and returns how many
    /// it took out. An optional aggregate that may not be empty is unset when its last member goes.
    pub fn retain_values<T>(
        &mut self,
        handle: Handle<T>,
        attribute: impl AttributeKey,
        mut keep: impl FnMut(Value<'_>) -> bool,
    ) -> Result<usize> {
        self.target(handle, attribute)?.retain(&mut self.store, |member| keep(Value::of(member)))
    }

    /// Removes an instance. While others refer to it, this is an [`ErrorKind::InUse`] error that names them.
    pub fn remove<T>(&mut self, handle: Handle<T>) -> Result<()> {
        let index = handle.resolve(&self.store)?;
        records::remove(&mut self.store, index)
    }

    /// Removes several instances, which may refer to each other. While any other refers to one of
    /// them, this is an [`ErrorKind::InUse`] error, and none is removed.
    pub fn remove_all<T>(&mut self, handles: impl IntoIterator<Item = Handle<T>>) -> Result<()> {
        let mut indexes = handles
            .into_iter()
            .map(|handle| handle.resolve(&self.store))
            .collect::<Result<Vec<_>>>()?;
        indexes.sort_unstable();
        indexes.dedup();
        records::remove_all(&mut self.store, &indexes)
    }
}
