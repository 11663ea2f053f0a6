//! The iterator over an ARRAY, LIST, BAG or SET.

use std::{borrow::Cow, fmt, iter::FusedIterator, marker::PhantomData, ops::Range};

use super::{
    Instance,
    typed::{Decode, Slot},
};
use crate::{
    ErrorKind, Result,
    schema::tables::Type,
    store::{self, Store, cell::Cell},
};

/// The members of an aggregate attribute, in the order of the file.
///
/// An aggregate of plain values is checked before you get it, so no member is ever left out. In an
/// aggregate of instances, a reference that is dangling or of the wrong entity is passed over, so
/// that one bad record does not hide the others; call [`checked`](Self::checked) to make it an error.
pub struct Aggregate<'m, T> {
    store: &'m Store,
    members: Members<'m>,
    range: Range<usize>,
    /// The declared type of the members.
    ty: Type,
    /// The instance and attribute that hold it, unless it was checked already.
    holder: Option<(u32, u16)>,
    member: PhantomData<fn() -> T>,
}

#[derive(Clone)]
enum Members<'m> {
    Cells(&'m [Cell]),
    Instances(Cow<'m, [u32]>),
}

impl<'m, T> Aggregate<'m, T> {
    fn new(store: &'m Store, members: Members<'m>, ty: Type, holder: Option<(u32, u16)>) -> Self {
        let len = match &members {
            Members::Cells(cells) => cells.len(),
            Members::Instances(indexes) => indexes.len(),
        };
        Self { store, members, range: 0..len, ty, holder, member: PhantomData }
    }

    pub(super) fn of_cells(members: store::Members<'m>) -> Self {
        Self::new(members.store, Members::Cells(members.cells), members.ty, None)
    }

    pub(super) fn of_instances(
        holder: Instance<'m>,
        attribute: u16,
        indexes: Cow<'m, [u32]>,
    ) -> Self {
        Self::new(
            holder.store,
            Members::Instances(indexes),
            Type::Generic,
            Some((holder.index, attribute)),
        )
    }

    /// An attribute's members, unchecked; none if it holds no aggregate.
    pub(super) fn of_attribute(holder: Instance<'m>, attribute: u16) -> Self {
        match holder.inverse(attribute) {
            Some(indexes) => Self::of_instances(holder, attribute, indexes),
            None => {
                match holder
                    .slot(attribute)
                    .ok()
                    .and_then(|slot| slot.bare().members().map(Self::of_cells))
                {
                    Some(members) => Self { holder: Some((holder.index, attribute)), ..members },
                    None => Self::of_instances(holder, attribute, Cow::default()),
                }
            }
        }
    }

    #[inline]
    fn slot(&self, at: usize) -> Slot<'m> {
        let cell = match &self.members {
            Members::Cells(cells) => cells[at],
            Members::Instances(indexes) => Cell::instance(indexes[at]),
        };
        Slot(store::Slot { store: self.store, cell, ty: self.ty })
    }
}

impl<'m, T: Decode<'m>> Aggregate<'m, T> {
    pub(super) fn is_sound(&self) -> bool {
        self.range.clone().all(|at| T::decode(self.slot(at)).is_some())
    }

    /// The same iterator, or an error if the attribute is required and missing, holds no
    /// aggregate, or has a member that would be passed over.
    pub fn checked(self) -> Result<Self> {
        let Some((index, attribute)) = self.holder else { return Ok(self) };
        let holder = Instance::new(self.store, index);
        if holder.inverse(attribute).is_none() {
            let slot = holder.slot(attribute)?;
            match slot.cell {
                Cell::UNSET if self.store.schema.attribute_table(attribute).optional => {}
                Cell::UNSET => {
                    return Err(holder.error(
                        ErrorKind::Missing,
                        attribute,
                        "is required, but is not given",
                    ));
                }
                _ if slot.bare().members().is_none() || !self.is_sound() => {
                    return Err(holder.invalid(attribute, slot));
                }
                _ => {}
            }
        }
        Ok(self)
    }

    /// Whether no members are left.
    pub fn is_empty(&self) -> bool {
        self.clone().next().is_none()
    }
}

impl<'m, T: Decode<'m>> Iterator for Aggregate<'m, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        loop {
            let at = self.range.next()?;
            if let Some(member) = T::decode(self.slot(at)) {
                return Some(member);
            }
        }
    }

    fn nth(&mut self, skipped: usize) -> Option<T> {
        match self.holder {
            None => self.range.nth(skipped).and_then(|at| T::decode(self.slot(at))),
            Some(_) => {
                self.by_ref().take(skipped).for_each(drop);
                self.next()
            }
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (if self.holder.is_none() { self.range.len() } else { 0 }, Some(self.range.len()))
    }
}

impl<'m, T: Decode<'m>> DoubleEndedIterator for Aggregate<'m, T> {
    fn next_back(&mut self) -> Option<T> {
        loop {
            let at = self.range.next_back()?;
            if let Some(member) = T::decode(self.slot(at)) {
                return Some(member);
            }
        }
    }
}

impl<'m, T: Decode<'m>> FusedIterator for Aggregate<'m, T> {}

impl<T> Clone for Aggregate<'_, T> {
    fn clone(&self) -> Self {
        Self { members: self.members.clone(), range: self.range.clone(), ..*self }
    }
}

impl<'m, T: Decode<'m> + PartialEq> PartialEq for Aggregate<'m, T> {
    fn eq(&self, other: &Self) -> bool {
        Iterator::eq(self.clone(), other.clone())
    }
}

impl<'m, T: Decode<'m> + fmt::Debug> fmt::Debug for Aggregate<'m, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
