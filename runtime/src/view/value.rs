//! Attribute values without static types: as they are read, and as they are given.

use std::{borrow::Cow, fmt};

use super::{Aggregate, Handle, Instance};
use crate::{
    Declaration, Logical,
    store::{Plain, Slot},
};

/// The value of an attribute, as [`Instance::get`] finds it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'m> {
    /// Not given (`$`), or indeterminate (`?`).
    Unset,
    /// An integer.
    Integer(i64),
    /// A real.
    Real(f64),
    /// A BOOLEAN or LOGICAL.
    Logical(Logical),
    /// An enumeration item, in upper case.
    Enumeration(&'static str),
    /// A string, decoded.
    String(Cow<'m, str>),
    /// A binary.
    Binary(Binary),
    /// A reference.
    Instance(Instance<'m>),
    /// An ARRAY, LIST, BAG or SET.
    Aggregate(Aggregate<'m, Value<'m>>),
    /// A value of a SELECT, which names its defined type.
    Typed(Declaration, Box<Value<'m>>),
    /// What stands in the file where that is malformed, dangling or unknown to the schema.
    Invalid(Cow<'m, str>),
}

impl<'m> Value<'m> {
    fn untyped(&self) -> &Self {
        if let Self::Typed(_, inner) = self { inner.untyped() } else { self }
    }

    /// The value of an integer, also inside [`Typed`](Self::Typed).
    pub fn as_i64(&self) -> Option<i64> {
        if let Self::Integer(value) = self.untyped() { Some(*value) } else { None }
    }

    /// The value of a real or an integer, also inside [`Typed`](Self::Typed).
    pub fn as_f64(&self) -> Option<f64> {
        if let Self::Real(value) = self.untyped() {
            Some(*value)
        } else {
            self.as_i64().map(|value| value as f64)
        }
    }

    /// The text of a string or the name of an enumeration item, also inside [`Typed`](Self::Typed).
    pub fn as_str(&self) -> Option<&str> {
        match self.untyped() {
            Self::String(text) => Some(text),
            Self::Enumeration(item) => Some(item),
            _ => None,
        }
    }

    /// The instance that a reference leads to.
    pub fn as_instance(&self) -> Option<Instance<'m>> {
        if let Self::Instance(instance) = self { Some(*instance) } else { None }
    }

    /// Every instance in the value: itself if it is one, or the members of an aggregate at any depth.
    pub fn instances(self) -> impl Iterator<Item = Instance<'m>> {
        let (mut next, mut open) = (Some(self), Vec::<Aggregate<Value>>::new());
        std::iter::from_fn(move || {
            loop {
                match next.take() {
                    Some(Self::Instance(instance)) => return Some(instance),
                    Some(Self::Typed(_, inner)) => next = Some(*inner),
                    Some(Self::Aggregate(members)) => open.push(members),
                    _ => {
                        next = open.last_mut()?.next();
                        if next.is_none() {
                            open.pop();
                        }
                    }
                }
            }
        })
    }
}

/// A sequence of bits: the value of a BINARY.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Binary(pub(crate) Vec<bool>);

impl Binary {
    /// The number of bits.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no bits.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The bits, from the left.
    pub fn bits(&self) -> impl Iterator<Item = bool> {
        self.0.iter().copied()
    }

    /// The bits as bytes, with zeros in front if they do not fill the first.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0
            .rchunks(8)
            .rev()
            .map(|bits| bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit)))
            .collect()
    }
}

impl From<&[u8]> for Binary {
    fn from(bytes: &[u8]) -> Self {
        bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1)).collect()
    }
}

impl FromIterator<bool> for Binary {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        Self(bits.into_iter().collect())
    }
}

impl fmt::Debug for Binary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "%{}", self.bits().map(|bit| if bit { '1' } else { '0' }).collect::<String>())
    }
}

