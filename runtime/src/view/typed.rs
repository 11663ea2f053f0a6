//! What generated types are made of: the traits that they implement, and their accessors' bodies.

use std::borrow::Cow;

use super::{
    Aggregate, AnyModel, Binary, Handle, Instance, Model, NewValue, Slot, Value, input::Encode,
};
use crate::{
    Error, ErrorKind, Logical, Result, Schema,
    schema::tables::{EntityCheck, Form, GlobalCheck, Type, TypeCheck},
    store::cell::{Cell, Content},
    validate::message::show_cell,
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

/// A Rust type that an attribute can be read as.
pub trait Decode<'m>: Sized {
    /// `None` if the value is not of this type.
    fn decode(slot: Slot<'m>) -> Option<Self>;
}

impl<'m> Checked<'m> {
    #[inline]
    pub fn typed_handle<T>(self) -> Handle<T> {
        self.0.handle().cast()
    }

    pub fn optional<T: Decode<'m>>(self, attribute: impl Into<u16>) -> Result<Option<T>> {
        let (instance, attribute) = (self.0, attribute.into());
        let slot = instance.slot(attribute)?;
        match slot.cell {
            Cell::UNSET => Ok(None),
            _ => T::decode(slot).map(Some).ok_or_else(|| instance.invalid(attribute, slot)),
        }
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
        self.store.decide("the rule", |cx| rule(cx, cx.adopt(self.index)))
    }
}

pub fn check_model<S: StaticSchema>(model: &Model<S>, rule: GlobalCheck) -> Result<Logical> {
    model.typed_store()?.decide("the rule", rule)
}

pub fn check_unique(model: &AnyModel, rule: &str) -> Result<Logical> {
    let findings = model.validate_rule(rule)?;
    match findings.iter().find(|finding| finding.kind() == crate::FindingKind::Limit) {
        Some(undecided) => Err(Error::new(ErrorKind::Limit, undecided.to_string())),
        None => Ok(findings.is_empty().into()),
    }
}

/// Checks a value against one rule of its defined type.
pub fn check_value<S: StaticSchema>(
    model: &Model<S>,
    ty: impl Into<u16>,
    value: impl Encode,
    rule: TypeCheck,
) -> Result<Logical> {
    let ty = Type::Named(ty.into());
    let cell = model.typed_store()?.freeze_new(&value.encode())?;
    model.store.decide("the rule", |cx| rule(cx, cx.load(cell, ty, crate::eval::Datum::UNSET)))
}

impl Instance<'_> {
    #[cold]
    pub(super) fn invalid(self, attribute: u16, slot: Slot<'_>) -> Error {
        let wanted = self.store.schema.describe(self.store.schema.attribute_table(attribute).ty);
        let found = show_cell(self.store, slot.cell, slot.ty);
        let dangling = matches!(slot.cell.content(), Content::Number(_) | Content::LargeNumber(_));
        let found = if dangling { found + ", which the file does not have" } else { found };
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
        let (own, inner) = self.typed()?;
        self.store.schema.type_set(own).contains(ty.into()).then(|| T::decode(inner))?
    }

    /// The position of this item in its enumeration.
    pub fn position(self, enumeration: impl Into<u16>) -> Option<usize> {
        match (
            self.bare().cell.content(),
            self.store.schema.form_of(Type::Named(enumeration.into())),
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

impl<'m, T: Entity<'m>> Decode<'m> for T {
    #[inline]
    fn decode(slot: Slot<'m>) -> Option<Self> {
        Instance::decode(slot)?.downcast()
    }
}

impl<'m> Decode<'m> for Instance<'m> {
    #[inline]
    fn decode(slot: Slot<'m>) -> Option<Self> {
        if let Content::Instance(index) = slot.bare().cell.content() {
            Some(slot.store.instance(index))
        } else {
            None
        }
    }
}

impl<'m> Decode<'m> for Value<'m> {
    #[inline]
    fn decode(slot: Slot<'m>) -> Option<Self> {
        Some(slot.value())
    }
}

