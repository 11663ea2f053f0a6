//! Typed names of properties and quantities.

use std::{fmt, marker::PhantomData};

use expressly_runtime::{Handle, Logical, NewValue, Result, Value};

use crate::{
    Content, Property, Reading,
    vocabulary::{invalid, label},
};

/// Names a standard property or quantity whose value is a `T`.
pub struct Key<T> {
    set: &'static str,
    name: &'static str,
    value: PhantomData<fn() -> T>,
}

impl<T> Key<T> {
    /// A key for a set of your own.
    pub const fn new(set: &'static str, name: &'static str) -> Self {
        Self { set, name, value: PhantomData }
    }
}

impl<T> Clone for Key<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Key<T> {}

impl<T> fmt::Debug for Key<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.set, self.name)
    }
}

/// Names a property or a quantity: a [`Key`], or the names of a set and of its member.
pub trait PropertyName {
    /// The name of the set, and that of the member.
    fn names(&self) -> (&str, &str);
}

impl<T> PropertyName for Key<T> {
    fn names(&self) -> (&str, &str) {
        (self.set, self.name)
    }
}

impl<S: AsRef<str>, N: AsRef<str>> PropertyName for (S, N) {
    fn names(&self) -> (&str, &str) {
        (self.0.as_ref(), self.1.as_ref())
    }
}

/// The value of a bounded property.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds<T> {
    /// The least value.
    pub lower: Option<T>,
    /// The greatest value.
    pub upper: Option<T>,
    /// The value that is aimed at. IFC2x3 has none.
    pub set_point: Option<T>,
}

impl<T: Into<NewValue>> From<Bounds<T>> for NewValue {
    fn from(Bounds { lower, upper, set_point }: Bounds<T>) -> Self {
        vec![lower, upper, set_point].into()
    }
}

mod sealed {
    use super::*;

    /// A Rust type that one value can be read as.
    pub trait Plain: Sized {
        const SORT: &str;

        /// `Ok(None)` for a value of another sort.
        fn read(reading: &Reading<'_>) -> Result<Option<Self>>;
    }

    pub trait Whole: Sized {
        fn from_property(property: &Property<'_>) -> Result<Option<Self>>;
    }
}

use self::sealed::{Plain, Whole};

/// The type of a [`Key`]: `f64`, `i64`, `bool`, [`Logical`], `String` or [`Handle`] for one value,
/// a `Vec` of one of those for a list or for chosen items, [`Bounds`], or a `Vec` of pairs for a table.
pub trait FromProperty: Whole {}

impl<T: Whole> FromProperty for T {}

fn bare<'a, 'm>(value: &'a Value<'m>) -> &'a Value<'m> {
    if let Value::Typed(_, inner) = value { bare(inner) } else { value }
}

macro_rules! plain {
    ($($ty:ty, $sort:literal, |$reading:ident| $read:expr;)*) => {$(
        impl Plain for $ty {
            const SORT: &str = $sort;

            fn read($reading: &Reading<'_>) -> Result<Option<Self>> {
                Ok($read)
            }
        }
    )*};
}

plain! {
    f64, "a number", |own| own.number()?;
    i64, "a whole number", |own| own.value().as_i64().or(own.number()?.filter(|own| own.fract() == 0.0 && own.abs() < 9e15).map(|own| own as i64));
    Logical, "a truth value", |own| if let Value::Logical(value) = bare(own.value()) { Some(*value) } else { None };
    bool, "true or false", |own| Logical::read(own)?.filter(|&own| own != Logical::Unknown).map(Logical::is_true);
    String, "a text", |own| own.value().as_str().map(Into::into);
    Handle, "a reference", |own| own.value().as_instance().map(|own| own.handle());
}

fn mismatch(property: &Property<'_>, sort: &str) -> expressly_runtime::Error {
    let shown = expressly_runtime::message::excerpt(&property.to_string());
    invalid(format!(
        "{} in {} must be {sort}, but is '{shown}'",
        property.name(),
        label(property.set_instance())
    ))
}

/// `None` if it is unset.
fn one<T: Plain>(property: &Property<'_>, reading: &Reading<'_>) -> Result<Option<T>> {
    match T::read(reading)? {
        None if *reading.value() != Value::Unset => Err(mismatch(property, T::SORT)),
        value => Ok(value),
    }
}

impl<T: Plain> Whole for T {
    fn from_property(property: &Property<'_>) -> Result<Option<Self>> {
        match property.readings() {
            [] => Ok(None),
            [reading] => one(property, reading),
            _ => Err(mismatch(property, "one value")),
        }
    }
}

impl<T: Plain> Whole for Vec<T> {
    fn from_property(property: &Property<'_>) -> Result<Option<Self>> {
        if matches!(property.content(), Content::Bounded(_) | Content::Table(_)) {
            return Err(mismatch(property, "a list"));
        }
        let all: Self = property
            .readings()
            .iter()
            .filter_map(|own| one(property, own).transpose())
            .collect::<Result<_>>()?;
        Ok(Some(all).filter(|all| !all.is_empty()))
    }
}

impl<T: Plain> Whole for Bounds<T> {
    fn from_property(property: &Property<'_>) -> Result<Option<Self>> {
        let (Content::Bounded(_), [lower, upper, set_point]) =
            (property.content(), property.readings())
        else {
            return Err(mismatch(property, "a range"));
        };
        Ok(Some(Self {
            lower: one(property, lower)?,
            upper: one(property, upper)?,
            set_point: one(property, set_point)?,
        }))
    }
}

impl<A: Plain, B: Plain> Whole for Vec<(A, B)> {
    fn from_property(property: &Property<'_>) -> Result<Option<Self>> {
        let Content::Table(rows) = property.content() else {
            return Err(mismatch(property, "a table"));
        };
        let row = |[a, b]: &[Reading; 2]| {
            one(property, a)?
                .zip(one(property, b)?)
                .ok_or_else(|| mismatch(property, "a table of whole rows"))
        };
        rows.iter().map(row).collect::<Result<_>>().map(Some)
    }
}
