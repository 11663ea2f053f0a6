//! Truth values, enumeration items and strings that may be `?`.

use std::cmp::Ordering;

use super::{
    Compare, Cx, Datum, Dynamic, Int, Logical,
    datum::{Stored, UNTAGGED},
};
use crate::{
    schema::tables::{Form, Type},
    store::cell::Content,
};

/// A LOGICAL or BOOLEAN that may be `?`. The result of an operator never is, so that is a [`Logical`].
#[derive(Clone, Copy)]
pub struct Truth(Option<Logical>);

/// An enumeration item, by its number in the schema.
#[derive(Clone, Copy)]
pub struct Item(Option<u16>);

#[derive(Clone, Copy)]
pub struct Text<'m>(pub(crate) Option<&'m str>);

impl<'m> Datum<'m> for Truth {
    const UNSET: Self = Self(None);

    #[inline]
    fn dynamic(self) -> Dynamic<'m> {
        self.0.map_or(Dynamic::Unset, Logical::dynamic)
    }

    #[inline]
    fn from_dynamic(value: Dynamic<'m>) -> Self {
        Self(if let Dynamic::Logical(value, _) = value { Some(value) } else { None })
    }

    #[inline]
    fn decode(stored: Stored<'m>, _: impl FnOnce() -> Type) -> Self {
        Self(Item::decode(stored, || Type::Logical).0.and_then(Logical::from_symbol))
    }
}

impl<'m> Datum<'m> for Logical {
    const UNSET: Self = Self::Unknown;

    #[inline]
    fn dynamic(self) -> Dynamic<'m> {
        Dynamic::Logical(self, UNTAGGED)
    }

    #[inline]
    fn from_dynamic(value: Dynamic<'m>) -> Self {
        Truth::from_dynamic(value).0.unwrap_or(Self::Unknown)
    }

    #[inline]
    fn decode(stored: Stored<'m>, ty: impl FnOnce() -> Type) -> Self {
        Truth::decode(stored, ty).0.unwrap_or(Self::Unknown)
    }
}

impl Truth {
    pub const FALSE: Self = Self(Some(Logical::False));
    pub const UNKNOWN: Self = Self(Some(Logical::Unknown));
    pub const TRUE: Self = Self(Some(Logical::True));
}

impl From<Logical> for Truth {
    #[inline]
    fn from(value: Logical) -> Self {
        Self(Some(value))
    }
}

impl Compare for Truth {
    #[inline]
    fn order(self, other: Self) -> Option<Ordering> {
        Some(self.0?.cmp(&other.0?))
    }
}

impl<'m> Datum<'m> for Item {
    const UNSET: Self = Self(None);

    #[inline]
    fn dynamic(self) -> Dynamic<'m> {
        self.0.map_or(Dynamic::Unset, |symbol| Dynamic::Item(symbol, UNTAGGED))
    }

    #[inline]
    fn from_dynamic(value: Dynamic<'m>) -> Self {
        Self(if let Dynamic::Item(symbol, _) = value { Some(symbol) } else { None })
    }

    #[inline]
    fn decode(stored: Stored<'m>, _: impl FnOnce() -> Type) -> Self {
        Self(if let Content::Item(symbol) = stored.bare().content() { Some(symbol) } else { None })
    }
}

impl Item {
    #[inline]
    pub fn new(symbol: u16) -> Self {
        Self(Some(symbol))
    }

    /// Its position in an enumeration, which is what orders items (12.2.1.5).
    pub fn position(self, cx: &Cx<'_>, enumeration: impl Into<u16>) -> Int {
        let Some(Form::Enumeration(items)) =
            cx.store.schema.form_of(Type::Named(enumeration.into()))
        else {
            return Int::UNSET;
        };
        Int(items.iter().position(|&item| Some(item) == self.0).map(|at| at as i64))
    }
}

/// Good for equality only; see [`Item::position`].
impl Compare for Item {
    #[inline]
    fn order(self, other: Self) -> Option<Ordering> {
        Some(self.0?.cmp(&other.0?))
    }
}

impl<'m> Datum<'m> for Text<'m> {
    const UNSET: Self = Self(None);

    #[inline]
    fn dynamic(self) -> Dynamic<'m> {
        self.0.map_or(Dynamic::Unset, |text| Dynamic::Text(text, UNTAGGED))
    }

    #[inline]
    fn from_dynamic(value: Dynamic<'m>) -> Self {
        Self(if let Dynamic::Text(text, _) | Dynamic::Name(text) = value {
            Some(text)
        } else {
            None
        })
    }

    #[inline]
    fn decode(stored: Stored<'m>, _: impl FnOnce() -> Type) -> Self {
        Self(stored.cx.text(stored.bare()))
    }
}

impl<'m> From<&'m str> for Text<'m> {
    #[inline]
    fn from(text: &'m str) -> Self {
        Self(Some(text))
    }
}

impl Compare for Text<'_> {
    #[inline]
    fn order(self, other: Self) -> Option<Ordering> {
        Some(self.0?.cmp(other.0?))
    }

    #[inline]
    fn eq(self, other: impl Into<Self>) -> Logical {
        self.0.zip(other.into().0).map(|(a, b)| a == b).into()
    }
}
