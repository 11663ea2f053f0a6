//! Entity instances in rules: their attributes, their types, and their construction.

use super::{
    Agg, Cx, Datum, Dynamic, Logical, Operand, Operands, Stop, Text,
    datum::{Stored, UNTAGGED},
};
use crate::{
    schema::{
        AggregateKind, Shape,
        shape::{ABSENT, COMPUTED, Field, Shapes, VACANT},
        tables::{Role, Type},
    },
    store::{cell::Content, computed::CONSTRUCTED},
};

/// An instance of the model by its index, one that the rule constructed, or `?`.
#[derive(Clone, Copy)]
pub struct Ref(pub(crate) u32);

impl<'m> Datum<'m> for Ref {
    const UNSET: Self = Self(u32::MAX);

    #[inline]
    fn dynamic(self) -> Dynamic<'m> {
        if self.0 == u32::MAX { Dynamic::Unset } else { Dynamic::Instance(self.0) }
    }

    #[inline]
    fn from_dynamic(value: Dynamic<'m>) -> Self {
        if let Dynamic::Instance(index) = value { Self(index) } else { Self::UNSET }
    }

    #[inline]
    fn decode(stored: Stored<'m>, _: impl FnOnce() -> Type) -> Self {
        if let Content::Instance(index) = stored.cell.content() {
            Self(index)
        } else {
            stored.unset()
        }
    }
}

/// Whether there is a value, found without decoding it.
#[derive(Clone, Copy)]
struct Presence(bool);

impl<'m> Datum<'m> for Presence {
    const UNSET: Self = Self(false);

    fn dynamic(self) -> Dynamic<'m> {
        Logical::from(self.0).dynamic()
    }

    #[inline]
    fn from_dynamic(value: Dynamic<'m>) -> Self {
        Self(value.exists().is_true())
    }

    /// A value that is dangling or malformed has a finding of its own, and is not missing as well.
    #[inline]
    fn decode(stored: Stored<'m>, _: impl FnOnce() -> Type) -> Self {
        Self(!matches!(stored.cell.content(), Content::Unset | Content::Derived))
    }
}

impl Ref {
    #[inline]
    pub(super) fn constructed(buffer: u32) -> Self {
        Self(buffer | CONSTRUCTED)
    }

    #[inline]
    pub(super) fn is_constructed(self) -> bool {
        self.buffer().is_some()
    }

    #[inline]
    pub(super) fn buffer(self) -> Option<u32> {
        (self.0 >= CONSTRUCTED && self.0 != u32::MAX).then_some(self.0 ^ CONSTRUCTED)
    }

    #[inline]
    pub(crate) fn shape_id(self, cx: &Cx<'_>) -> u16 {
        match cx.store.heads.get(self.0 as usize) {
            Some(head) => head.shape,
            None => self.unstored_shape(cx),
        }
    }

    #[inline(never)]
    fn unstored_shape(self, cx: &Cx<'_>) -> u16 {
        self.buffer().map_or(VACANT, |id| cx.pool.borrow().get(id).shape)
    }

