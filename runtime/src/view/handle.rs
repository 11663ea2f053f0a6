//! Handles, which name an instance without borrowing its model.

use std::{cmp::Ordering, fmt, hash, marker::PhantomData};

use super::{Instance, Is};
use crate::{Error, ErrorKind, Result, schema::shape::VACANT, store::Store};

/// Names an instance of a model, so that it can be kept across edits and passed to them.
///
/// `T` is the entity; plain `Handle` is one to any instance. As a parameter, write `Handle<Wall>`.
/// In a field or a return type, write `Handle<Wall<'static>>`, or the compiler will take the
/// entity's lifetime for a borrow.
///
/// A handle never comes to mean another instance: with another model, or after its instance is
/// removed, it gives an [`ErrorKind::Handle`] error. Handles of one model are ordered as their
/// instances are in the file.
pub struct Handle<T = Instance<'static>> {
    pub(crate) model: u64,
    pub(crate) index: u32,
    entity: PhantomData<fn() -> T>,
}

impl<T> Handle<T> {
    #[inline]
    pub(crate) fn new(model: u64, index: u32) -> Self {
        Self { model, index, entity: PhantomData }
    }

    #[inline]
    pub(crate) fn cast<U>(self) -> Handle<U> {
        Handle::new(self.model, self.index)
    }

    /// The index of its instance in this store.
    #[inline]
    pub(crate) fn resolve(self, store: &Store) -> Result<u32> {
        let problem = match store.heads.get(self.index as usize) {
            _ if self.model != store.identity.of(self.index) => {
                "the handle belongs to another model".into()
            }
            None => "the handle is to a derived value, which is not part of the model".into(),
            Some(head) if head.shape == VACANT => {
                format!("#{} was removed", store.record(self.index).number())
            }
            Some(_) => return Ok(self.index),
        };
        Err(Error::new(ErrorKind::Handle, problem))
    }

    /// The handle as one to a supertype.
    #[inline]
    pub fn upcast<U>(self) -> Handle<U>
    where
        T: Is<U>,
    {
        self.cast()
    }

    /// The handle without its entity.
    #[inline]
    pub fn untyped(self) -> Handle {
        self.cast()
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Handle<T> {}

impl<T, U> PartialEq<Handle<U>> for Handle<T> {
    fn eq(&self, other: &Handle<U>) -> bool {
        (self.model, self.index) == (other.model, other.index)
    }
}

impl<T> Eq for Handle<T> {}

impl<T, U> PartialOrd<Handle<U>> for Handle<T> {
    fn partial_cmp(&self, other: &Handle<U>) -> Option<Ordering> {
        Some(self.cmp(&other.cast()))
    }
}

impl<T> Ord for Handle<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.model, self.index).cmp(&(other.model, other.index))
    }
}

impl<T> hash::Hash for Handle<T> {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        (self.model, self.index).hash(state);
    }
}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Handle").field("model", &self.model).field("index", &self.index).finish()
    }
}
