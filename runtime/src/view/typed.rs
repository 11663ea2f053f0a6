//! What generated types are made of: the traits that they implement, and their accessors' bodies.

use std::borrow::Cow;

use super::{Aggregate, Binary, Handle, Instance, Value};
use crate::{
    Error, ErrorKind, Logical, Result, Schema,
    eval::decide,
    schema::tables::{EntityCheck, Form, Type},
    store::{
        self, Position,
        cell::{Cell, Content},
    },
};

/// The type that stands for a generated schema in [`Model`](crate::Model).
///
/// Only generated code implements this trait.
pub trait StaticSchema: 'static {
    /// The schema's description.
    fn schema() -> &'static Schema;
}

/// A generated view of an entity's instances, which borrows its model for `'m`.
///
/// Only generated code implements this trait.
pub trait Entity<'m>: Copy + Into<Instance<'m>> {
    /// The schema that declares the entity.
    type Schema: StaticSchema;
    /// The same view with another lifetime.
    type At<'a>: Entity<'a, Schema = Self::Schema>;

    #[doc(hidden)]
    const ID: u16;

    #[doc(hidden)]
    fn wrap(instance: Checked<'m>) -> Self;
}

/// Says that every instance of this entity is also a `T`: the same entity, a supertype, or a
/// SELECT that includes one of those.
///
/// Only generated code implements this trait.
#[diagnostic::on_unimplemented(
    message = "an instance of `{Self}` is not of the type `{T}`",
    label = "the schema wants `{T}` here"
)]
pub trait Is<T> {}

/// An instance that is known to be of the entity that wraps it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Checked<'m>(pub(crate) Instance<'m>);

impl<'m> std::ops::Deref for Checked<'m> {
    type Target = Instance<'m>;

    #[inline]
    fn deref(&self) -> &Instance<'m> {
        &self.0
    }
}

impl std::fmt::Debug for Checked<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

/// A value that is yet to be decoded.
#[derive(Clone, Copy)]
pub struct Slot<'m>(pub(crate) store::Slot<'m>);

/// A Rust type that an attribute can be read as.
pub trait Decode<'m>: Sized {
    /// `None` if the value is not of this type.
    fn decode(slot: Slot<'m>) -> Option<Self>;

    /// The same for a value that has been decoded before, and so needs no checking.
    #[inline]
    fn decode_sound(slot: Slot<'m>) -> Option<Self> {
        Self::decode(slot)
    }
}

impl<'m> Checked<'m> {
    #[inline]
    pub fn typed_handle<T>(self) -> Handle<T> {
        self.0.handle().cast()
    }

    pub fn optional<T: Decode<'m>>(self, attribute: impl Into<u16>) -> Result<Option<T>> {
        let (instance, attribute) = (self.0, attribute.into());
        let slot = instance.slot(attribute)?;
        if slot.cell == Cell::UNSET {
            return Ok(None);
        }
        // Checking a long aggregate again for each member that a program reads would be quadratic.
        let position = is_long(slot).then(|| instance.position(attribute)).flatten();
        let value = match position {
            Some(position) if self.store.sound.has(position, attribute) => {
                T::decode_sound(Slot(slot))
            }
            _ => T::decode(Slot(slot)).inspect(|_| {
                position.into_iter().for_each(|own| self.store.sound.note(own, attribute))
            }),
        };
        value.map(Some).ok_or_else(|| instance.invalid(attribute, slot))
    }

    pub fn required<T: Decode<'m>>(self, attribute: impl Into<u16>) -> Result<T> {
        let attribute = attribute.into();
        self.optional(attribute)?.ok_or_else(|| self.0.missing(attribute))
    }

    /// An aggregate of instances, explicit or inverse.
    pub fn members<T>(self, attribute: impl Into<u16>) -> Aggregate<'m, T> {
        Aggregate::of_attribute(self.0, attribute.into())
    }

    /// An inverse attribute that is no aggregate.
    pub fn referrer<T: Decode<'m>>(self, attribute: impl Into<u16>) -> Result<T> {
        let attribute = attribute.into();
        let mut members = self.members(attribute);
        match (members.next(), members.next()) {
            (Some(one), None) => Ok(one),
            (None, _) => Err(self.0.error(
                ErrorKind::Missing,
                attribute,
                "must have one referrer, but has none",
            )),
            _ => Err(self.0.error(
                ErrorKind::Invalid,
                attribute,
                "must have one referrer, but has several",
            )),
        }
    }

    pub fn check(self, rule: EntityCheck) -> Result<Logical> {
        decide(self.store, "the rule", |cx| rule(cx, cx.adopt(self.index)))
    }
}

/// Whether a value is an aggregate with many members, or one of such aggregates.
#[inline]
fn is_long(slot: store::Slot<'_>) -> bool {
    slot.members().is_some_and(|members| members.cells.len() > 16 || members.iter().any(is_long))
}

impl Instance<'_> {
    /// Where an explicit attribute is in the store.
    fn position(self, attribute: u16) -> Option<Position> {
        let at = usize::from(self.shape().slot(attribute));
        (self.record().place().is_some() && at < self.shape().fields.len())
            .then_some(Position { index: self.index, at })
    }

    #[cold]
    pub(super) fn invalid(self, attribute: u16, slot: store::Slot<'_>) -> Error {
        let wanted = self.store.schema.describe(self.store.schema.attribute_table(attribute).ty);
        let found = slot.show();
        let found = match slot.cell.content() {
            Content::Number(_) | Content::LargeNumber(_) => {
                found + ", which the file does not have"
            }
            Content::Elsewhere(_) => found + ", whose value lies outside the file",
            _ => found,
        };
        self.error(
            ErrorKind::Invalid,
            attribute,
            &format!("must be of type {wanted}, but is {found}"),
        )
    }

    #[cold]
    fn missing(self, attribute: u16) -> Error {
        let stated = usize::from(self.shape().slot(attribute)) < self.shape().fields.len();
        self.error(
            ErrorKind::Missing,
            attribute,
            if stated { "is required, but is not given" } else { "is indeterminate" },
        )
    }
}