    #[inline(always)]
    pub(crate) fn shape<'m>(self, cx: &Cx<'m>) -> &'m Shape {
        cx.store.shapes.get(self.shape_id(cx))
    }

    /// `self :=: other`
    #[inline]
    pub fn same(self, cx: &Cx<'_>, other: Self) -> Logical {
        if self.0 == u32::MAX || other.0 == u32::MAX {
            return Logical::Unknown;
        }
        cx.note_difference(self.0, other.0);
        (self.0 == other.0).into()
    }

    /// `self.attribute`; `?` if the instance has no such attribute.
    #[inline]
    pub fn get<'m, T: Datum<'m>>(self, cx: &'m Cx<'m>, attribute: impl Into<u16>) -> T {
        self.attribute(cx, attribute.into())
    }

    fn attribute<'m, T: Datum<'m>>(self, cx: &'m Cx<'m>, attribute: u16) -> T {
        let Some(&head) = cx.store.heads.get(self.0 as usize) else {
            return self.unstored(cx, attribute).to();
        };
        let shape = cx.store.shapes.get(head.shape);
        let slot = shape.slot(attribute);
        let stored = |slot: u16| {
            let field = shape.fields.get(usize::from(slot)).filter(|_| slot < head.len)?;
            Some((cx.store.cells[head.start as usize + usize::from(slot)], field))
        };
        if let Some((cell, field)) = stored(slot) {
            return T::decode_field(Stored { cx, cell, holder: self }, field);
        }
        if let Some(table) = shape.computed_tables.get(usize::from(slot.wrapping_sub(COMPUTED)))
            && let Some((cell, Field { list: Some(_), .. })) =
                table.counts.and_then(|id| stored(shape.slot(id)))
            && let Content::List { len, .. } = cell.content()
        {
            let tag = if let Type::Named(ty) = table.ty { ty } else { UNTAGGED };
            return Dynamic::Integer(len.into(), tag).to();
        }
        self.computed(cx, shape, slot).to()
    }

    #[inline]
    fn unstored<'m>(self, cx: &'m Cx<'m>, attribute: u16) -> Dynamic<'m> {
        let Some(id) = self.buffer() else { return Dynamic::Unset };
        let pool = cx.pool.borrow();
        let shape = cx.store.shapes.get(pool.get(id).shape);
        let slot = shape.slot(attribute);
        let value = pool.get(id).values.get(usize::from(slot)).copied();
        drop(pool);
        value.iter().for_each(|_| cx.reveal(self.0));
        value.unwrap_or_else(|| self.computed(cx, shape, slot))
    }

    fn computed<'m>(self, cx: &'m Cx<'m>, shape: &Shape, slot: u16) -> Dynamic<'m> {
        let at = usize::from(slot.wrapping_sub(COMPUTED));
        let Some((&id, table)) = shape.computed.get(at).zip(shape.computed_tables.get(at)) else {
            return Dynamic::Unset;
        };
        if let Role::Derived(derive) = table.role {
            return cx.call(id.into(), [self; 2], || derive(cx, self));
        }
        if let (Role::Inverse { attribute, .. }, Type::Aggregate(ty), true) =
            (table.role, table.ty, cx.is_probe(self.0))
        {
            return Agg::users_of_probe(attribute, ty.kind).dynamic();
        }
        cx.reveal(self.0);
        let users =
            if self.is_constructed() { &[] } else { cx.keep_indexes(cx.store.inverse(self.0, id)) };
        match (table.ty, users) {
            (Type::Aggregate(ty), _) => Agg::instances(users, ty.kind).dynamic(),
            (_, &[one]) => Dynamic::Instance(one),
            _ => Dynamic::Unset,
        }
    }

    /// `EXISTS(self.attribute)`
    #[inline]
    pub fn has<'m>(self, cx: &'m Cx<'m>, attribute: impl Into<u16>) -> Logical {
        self.get::<Presence>(cx, attribute).0.into()
    }

    /// `self.name`, where several entities have an attribute of that name.
    #[inline]
    pub fn get_any<'m, T: Datum<'m>>(
        self,
        cx: &'m Cx<'m>,
        attributes: &[impl Into<u16> + Copy],
    ) -> T {
        let shape = self.shape(cx);
        let found = attributes.iter().map(|&id| id.into()).find(|&id| shape.slot(id) != ABSENT);
        found.map_or(T::UNSET, |id| self.attribute(cx, id))
    }

    /// The same, where too many do to list them.
    pub fn get_named<'m, T: Datum<'m>>(self, cx: &'m Cx<'m>, name: &str) -> T {
        self.shape(cx).find(cx.store.schema, name).map_or(T::UNSET, |id| self.attribute(cx, id))
    }

    /// `'SCHEMA.TYPE' IN TYPEOF(self)`
    #[inline]
    pub fn is(self, cx: &Cx<'_>, ty: impl Into<u16>) -> Logical {
        self.has_type(cx, ty.into()).into()
    }

    #[inline]
    pub(super) fn has_type(self, cx: &Cx<'_>, ty: u16) -> bool {
        self.shape(cx).types.contains(ty)
    }

    /// `self\entity`
    #[inline]
    pub fn group(self, cx: &Cx<'_>, entity: impl Into<u16>) -> Self {
        if self.has_type(cx, entity.into()) { self } else { Self::UNSET }
    }

    /// `USEDIN(self, 'SCHEMA.ENTITY.ATTRIBUTE')`
    #[inline]
    pub fn used_in<'m>(
        self,
        cx: &'m Cx<'m>,
        entity: impl Into<u16>,
        attribute: impl Into<u16>,
    ) -> Agg<'m> {
        self.users(cx, Some((entity.into(), attribute.into())))
    }

    /// USEDIN with a role that is empty, or not known until now. A role that does not exist has no users.
    pub fn used_in_role<'m>(self, cx: &'m Cx<'m>, role: Text<'m>) -> Agg<'m> {
        let (schema, Text(Some(role))) = (cx.store.schema, role) else { return Agg::UNSET };
        cx.reveal(self.0);
        if role.is_empty() && (self.0 as usize) < cx.store.heads.len() {
            let all = cx.store.referrers().all(self.0).into_iter().flat_map(|(_, sources)| sources);
            return Agg::instances(cx.keep_indexes(all.copied().collect()), AggregateKind::Bag);
        }
        let found = role.rsplit_once('.').and_then(|(entity, attribute)| {
            let entity = schema.find_qualified(entity).filter(|&id| schema.is_entity(id))?;
            let id = cx.store.shapes.get(Shapes::simple(entity)).find(schema, attribute)?;
            Some((entity, schema.original(id)))
        });
        self.users(cx, found)
    }

    fn users<'m>(self, cx: &'m Cx<'m>, role: Option<(u16, u16)>) -> Agg<'m> {
        let users = match role {
            _ if self.0 == u32::MAX => return Agg::UNSET,
            Some((_, attribute)) if cx.is_probe(self.0) => {
                return Agg::users_of_probe(attribute, AggregateKind::Bag);
            }
            Some((entity, attribute)) if !self.is_constructed() => {
                cx.keep_indexes(cx.store.users(self.0, entity, attribute))
            }
            _ => &[],
        };
        Agg::instances(users, AggregateKind::Bag)
    }

    /// ROLESOF
    pub fn roles<'m>(self, cx: &'m Cx<'m>) -> Agg<'m> {
        if self.0 == u32::MAX {
            return Agg::UNSET;
        }
        cx.reveal(self.0);
        let (schema, mut roles) = (cx.store.schema, Vec::new());
        for (id, _) in cx.store.referrers().all(self.0) {
            let Some(&(owner, attribute)) = schema.index().attributes.get(usize::from(id)) else {
                continue;
            };
            for entity in schema.qualified_names(owner) {
                roles.push(Dynamic::Name(
                    cx.keep_text(&format!("{entity}.{}", attribute.name.to_uppercase())),
                ));
            }
        }
        cx.aggregate(AggregateKind::Set, &roles)
    }

    /// A constructed instance with the same explicit values.
    fn copy<'m>(self, cx: &'m Cx<'m>) -> Self {
        let shape = self.shape(cx);
        cx.reveal(self.0);
        if let Some(id) = self.buffer() {
            return cx.duplicate(id, shape.fields.len()).map_or(Self::UNSET, Self::constructed);
        }
        let copy = if shape.leaves.is_empty() { Self::UNSET } else { cx.blank(self.shape_id(cx)) };
        for field in shape.fields.iter().filter(|field| !field.derived) {
            copy.put(cx, field.original, self.attribute(cx, field.original));
        }
        copy
    }

    /// Changes a constructed instance that nothing else refers to yet.
    fn put<'m>(self, cx: &'m Cx<'m>, attribute: u16, value: Dynamic<'m>) {
        let Some(id) = self.buffer() else { return };
        let mut pool = cx.pool.borrow_mut();
        let buffer = pool.get_mut(id);
        let shape = cx.store.shapes.get(buffer.shape);
        let slot = usize::from(shape.slot(attribute));
        let Some(field) = shape.fields.get(slot) else { return };
        buffer.values[slot] = held(value, field);
    }

    /// The instance after `self.attribute := value`: a copy, so the model stays as it is.
    #[inline]
    pub fn with<'m>(
        self,
        cx: &'m Cx<'m>,
        attribute: impl Into<u16>,
        value: impl Operand<'m>,
    ) -> Self {
        let copy = self.copy(cx);
        copy.put(cx, attribute.into(), value.value());
        copy
    }

    /// The same, where several entities have an attribute of that name.
    pub fn with_named<'m>(self, cx: &'m Cx<'m>, name: &str, value: impl Datum<'m>) -> Self {
        self.shape(cx).find(cx.store.schema, name).map_or(self, |id| self.with(cx, id, value))
    }

    /// Gives a value to an attribute of an instance fresh from [`Cx::construct`].
    #[inline]
    pub fn having<'m>(
        self,
        cx: &'m Cx<'m>,
        attribute: impl Into<u16>,
        value: impl Datum<'m>,
    ) -> Self {
        self.put(cx, attribute.into(), value.dynamic());
        self
    }

    /// `self || other`
    pub fn join<'m>(self, cx: &'m Cx<'m>, other: Self) -> Self {
        let parts = [self, other].map(|part| (part, part.shape(cx)));
        if parts.iter().any(|(_, shape)| shape.leaves.is_empty()) {
            return Self::UNSET;
        }
        let whole = cx.construct_complex(&[&parts[0].1.leaves[..], &parts[1].1.leaves].concat());
        for (part, shape) in parts {
            for field in shape.fields.iter().filter(|field| !field.derived) {
                let value: Dynamic = part.attribute(cx, field.original);
                if value.exists().is_true() {
                    whole.put(cx, field.original, value);
                }
            }
        }
        whole
    }
}

