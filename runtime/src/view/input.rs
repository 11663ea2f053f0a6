//! Which Rust values may be given to which attributes, so that the compiler checks edits.

use std::{borrow::Cow, fmt, marker::PhantomData};

use super::{Aggregate, Binary, Entity, Handle, Is, NewValue, Value, typed::Decode};
use crate::Logical;

/// A value that may be given to an attribute whose accessor returns `T`.
///
/// | Attribute | Give it |
/// |---|---|
/// | a number, truth value or enumeration | `f64`, `i64`, `bool`, [`Logical`], the generated enum |
/// | a string | `&str`, `String`, `Cow<str>` |
/// | a binary | [`Binary`] |
/// | an entity | a [`Handle`] to it or to a subtype |
/// | a SELECT | a handle to one of its entities, or the generated enum |
/// | an aggregate | an array or `Vec` of members, or a tuple where their entities differ |
/// | an optional attribute | any of those, or an `Option` of it |
/// | any | a [`Value`] from another model, or an [`Owned`] from the same; its type is checked then |
///
/// Only Expressly and generated code implement this trait.
#[diagnostic::on_unimplemented(message = "`{Self}` cannot be given to an attribute of type `{T}`")]
pub trait Input<T>: Encode {}

/// Turns a Rust value into one that a model can take.
pub trait Encode {
    const IS_OPTION: bool = false;

    fn encode(self) -> NewValue;
}

macro_rules! inputs {
    ($($given:ty => $($attribute:ty),*;)*) => {$(
        impl Encode for $given {
            #[inline]
            fn encode(self) -> NewValue {
                self.into()
            }
        }
        $(impl Input<$attribute> for $given {})*
    )*};
}

inputs! {
    i64 => i64;
    f64 => f64;
    bool => bool, Logical;
    Logical => Logical;
    Binary => Binary;
    &str => Cow<'static, str>;
    &String => Cow<'static, str>;
    String => Cow<'static, str>;
    Cow<'_, str> => Cow<'static, str>;
    NewValue => Value<'static>;
}

impl<E> Encode for Handle<E> {
    #[inline]
    fn encode(self) -> NewValue {
        self.into()
    }
}

impl<E: Is<T>, T> Input<T> for Handle<E> {}

impl<M: Encode> Encode for Option<M> {
    const IS_OPTION: bool = true;

    fn encode(self) -> NewValue {
        self.map_or(NewValue::Unset, M::encode)
    }
}

impl<M: Input<T>, T> Input<Option<T>> for Option<M> {}
impl<M: Input<T>, T: Readable> Input<T> for Option<M> {}

/// The value for an attribute. No bound can keep an `Option` from a required one without also
/// refusing generic code that has only `Input<T>`, so that is checked when the call is compiled.
#[inline]
pub(crate) fn given<V: Encode, const OPTIONAL: bool>(value: V) -> NewValue {
    const { assert!(OPTIONAL || !V::IS_OPTION, "a required attribute takes no `Option`") };
    value.encode()
}

impl Encode for Value<'_> {
    fn encode(self) -> NewValue {
        self.into()
    }
}

impl<T: Readable> Input<T> for Value<'_> {}

/// The type of an attribute's values, with `'static` in place of the lifetime of their model.
pub trait Readable {
    type At<'m>: Decode<'m>;
}

macro_rules! readable {
    ($($ty:ty => $at:ty),*) => {$(
        impl Readable for $ty {
            type At<'m> = $at;
        }
    )*};
}

readable!(
    i64 => i64, f64 => f64, bool => bool, Logical => Logical, Binary => Binary,
    Cow<'static, str> => Cow<'m, str>, Value<'static> => Value<'m>
);

impl<T: Entity<'static>> Readable for T {
    type At<'m> = T::At<'m>;
}

impl<T: Readable> Readable for Aggregate<'static, T> {
    type At<'m> = Aggregate<'m, T::At<'m>>;
}

impl<T: Readable> Readable for Aggregate<'static, Option<T>> {
    type At<'m> = Aggregate<'m, Option<T::At<'m>>>;
}

fn aggregate<M: Encode>(members: impl IntoIterator<Item = M>) -> NewValue {
    NewValue::Aggregate(members.into_iter().map(M::encode).collect())
}

impl<M: Encode> Encode for Vec<M> {
    fn encode(self) -> NewValue {
        aggregate(self)
    }
}

impl<M: Encode, const N: usize> Encode for [M; N] {
    fn encode(self) -> NewValue {
        aggregate(self)
    }
}