impl Decode<'_> for i64 {
    #[inline]
    fn decode(slot: Slot<'_>) -> Option<Self> {
        slot.store.integer(slot.cell).or_else(|| {
            // A whole number written as a real is still that number.
            let whole =
                |real: f64| (real.fract() == 0.0 && real.abs() < 9e15).then_some(real as i64);
            slot.value().as_i64().or_else(|| whole(slot.value().as_f64()?))
        })
    }
}

impl Decode<'_> for f64 {
    #[inline]
    fn decode(slot: Slot<'_>) -> Option<Self> {
        slot.store.real(slot.cell).or_else(|| slot.value().as_f64())
    }
}

impl Decode<'_> for Logical {
    fn decode(slot: Slot<'_>) -> Option<Self> {
        if let Content::Item(symbol) = slot.bare().cell.content() {
            Self::from_symbol(symbol)
        } else {
            None
        }
    }
}

impl Decode<'_> for bool {
    fn decode(slot: Slot<'_>) -> Option<Self> {
        Logical::decode(slot).filter(|&value| value != Logical::Unknown).map(Logical::is_true)
    }
}

impl<'m> Decode<'m> for Cow<'m, str> {
    fn decode(slot: Slot<'m>) -> Option<Self> {
        if let Value::String(text) = slot.bare().value() { Some(text) } else { None }
    }
}

impl Decode<'_> for Binary {
    fn decode(slot: Slot<'_>) -> Option<Self> {
        if let Value::Binary(bits) = slot.bare().value() { Some(bits) } else { None }
    }
}

/// A member of an ARRAY OF OPTIONAL.
impl<'m, T: Decode<'m>> Decode<'m> for Option<T> {
    fn decode(slot: Slot<'m>) -> Option<Self> {
        if slot.cell == Cell::UNSET { Some(None) } else { T::decode(slot).map(Some) }
    }
}

impl<'m, T: Decode<'m>> Decode<'m> for Aggregate<'m, T> {
    fn decode(slot: Slot<'m>) -> Option<Self> {
        Self::of_cells(slot.bare()).filter(Self::is_sound)
    }
}

impl<'m, T: Decode<'m>> Decode<'m> for Vec<T> {
    fn decode(slot: Slot<'m>) -> Option<Self> {
        let (slot, schema) = (slot.bare(), slot.store.schema);
        slot.members()?
            .iter()
            .map(|&cell| T::decode(Slot { cell, ty: schema.member_type(slot.ty), ..slot }))
            .collect()
    }
}

impl crate::store::Store {
    /// A value that belongs to no attribute, kept like a derived one.
    fn freeze_new(&self, value: &NewValue) -> Result<Cell> {
        use crate::store::computed::Node;
        let unknown = |name: &str| {
            Error::new(ErrorKind::UnknownName, format!("{} has no {name}", self.schema.name()))
        };
        Ok(self.computed.push(match value {
            NewValue::Unset => return Ok(Cell::UNSET),
            NewValue::Logical(value) => return Ok(Cell::item(*value as u16)),
            NewValue::Instance(handle) => return self.resolve(*handle).map(Cell::instance),
            NewValue::Enumeration(item) => {
                return self
                    .schema
                    .find_item(item.as_bytes())
                    .map(Cell::item)
                    .ok_or_else(|| unknown(item));
            }
            NewValue::Integer(value) => Node::Integer(*value),
            NewValue::Real(value) => Node::Real(*value),
            NewValue::String(text) => Node::Text(text.as_str().into()),
            NewValue::Binary(bits) => {
                Node::Binary(bits.bits().map(|bit| if bit { '1' } else { '0' }).collect())
            }
            NewValue::Aggregate(members) => Node::List(
                members.iter().map(|member| self.freeze_new(member)).collect::<Result<_>>()?,
            ),
            NewValue::Typed(ty, inner) => Node::Typed(
                self.schema.find(ty.as_bytes()).ok_or_else(|| unknown(ty))?,
                self.freeze_new(inner)?,
            ),
        }))
    }
}
