//! A model of one generated schema, read and edited through its types.

use std::{
    fmt,
    io::Read,
    marker::PhantomData,
    ops::{Deref, DerefMut},
    path::Path,
};

use super::{AnyModel, edit::Target, records};
use crate::{
    Aggregate, Declaration, Draft, Entity, Error, ErrorKind, Field, Handle, Input, Instance, Is,
    NewValue, ReadOptions, Result, StaticSchema,
    schema::shape::Shapes,
    store::{self, Store},
    view::{
        input::{Readable, given},
        typed::{Checked, Decode, Slot},
    },
};

/// A model of the generated schema `S`. Each generated crate names its own as `Model`.
///
/// It dereferences to [`AnyModel`], which validates, saves, removes, and gives access by name.
/// An edit that fails changes nothing.
pub struct Model<S> {
    model: AnyModel,
    schema: PhantomData<fn() -> S>,
}

impl<S: StaticSchema> Model<S> {
    pub(super) fn wrap(model: AnyModel) -> Self {
        Self { model, schema: PhantomData }
    }

    /// An empty model, with a header that names the schema and the time.
    pub fn new() -> Self {
        Self::wrap(AnyModel::new(S::schema()))
    }

    /// Opens a file of this schema. See [`AnyModel::open`] for what is an error and what is not.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &ReadOptions::new())
    }

    /// Opens a file with options.
    pub fn open_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Self::checked(AnyModel::open(path, &[S::schema()], options)?)
    }

    /// Reads a model from a stream or a byte slice.
    pub fn read(reader: impl Read) -> Result<Self> {
        Self::read_with(reader, &ReadOptions::new())
    }

    /// Reads a model from a stream or a byte slice, with options.
    pub fn read_with(reader: impl Read, options: &ReadOptions) -> Result<Self> {
        Self::checked(AnyModel::read(reader, &[S::schema()], options)?)
    }

    fn checked(model: AnyModel) -> Result<Self> {
        model.into_typed().map_err(|model| Self::other_schema(&model))
    }

    /// Through `DerefMut`, a program can put a model of another schema in this one's place.
    pub(super) fn typed_store(&self) -> Result<&Store> {
        if self.schema() == S::schema() {
            Ok(&self.model.store)
        } else {
            Err(Self::other_schema(self))
        }
    }

    fn other_schema(model: &AnyModel) -> Error {
        Error::new(
            ErrorKind::Schema,
            format!("the model is of {:?}, not of {:?}", model.schema(), S::schema()),
        )
    }

    /// The instances of the entity `T` and its subtypes, in file order.
    pub fn all<'m, T: Entity<'m, Schema = S>>(&'m self) -> impl Iterator<Item = T> {
        self.model
            .extent(Declaration { schema: S::schema(), id: T::ID })
            .map(|instance| T::wrap(Checked(instance)))
    }

    /// The instance that a handle names.
    pub fn get<'a, T: Entity<'a, Schema = S>>(&self, handle: Handle<T>) -> Result<T::At<'_>> {
        let instance = self.model.instance(handle)?;
        instance.downcast().ok_or_else(|| {
            let message = format!("{} is no longer of the handle's entity", instance.label());
            Error::new(ErrorKind::Handle, message)
        })
    }

    /// Adds an instance, under the next free number.
    ///
    /// It is an error if a real is NaN or infinite, or if a handle is not of this model. Bounds and
    /// rules are left to validation, so a model may be invalid while it is being built.
    pub fn add<D: Draft<Entity: Entity<'static, Schema = S>>>(
        &mut self,
        draft: D,
    ) -> Result<Handle<D::Entity>> {
        self.typed_store()?;
        let store = &mut self.model.store;
        let index = records::add(store, Shapes::simple(D::Entity::ID), &draft.into_values().0)?;
        Ok(Instance::new(store, index).handle().cast())
    }

    /// Puts a new instance in the place of another, whose number and referrers it takes over. The
    /// entities may differ. [`change_entity`](AnyModel::change_entity) also keeps the values.
    ///
    /// It is an [`ErrorKind::InUse`] error if a referrer does not take the new entity.
    pub fn replace<T, D: Draft<Entity: Entity<'static, Schema = S>>>(
        &mut self,
        handle: Handle<T>,
        draft: D,
    ) -> Result<Handle<D::Entity>> {
        let (index, shape) = (handle.resolve(self.typed_store()?)?, Shapes::simple(D::Entity::ID));
        records::replace(&mut self.model.store, index, shape, &draft.into_values().0)?;
        Ok(handle.cast())
    }

    fn target<T>(&self, handle: Handle<T>, attribute: u16) -> Result<Target> {
        let store = self.typed_store()?;
        Target::new(store, handle.resolve(store)?, attribute)
    }

    /// Sets an explicit attribute, named by the constant of the entity that declares it. An
    /// optional one also takes an `Option`.
    pub fn set<E, T, const OPTIONAL: bool>(
        &mut self,
        handle: Handle<impl Is<E>>,
        field: Field<E, T, OPTIONAL>,
        value: impl Input<T>,
    ) -> Result<()> {
        self.target(handle, field.id)?.set(&mut self.model.store, &given::<_, OPTIONAL>(value))
    }

    /// Clears an optional attribute.
    pub fn clear<E, T>(
        &mut self,
        handle: Handle<impl Is<E>>,
        field: Field<E, T, true>,
    ) -> Result<()> {
        self.target(handle, field.id)?.set(&mut self.model.store, &NewValue::Unset)
    }

    /// Appends a member to an aggregate attribute, in constant time on average.
    pub fn push<E, T, const OPTIONAL: bool>(
        &mut self,
        handle: Handle<impl Is<E>>,
        field: Field<E, Aggregate<'static, T>, OPTIONAL>,
        member: impl Input<T>,
    ) -> Result<()> {
        self.target(handle, field.id)?.push(&mut self.model.store, &member.encode())
    }

    /// Takes the first member that equals `member` out of an aggregate attribute, and returns
    /// whether there was one. An optional aggregate that may not be empty is unset when its last
    /// member goes.
    pub fn pull<E, T, const OPTIONAL: bool>(
        &mut self,
        handle: Handle<impl Is<E>>,
        field: Field<E, Aggregate<'static, T>, OPTIONAL>,
        member: impl Input<T>,
    ) -> Result<bool> {
        self.target(handle, field.id)?.pull(&mut self.model.store, &member.encode())
    }

    /// Keeps the members of an aggregate attribute for which `keep` is true, and returns how many
    /// it took out. A member that is not of the attribute's type stays. An optional aggregate that
    /// may not be empty is unset when its last member goes.
    pub fn retain<E, T: Readable, const OPTIONAL: bool>(
        &mut self,
        handle: Handle<impl Is<E>>,
        field: Field<E, Aggregate<'static, T>, OPTIONAL>,
        mut keep: impl FnMut(T::At<'_>) -> bool,
    ) -> Result<usize> {
        let keep = |member: store::Slot<'_>| T::At::decode(Slot(member)).is_none_or(&mut keep);
        self.target(handle, field.id)?.retain(&mut self.model.store, keep)
    }
}

impl<T> Handle<T> {
    /// The handle as one to the entity `U`, if its instance in `model` is one.
    pub fn downcast<U: Entity<'static>>(self, model: &AnyModel) -> Option<Handle<U>> {
        model.instance(self).ok()?.is::<U::At<'_>>().then(|| self.cast())
    }
}

impl<S: StaticSchema> Default for Model<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S> Clone for Model<S> {
    fn clone(&self) -> Self {
        Self { model: self.model.clone(), schema: PhantomData }
    }
}

impl<S> Deref for Model<S> {
    type Target = AnyModel;

    fn deref(&self) -> &AnyModel {
        &self.model
    }
}

impl<S> DerefMut for Model<S> {
    fn deref_mut(&mut self) -> &mut AnyModel {
        &mut self.model
    }
}

impl<S> From<Model<S>> for AnyModel {
    fn from(model: Model<S>) -> Self {
        model.model
    }
}

impl<S> fmt::Debug for Model<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.model.fmt(f)
    }
}