/// A value to give an attribute by name. It is checked against the attribute's type when it is used.
///
/// Numbers, truth values, strings, handles, a [`Value`] that was read, and vectors and options of
/// those convert with `into()`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum NewValue {
    /// No value, for an optional attribute.
    Unset,
    /// An integer, which also serves for a real.
    Integer(i64),
    /// A finite real.
    Real(f64),
    /// A BOOLEAN or LOGICAL.
    Logical(Logical),
    /// An enumeration item, by name.
    Enumeration(Cow<'static, str>),
    /// A string.
    String(String),
    /// A binary.
    Binary(Binary),
    /// A reference.
    Instance(Handle),
    /// An ARRAY, LIST, BAG or SET.
    Aggregate(Vec<NewValue>),
    /// A value of a SELECT, with the name of its defined type.
    Typed(Cow<'static, str>, Box<NewValue>),
    /// What a [`Value::Invalid`] converts to. Every edit refuses it.
    Invalid(String),
}

impl NewValue {
    pub(crate) fn sort(&self) -> &'static str {
        match self {
            Self::Unset => "an unset value",
            Self::Integer(_) => "an integer",
            Self::Real(_) => "a real",
            Self::Logical(_) => "a truth value",
            Self::Enumeration(_) => "an enumeration item",
            Self::String(_) => "a string",
            Self::Binary(_) => "a binary",
            Self::Instance(_) => "an instance",
            Self::Aggregate(_) => "an aggregate",
            Self::Typed(..) => "a value that names its type",
            Self::Invalid(_) => "a value that could not be read",
        }
    }
}

macro_rules! conversions {
    ($($from:ty => $variant:ident),*) => {$(
        impl From<$from> for NewValue {
            fn from(value: $from) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

conversions!(
    i64 => Integer, f64 => Real, bool => Logical, Logical => Logical, Binary => Binary,
    &str => String, &String => String, String => String, Cow<'_, str> => String
);

impl<T> From<Handle<T>> for NewValue {
    fn from(handle: Handle<T>) -> Self {
        Self::Instance(handle.untyped())
    }
}

impl From<Instance<'_>> for NewValue {
    fn from(instance: Instance<'_>) -> Self {
        instance.handle().into()
    }
}

impl From<Value<'_>> for NewValue {
    fn from(value: Value<'_>) -> Self {
        match value {
            Value::Unset => Self::Unset,
            Value::Integer(value) => value.into(),
            Value::Real(value) => value.into(),
            Value::Logical(value) => value.into(),
            Value::Enumeration(item) => Self::Enumeration(item.into()),
            Value::String(text) => text.into(),
            Value::Binary(bits) => bits.into(),
            Value::Instance(instance) => instance.into(),
            Value::Aggregate(members) => Self::Aggregate(members.map(Self::from).collect()),
            Value::Typed(ty, inner) => Self::Typed(ty.name().into(), Box::new((*inner).into())),
            Value::Invalid(text) => Self::Invalid(text.into_owned()),
        }
    }
}

impl<T: Into<NewValue>> From<Vec<T>> for NewValue {
    fn from(members: Vec<T>) -> Self {
        Self::Aggregate(members.into_iter().map(T::into).collect())
    }
}

impl<T: Into<NewValue>> From<Option<T>> for NewValue {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Unset, T::into)
    }
}

impl<'m> Value<'m> {
    #[inline]
    pub(crate) fn of(slot: Slot<'m>) -> Self {
        let store = slot.store;
        match slot.plain() {
            Plain::Unset => Self::Unset,
            Plain::Integer(value) => Self::Integer(value),
            Plain::Real(value) => Self::Real(value),
            Plain::Logical(value) => Self::Logical(value),
            Plain::Item(item) => Self::Enumeration(item),
            Plain::Text(text) => Self::String(text),
            Plain::Binary(bits) => Self::Binary(Binary(bits)),
            Plain::Instance(record) => Self::Instance(Instance::new(store, record.index)),
            Plain::Aggregate(members) => Self::Aggregate(Aggregate::of_cells(members)),
            Plain::Typed(id, inner) => {
                Self::Typed(Declaration { schema: store.schema, id }, Box::new(Self::of(inner)))
            }
            Plain::Invalid(text) => Self::Invalid(text),
        }
    }
}

/// Shows a value inside an instance: plainly, and without following references.
pub(super) struct Brief<'m>(pub(super) Value<'m>);

impl fmt::Debug for Brief<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Value::Unset => f.write_str("$"),
            Value::Integer(value) => value.fmt(f),
            Value::Real(value) => value.fmt(f),
            Value::Logical(value) => write!(f, "{value}"),
            Value::Enumeration(item) => f.write_str(item),
            Value::String(text) => text.fmt(f),
            Value::Binary(bits) => bits.fmt(f),
            Value::Instance(instance) => f.write_str(&instance.label()),
            Value::Aggregate(members) => {
                f.debug_list().entries(members.clone().map(Brief)).finish()
            }
            Value::Typed(ty, inner) => write!(f, "{}({:?})", ty.name(), Brief((**inner).clone())),
            Value::Invalid(text) => write!(f, "invalid {text:?}"),
        }
    }
}