impl<M: Encode + Clone> Encode for &[M] {
    fn encode(self) -> NewValue {
        aggregate(self.iter().cloned())
    }
}

impl<'m, M: Encode + Decode<'m>> Encode for Aggregate<'m, M> {
    fn encode(self) -> NewValue {
        aggregate(self)
    }
}

impl<M: Input<T>, T> Input<Aggregate<'static, T>> for Vec<M> {}
impl<M: Input<T>, T, const N: usize> Input<Aggregate<'static, T>> for [M; N] {}
impl<M: Input<T> + Clone, T> Input<Aggregate<'static, T>> for &[M] {}
impl<'m, M: Input<T> + Decode<'m>, T> Input<Aggregate<'static, T>> for Aggregate<'m, M> {}

macro_rules! tuples {
    ($last:ident $value:ident) => {};
    ($first:ident $first_value:ident $($rest:ident $value:ident)*) => {
        impl<$first: Encode, $($rest: Encode),*> Encode for ($first, $($rest),*) {
            fn encode(self) -> NewValue {
                let ($first_value, $($value),*) = self;
                NewValue::Aggregate(vec![$first_value.encode(), $($value.encode()),*])
            }
        }
        impl<T, $first: Input<T>, $($rest: Input<T>),*> Input<Aggregate<'static, T>> for ($first, $($rest),*) {}
        tuples!($($rest $value)*);
    };
}

tuples!(A a B b C c D d E e F f G g H h I i J j K k L l);

/// A value for an attribute of type `T` that no longer borrows a model.
///
/// Use it to give a model something that was read from it, or to mix members in one `Vec`.
pub struct Owned<T>(NewValue, PhantomData<fn() -> T>);

impl<T> Owned<T> {
    /// Copies the value.
    pub fn new(value: impl Input<T>) -> Self {
        Self(value.encode(), PhantomData)
    }
}

impl<T> Encode for Owned<T> {
    fn encode(self) -> NewValue {
        self.0
    }
}

impl<T> Input<T> for Owned<T> {}

impl<T> Clone for Owned<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<T> fmt::Debug for Owned<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A member of a SELECT that names its type.
pub fn named(ty: &'static str, value: impl Encode) -> NewValue {
    NewValue::Typed(ty.into(), Box::new(value.encode()))
}

/// An explicit attribute of the entity `E`, of type `T`, as [`Model::set`](crate::Model::set) and its
/// kin take it. Each entity has a constant for every attribute that it declares.
pub struct Field<E, T, const OPTIONAL: bool = false> {
    pub(crate) id: u16,
    types: PhantomData<fn() -> (E, T)>,
}

pub const fn field<E, T, const OPTIONAL: bool>(id: u16) -> Field<E, T, OPTIONAL> {
    Field { id, types: PhantomData }
}

impl<E, T, const OPTIONAL: bool> Clone for Field<E, T, OPTIONAL> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E, T, const OPTIONAL: bool> Copy for Field<E, T, OPTIONAL> {}

impl<E: Entity<'static>, T, const OPTIONAL: bool> fmt::Debug for Field<E, T, OPTIONAL> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::Attribute { schema: <E::Schema as super::StaticSchema>::schema(), id: self.id }
            .fmt(f)
    }
}

/// An instance that is ready for [`Model::add`](crate::Model::add). An entity's `new` makes one.
///
/// Only generated code implements this trait.
pub trait Draft {
    /// The entity of the instance.
    type Entity: Entity<'static>;

    #[doc(hidden)]
    fn into_values(self) -> Values;
}

/// The attributes that a draft has been given.
#[derive(Clone, Debug, Default)]
pub struct Values(pub(crate) Vec<(u16, NewValue)>);

impl Values {
    #[inline]
    #[must_use]
    pub fn with(mut self, attribute: impl Into<u16>, value: impl Encode) -> Self {
        self.0.push((attribute.into(), value.encode()));
        self
    }

    #[inline]
    #[must_use]
    pub fn require(self, attribute: impl Into<u16>, value: impl Encode) -> Self {
        self.with(attribute, given::<_, false>(value))
    }
}

/// Implements [`Draft`] for a struct that wraps [`Values`].
#[doc(hidden)]
#[macro_export]
macro_rules! draft {
    ($draft:ident, $entity:ident) => {
        impl $crate::Draft for $draft {
            type Entity = $entity<'static>;
            #[inline]
            fn into_values(self) -> $crate::__private::Values {
                self.0
            }
        }
    };
}
