//! What every value in a rule can do, and the dynamic value that can stand for any of them.

use std::cmp::Ordering;

use super::{Agg, Cx, Logical, Ref};
use crate::{
    schema::{
        shape::Field,
        tables::{Form, Type},
    },
    store::cell::{Cell, Content},
    token::string,
};

/// The defined type that a value has, if it has one.
pub(crate) type Tag = u16;
pub(crate) const UNTAGGED: Tag = u16::MAX;

/// A value whose type is known only at run time: of a SELECT, or GENERIC.
#[derive(Clone, Copy)]
pub enum Dynamic<'m> {
    Unset,
    Logical(Logical, Tag),
    Integer(i64, Tag),
    Real(f64, Tag),
    Item(u16, Tag),
    Text(&'m str, Tag),
    /// A name from TYPEOF or ROLESOF, which equals text in any letter case.
    Name(&'m str),
    /// One character, `0` or `1`, for each bit.
    Binary(&'m str, Tag),
    Instance(u32),
    Aggregate(Agg<'m>),
}

/// A value from the file, not yet decoded.
#[derive(Clone, Copy)]
pub struct Stored<'m> {
    pub(crate) cx: &'m Cx<'m>,
    pub(crate) cell: Cell,
    /// The instance that holds it, for bounds that depend on its other attributes.
    pub(crate) holder: Ref,
}

impl<'m> Stored<'m> {
    /// The `?` for a value that cannot be decoded.
    #[inline]
    pub(crate) fn unset<T: Datum<'m>>(self) -> T {
        if let Content::Elsewhere(_) = self.cell.content() {
            self.cx.met_unknown.set(true);
        }
        T::UNSET
    }

    /// The value without the type's name that a SELECT adds.
    #[inline]
    pub(crate) fn bare(self) -> Cell {
        let mut cell = self.cell;
        while let Content::Typed { inner, .. } = cell.content() {
            cell = self.cx.store.cells[inner as usize];
        }
        cell
    }
}

/// A Rust type that holds EXPRESS values of some type, and the indeterminate value `?`.
/// A value of another type converts to `?`.
pub trait Datum<'m>: Copy {
    const UNSET: Self;

    fn dynamic(self) -> Dynamic<'m>;

    fn from_dynamic(value: Dynamic<'m>) -> Self;

    /// `ty` gives the declared type, which most implementations do not need.
    fn decode(stored: Stored<'m>, ty: impl FnOnce() -> Type) -> Self;

    /// The same for the whole value of an attribute.
    #[inline]
    fn decode_field(stored: Stored<'m>, field: &Field) -> Self {
        Self::decode(stored, || field.ty)
    }

    #[inline]
    fn to<T: Datum<'m>>(self) -> T {
        T::from_dynamic(self.dynamic())
    }

    #[inline]
    fn exists(self) -> Logical {
        (!matches!(self.dynamic(), Dynamic::Unset)).into()
    }

    /// NVL
    #[inline]
    fn or_else(self, substitute: impl FnOnce() -> Self) -> Self {
        if self.exists().is_true() { self } else { substitute() }
    }
}

/// Comparison of simple values. A comparison with `?` is UNKNOWN.
pub trait Compare: Copy {
    fn order(self, other: Self) -> Option<Ordering>;

    #[inline]
    fn eq(self, other: impl Into<Self>) -> Logical {
        self.order(other.into()).map(Ordering::is_eq).into()
    }

    #[inline]
    fn ne(self, other: impl Into<Self>) -> Logical {
        !self.eq(other)
    }

    #[inline]
    fn lt(self, other: impl Into<Self>) -> Logical {
        self.order(other.into()).map(Ordering::is_lt).into()
    }

    #[inline]
    fn le(self, other: impl Into<Self>) -> Logical {
        self.order(other.into()).map(Ordering::is_le).into()
    }

    #[inline]
    fn gt(self, other: impl Into<Self>) -> Logical {
        self.order(other.into()).map(Ordering::is_gt).into()
    }

    #[inline]
    fn ge(self, other: impl Into<Self>) -> Logical {
        self.order(other.into()).map(Ordering::is_ge).into()
    }

    /// IN, for a list of literals.
    #[inline]
    fn among(self, options: &[impl Into<Self> + Copy]) -> Logical {
        options.iter().fold(Logical::False, |found, &option| found.or(|| self.eq(option)))
    }
}

impl<'m> Datum<'m> for Dynamic<'m> {
    const UNSET: Self = Self::Unset;

    #[inline]
    fn dynamic(self) -> Self {
        self
    }

    #[inline]
    fn from_dynamic(value: Self) -> Self {
        value
    }

    #[inline]
    fn decode(stored: Stored<'m>, ty: impl FnOnce() -> Type) -> Self {
        match stored.cell.content() {
            Content::Unset => Self::Unset,
            Content::Instance(index) => Self::Instance(index),
            _ => Self::decode_typed(stored, ty()),
        }
    }
}

