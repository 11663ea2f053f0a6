//! Moving derived values between an evaluation and the store, where users can view them.

use super::{
    Agg, Cx, Datum, Dynamic, Ref,
    aggregate::Members,
    datum::{Stored, UNTAGGED},
};
use crate::{
    schema::{AggregateKind, tables::Type},
    store::{
        cell::{Cell, Content},
        computed::{CONSTRUCTED, Node},
    },
};

impl<'m> Cx<'m> {
    /// A value of the declared type `ty` as a cell.
    pub(crate) fn freeze(&'m self, value: Dynamic<'m>, ty: Type) -> Cell {
        let (schema, computed) = (self.store.schema, &self.store.computed);
        let freeze = |value, ty| self.deeper(Cell::UNSET, || self.freeze(value, ty));
        if let Type::Named(declared) = ty
            && schema.is_select(declared)
            && value.tag() != UNTAGGED
            && !schema.is_select(value.tag())
        {
            return computed
                .push(Node::Typed(value.tag(), freeze(value, Type::Named(value.tag()))));
        }
        let node = match value {
            Dynamic::Unset => return Cell::UNSET,
            Dynamic::Logical(value, _) => return Cell::item(value as u16),
            Dynamic::Item(symbol, _) => return Cell::item(symbol),
            Dynamic::Integer(value, _) if let Some(cell) = Cell::small_integer(value) => {
                return cell;
            }
            Dynamic::Instance(index) if !Ref(index).is_constructed() => {
                return Cell::instance(index);
            }
            Dynamic::Aggregate(Agg { members: Members::Stored { start, len, .. }, .. }) => {
                return Cell::list(start as usize, len as usize);
            }
            Dynamic::Integer(value, _) => Node::Integer(value),
            Dynamic::Real(value, _) => Node::Real(value),
            Dynamic::Text(text, _) | Dynamic::Name(text) => Node::Text(text.into()),
            Dynamic::Binary(bits, _) => Node::Binary(bits.into()),
            Dynamic::Aggregate(members) => Node::List(
                members.iter(self).map(|member| freeze(member, schema.member_type(ty))).collect(),
            ),
            Dynamic::Instance(index) => {
                let instance = Ref(index);
                let values = instance.shape(self).fields.iter().map(|field| match field.derived {
                    true => Cell::DERIVED,
                    false => freeze(instance.get(self, field.original), field.ty),
                });
                let node =
                    Node::Instance { shape: instance.shape_id(self), values: values.collect() };
                let Content::Computed(node) = computed.push(node).content() else {
                    return Cell::UNSET;
                };
                return Cell::instance(node | CONSTRUCTED);
            }
        };
        computed.push(node)
    }

    /// A cell, stored or frozen, as a value of the declared type `ty`.
    pub(crate) fn load(&'m self, cell: Cell, ty: Type, holder: Ref) -> Dynamic<'m> {
        match cell.content() {
            Content::Instance(index) => self.adopt(index).dynamic(),
            Content::Computed(node) => self.recurse(|| self.thaw(node, ty)),
            _ => Dynamic::decode(Stored { cx: self, cell, holder }, || ty),
        }
    }

    /// An instance that a user holds, which a derivation may have constructed.
    pub(crate) fn adopt(&'m self, index: u32) -> Ref {
        match index.checked_sub(CONSTRUCTED) {
            Some(node) => self.recurse(|| self.thaw(node, Type::Generic)).to(),
            None => Ref(index),
        }
    }

    fn thaw(&'m self, node: u32, ty: Type) -> Dynamic<'m> {
        let (schema, tag) =
            (self.store.schema, if let Type::Named(id) = ty { id } else { UNTAGGED });
        let load = |cell, ty| self.load(cell, ty, Ref::UNSET);
        match self.store.computed.node(node) {
            Node::Integer(value) => Dynamic::Integer(*value, tag),
            Node::Real(value) => Dynamic::Real(*value, tag),
            Node::Text(text) => Dynamic::Text(text, tag),
            Node::Binary(bits) => Dynamic::Binary(bits, tag),
            Node::Typed(ty, inner) => load(*inner, Type::Named(*ty)),
            Node::List(cells) => {
                let members: Vec<_> =
                    cells.iter().map(|&cell| load(cell, schema.member_type(ty))).collect();
                let kind = schema.aggregate_type(ty).map_or(AggregateKind::Any, |ty| ty.kind);
                self.aggregate(kind, &members).dynamic().of_type(tag)
            }
            Node::Instance { shape, values } => {
                let fields = self.store.shapes.get(*shape).fields.iter().zip(values);
                let fill = |instance: Ref, (field, &cell): (&crate::schema::shape::Field, _)| {
                    instance.having(self, field.original, load(cell, field.ty))
                };
                fields.fold(self.blank(*shape), fill).dynamic()
            }
        }
    }
}
