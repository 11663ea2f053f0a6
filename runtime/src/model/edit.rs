//! Changing one attribute of an instance. A failed edit changes nothing.

use super::encode::{Wanted, encode};
use crate::{
    Error, ErrorKind, NewValue, Result,
    eval::{Ref, evaluate},
    schema::{AggregateKind, tables::Bound},
    store::{
        Position, Slot, Store,
        cell::{Cell, Place},
    },
};

/// An explicit attribute of one instance.
pub(super) struct Target {
    position: Position,
    wanted: Wanted,
    optional: bool,
    name: String,
}

pub(super) fn not_explicit(holder: &str, attribute: &str) -> Error {
    let message =
        format!("{attribute} is not an explicit attribute of {holder}, so it cannot be set");
    Error::new(ErrorKind::Invalid, message)
}

/// It is an error to edit a record whose values are lost, because its text is all that has them.
pub(super) fn ensure_readable(store: &Store, index: u32) -> Result<()> {
    if store.places[index as usize].is(Place::DAMAGED) || store.shape(index).leaves.is_empty() {
        let label = store.record(index).label();
        let message =
            format!("{label} could not be read, so it can only be replaced as a whole, or removed");
        return Err(Error::new(ErrorKind::Invalid, message));
    }
    Ok(())
}

impl Target {
    pub(super) fn new(store: &Store, index: u32, attribute: u16) -> Result<Self> {
        let (shape, record) = (store.shape(index), store.record(index));
        let at = usize::from(shape.slot(attribute));
        let Some(field) = shape.fields.get(at) else {
            return Err(not_explicit(
                &record.label(),
                store.schema.attribute_table(attribute).name,
            ));
        };
        ensure_readable(store, index)?;
        Ok(Self {
            position: Position { index, at },
            wanted: Wanted::of(store, field),
            optional: field.optional,
            name: format!("{} of {}", field.name, record.label()),
        })
    }

    pub(super) fn set(&self, store: &mut Store, value: &NewValue) -> Result<()> {
        store.atomically(|store| {
            let cell = match value {
                NewValue::Unset if self.optional => Cell::UNSET,
                NewValue::Unset => {
                    return Err(Error::new(
                        ErrorKind::Missing,
                        format!("{} is required", self.name),
                    ));
                }
                _ => encode(store, value, self.wanted, &self.name)?,
            };
            store.set(self.position, cell)
        })
    }

    /// The members of the aggregate; none if it is not given.
    fn members<'m>(&self, store: &'m Store) -> Result<impl Iterator<Item = Slot<'m>> + use<'m>> {
        let field = &store.shape(self.position.index).fields[self.position.at];
        let slot = Slot {
            store,
            cell: store.value(self.position).meant_in(field),
            ty: self.wanted.encoded,
        };
        let is_aggregate = store.schema.aggregate_type(self.wanted.declared).is_some();
        match slot.members() {
            members if is_aggregate && (members.is_some() || slot.cell == Cell::UNSET) => {
                Ok(members.into_iter().flat_map(|members| members.iter()))
            }
            _ => Err(Error::new(ErrorKind::Invalid, format!("{} holds no aggregate", self.name))),
        }
    }

    pub(super) fn push(&self, store: &mut Store, value: &NewValue) -> Result<()> {
        self.members(store).map(drop)?;
        store.atomically(|store| {
            let member = encode(store, value, self.wanted.member(store), &self.name)?;
            store.push(self.position, member)
        })
    }

    /// Removes the first member that equals `value`, and returns whether there was one.
    pub(super) fn pull(&self, store: &mut Store, value: &NewValue) -> Result<bool> {
        let (wanted, holder) = (self.wanted.member(store), Ref(self.position.index));
        self.members(store).map(drop)?;
        if let NewValue::Instance(handle) = value {
            store.tentatively(|store| encode(store, value, wanted, &self.name))?;
            if let Some(is_found) = store.take_reference(self.position, handle.index)? {
                return self.unset_if_empty(store).map(|()| is_found);
            }
        }
        let found = store.tentatively(|store| {
            let sought = encode(store, value, wanted, &self.name)?;
            let mut members = self.members(store)?;
            Ok(evaluate(store, |cx| {
                members.position(|member| {
                    cx.begin();
                    let [a, b] =
                        [member.cell, sought].map(|cell| cx.load(cell, wanted.encoded, holder));
                    a.tag() == b.tag() && cx.same(a, b).is_true()
                })
            }))
        })?;
        self.take(store, found.as_slice()).map(|count| count > 0)
    }

    /// Returns how many members it took out.
    pub(super) fn retain(
        &self,
        store: &mut Store,
        mut keep: impl FnMut(Slot<'_>) -> bool,
    ) -> Result<usize> {
        let unwanted = self.members(store)?.enumerate().filter(|&(_, member)| !keep(member));
        let places: Vec<usize> = unwanted.map(|(at, _)| at).collect();
        self.take(store, &places)
    }

    /// Takes out the members at these places, which are in order, and returns how many they are.
    fn take(&self, store: &mut Store, places: &[usize]) -> Result<usize> {
        if !places.is_empty() {
            store.atomically(|store| store.take(self.position, places))?;
            self.unset_if_empty(store)?;
        }
        Ok(places.len())
    }

    /// Where an aggregate is optional but may not be empty, having no members means being unset.
    fn unset_if_empty(&self, store: &mut Store) -> Result<()> {
        let may_be_empty = (store.schema.aggregate_type(self.wanted.declared))
            .is_some_and(|ty| ty.kind != AggregateKind::Array && matches!(ty.low, Bound::At(0)));
        if self.optional && !may_be_empty && self.members(store)?.next().is_none() {
            store.set(self.position, Cell::UNSET)?;
        }
        Ok(())
    }
}