impl<'m> Dynamic<'m> {
    fn decode_typed(stored: Stored<'m>, ty: Type) -> Self {
        let Stored { cx, cell, .. } = stored;
        let (store, schema) = (cx.store, cx.store.schema);
        let tag = if let Type::Named(id) = ty { id } else { UNTAGGED };
        match cell.content() {
            Content::Typed { ty, inner } => {
                let inner = Stored { cell: store.cells[inner as usize], ..stored };
                Self::decode(inner, || Type::Named(ty))
            }
            Content::Integer(_) | Content::LargeInteger(_)
                if !matches!(schema.underlying(ty), Type::Real) =>
            {
                store.integer(cell).map_or(Self::Unset, |value| Self::Integer(value, tag))
            }
            Content::Integer(_) | Content::LargeInteger(_) | Content::Real(_) => {
                store.real(cell).map_or(Self::Unset, |value| Self::Real(value, tag))
            }
            Content::PlainText(_) | Content::EncodedText(_) => {
                cx.text(cell).map_or(Self::Unset, |text| Self::Text(text, tag))
            }
            Content::Binary(token) => {
                let bits = string::decode_binary(store.token(token));
                Self::Binary(
                    cx.keep_text(&bits.map(|bit| if bit { '1' } else { '0' }).collect::<String>()),
                    tag,
                )
            }
            Content::Item(symbol) => match Logical::from_symbol(symbol) {
                Some(value) if !matches!(schema.form_of(ty), Some(Form::Enumeration(_))) => {
                    Self::Logical(value, tag)
                }
                _ => Self::Item(symbol, tag),
            },
            Content::List { .. } | Content::Gapped { .. } => Agg::decode(stored, || ty).dynamic(),
            _ => stored.unset(),
        }
    }

    pub(crate) fn tag(self) -> Tag {
        match self {
            Self::Logical(_, tag)
            | Self::Integer(_, tag)
            | Self::Real(_, tag)
            | Self::Item(_, tag)
            | Self::Text(_, tag)
            | Self::Binary(_, tag) => tag,
            Self::Aggregate(aggregate) => aggregate.tag,
            Self::Unset | Self::Name(_) | Self::Instance(_) => UNTAGGED,
        }
    }

    /// The value as one of the defined type `ty`, unless it has a type of its own.
    #[inline]
    pub fn of_type(mut self, ty: impl Into<u16>) -> Self {
        match &mut self {
            Self::Logical(_, tag)
            | Self::Integer(_, tag)
            | Self::Real(_, tag)
            | Self::Item(_, tag)
            | Self::Text(_, tag)
            | Self::Binary(_, tag)
            | Self::Aggregate(Agg { tag, .. })
                if *tag == UNTAGGED =>
            {
                *tag = ty.into()
            }
            _ => {}
        }
        self
    }

    /// A binary literal.
    pub fn binary(bits: &'static str) -> Self {
        Self::Binary(bits, UNTAGGED)
    }
}