impl<'m> Slot<'m> {
    /// The member `ty` of a SELECT, if this value names that type or one defined by it.
    #[inline]
    pub fn named<T: Decode<'m>>(self, ty: impl Into<u16>) -> Option<T> {
        let (own, inner) = self.0.typed()?;
        self.0.store.schema.type_set(own).contains(ty.into()).then(|| T::decode(Self(inner)))?
    }

    /// The position of this item in its enumeration.
    pub fn position(self, enumeration: impl Into<u16>) -> Option<usize> {
        match (
            self.0.bare().cell.content(),
            self.0.store.schema.form_of(Type::Named(enumeration.into())),
        ) {
            (Content::Item(symbol), Some(Form::Enumeration(items))) => {
                items.iter().position(|&item| item == symbol)
            }
            _ => None,
        }
    }

    /// The member of a SELECT that is the entity `T`.
    #[inline]
    pub fn entity<T: Entity<'m>>(self) -> Option<T> {
        T::decode(self)
    }
}

/// The name of the item at a position in an enumeration.
pub fn item_name(
    schema: &'static Schema,
    enumeration: impl Into<u16>,
    position: usize,
) -> &'static str {
    crate::Declaration { schema, id: enumeration.into() }.items().nth(position).unwrap_or_default()
}

/// The position in an enumeration of the item with this name, in any letter case.
pub fn item_position(
    schema: &'static Schema,
    enumeration: impl Into<u16>,
    name: &str,
) -> Result<usize> {
    let enumeration = crate::Declaration { schema, id: enumeration.into() };
    enumeration.items().position(|item| item.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let problem =
            format!("{} has no item {}", enumeration.name(), crate::message::excerpt(name));
        Error::unknown_name(problem, name, enumeration.items())
    })
}

impl<'m, T: Entity<'m>> Decode<'m> for T {
    #[inline]
    fn decode(Slot(slot): Slot<'m>) -> Option<Self> {
        Instance::decode(Slot(slot))?.downcast()
    }
}

impl<'m> Decode<'m> for Instance<'m> {
    #[inline]
    fn decode(Slot(slot): Slot<'m>) -> Option<Self> {
        if let Content::Instance(index) = slot.bare().cell.content() {
            Some(Instance::new(slot.store, index))
        } else {
            None
        }
    }
}

impl<'m> Decode<'m> for Value<'m> {
    #[inline]
    fn decode(Slot(slot): Slot<'m>) -> Option<Self> {
        Some(Value::of(slot))
    }
}

impl Decode<'_> for i64 {
    #[inline]
    fn decode(Slot(slot): Slot<'_>) -> Option<Self> {
        slot.store.integer(slot.cell).or_else(|| {
            // A whole number written as a real is still that number.
            let whole =
                |real: f64| (real.fract() == 0.0 && real.abs() < 9e15).then_some(real as i64);
            Value::of(slot).as_i64().or_else(|| whole(Value::of(slot).as_f64()?))
        })
    }
}

impl Decode<'_> for f64 {
    #[inline]
    fn decode(Slot(slot): Slot<'_>) -> Option<Self> {
        slot.store.real(slot.cell).or_else(|| Value::of(slot).as_f64())
    }
}

impl Decode<'_> for Logical {
    fn decode(Slot(slot): Slot<'_>) -> Option<Self> {
        if let Content::Item(symbol) = slot.bare().cell.content() {
            Self::from_symbol(symbol)
        } else {
            None
        }
    }
}

impl Decode<'_> for bool {
    fn decode(Slot(slot): Slot<'_>) -> Option<Self> {
        Logical::decode(Slot(slot)).filter(|&value| value != Logical::Unknown).map(Logical::is_true)
    }
}

impl<'m> Decode<'m> for Cow<'m, str> {
    fn decode(Slot(slot): Slot<'m>) -> Option<Self> {
        if let Value::String(text) = Value::of(slot.bare()) { Some(text) } else { None }
    }
}

impl Decode<'_> for Binary {
    fn decode(Slot(slot): Slot<'_>) -> Option<Self> {
        if let Value::Binary(bits) = Value::of(slot.bare()) { Some(bits) } else { None }
    }
}

/// A member of an ARRAY OF OPTIONAL.
impl<'m, T: Decode<'m>> Decode<'m> for Option<T> {
    fn decode(Slot(slot): Slot<'m>) -> Option<Self> {
        if slot.cell == Cell::UNSET { Some(None) } else { T::decode(Slot(slot)).map(Some) }
    }
}

impl<'m, T: Decode<'m>> Decode<'m> for Aggregate<'m, T> {
    fn decode(Slot(slot): Slot<'m>) -> Option<Self> {
        Self::decode_sound(Slot(slot)).filter(Self::is_sound)
    }

    fn decode_sound(Slot(slot): Slot<'m>) -> Option<Self> {
        slot.bare().members().map(Self::of_cells)
    }
}

impl<'m, T: Decode<'m>> Decode<'m> for Vec<T> {
    fn decode(Slot(slot): Slot<'m>) -> Option<Self> {
        slot.bare().members()?.iter().map(|member| T::decode(Slot(member))).collect()
    }
}