impl<'m> Cx<'m> {
    pub(super) fn blank(&self, shape: u16) -> Ref {
        let len = self.store.shapes.get(shape).fields.len();
        if !self.afford(len + 4) {
            return Ref::UNSET;
        }
        let mut pool = self.pool.borrow_mut();
        let id = pool.fresh();
        let buffer = pool.get_mut(id);
        buffer.shape = shape;
        buffer.values.resize(len, Dynamic::Unset);
        Ref::constructed(id)
    }

    /// A new instance whose attributes are all `?`.
    #[inline]
    pub fn construct(&self, entity: impl Into<u16>) -> Ref {
        self.blank(Shapes::simple(entity.into()))
    }

    /// A new instance with a value for each explicit attribute, those of its supertypes first.
    #[inline]
    pub fn instance(&self, entity: impl Into<u16>, values: impl Operands<'m>) -> Ref {
        self.filled(Shapes::simple(entity.into()), values.values().as_ref())
    }

    fn filled(&self, shape: u16, values: &[Dynamic<'m>]) -> Ref {
        if !self.afford(values.len() + 4) {
            return Ref::UNSET;
        }
        let (fields, mut pool) = (&self.store.shapes.get(shape).fields, self.pool.borrow_mut());
        let id = pool.fresh();
        let buffer = pool.get_mut(id);
        buffer.shape = shape;
        buffer.values.extend(values.iter().zip(fields).map(|(&value, field)| held(value, field)));
        Ref::constructed(id)
    }

    /// [`Self::construct`] for several entities joined by `||`.
    pub fn construct_complex(&self, entities: &[impl Into<u16> + Copy]) -> Ref {
        let entities: Vec<u16> = entities.iter().map(|&entity| entity.into()).collect();
        self.store.shapes.combine(&entities).map_or_else(
            || {
                self.halt(Stop::Work);
                Ref::UNSET
            },
            |shape| self.blank(shape),
        )
    }
}

/// A value as an attribute holds it, with the attribute's type unless it has one.
#[inline]
fn held<'m>(value: Dynamic<'m>, field: &Field) -> Dynamic<'m> {
    field.tag.map_or(value, |ty| value.of_type(ty))
}
