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
    /// The same where some are gaps.
    Gapped(&'m [Cell]),
    Instances(Cow<'m, [u32]>),
}

impl<'m, T> Aggregate<'m, T> {
    fn new(store: &'m Store, members: Members<'m>, ty: Type, holder: Option<(u32, u16)>) -> Self {
        let len = match &members {
            Members::Cells(cells) | Members::Gapped(cells) => cells.len(),
            Members::Instances(indexes) => indexes.len(),
        };
        Self { store, members, range: 0..len, ty, holder, member: PhantomData }
    }

    pub(super) fn of_cells(members: store::Members<'m>) -> Self {
        let cells = if members.has_gaps { Members::Gapped } else { Members::Cells }(members.cells);
        Self::new(members.store, cells, members.ty, None)
    }

    pub(super) fn of_users(store: &'m Store, indexes: Cow<'m, [u32]>) -> Self {
        Self::new(store, Members::Instances(indexes), Type::Generic, None)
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

    /// `None` for a gap.
    #[inline]
    fn slot(&self, at: usize) -> Option<Slot<'m>> {
        let cell = match &self.members {
            Members::Cells(cells) => cells[at],
            Members::Gapped(cells) => Some(cells[at]).filter(|&cell| cell != Cell::GAP)?,
            Members::Instances(indexes) => Cell::instance(indexes[at]),
        };
        Some(Slot(store::Slot { store: self.store, cell, ty: self.ty }))
    }

    /// Whether each place holds a member.
    fn is_dense(&self) -> bool {
        self.holder.is_none() && !matches!(self.members, Members::Gapped(_))
    }
}

impl<'m, T: Decode<'m>> Aggregate<'m, T> {
    pub(super) fn is_sound(&self) -> bool {
        self.range.clone().filter_map(|at| self.slot(at)).all(|slot| T::decode(slot).is_some())
    }

    #[inline]
    fn member(&self, at: usize) -> Option<T> {
        if self.holder.is_none() {
            T::decode_sound(self.slot(at)?)
        } else {
            T::decode(self.slot(at)?)
        }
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
            if let Some(member) = self.member(at) {
                return Some(member);
            }
        }
    }

    fn nth(&mut self, skipped: usize) -> Option<T> {
        if self.is_dense() {
            return self.range.nth(skipped).and_then(|at| self.member(at));
        }
        self.by_ref().take(skipped).for_each(drop);
        self.next()
    }

    fn count(self) -> usize {
        if self.is_dense() { self.range.len() } else { self.fold(0, |count, _| count + 1) }
    }

    fn last(mut self) -> Option<T> {
        self.next_back()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (if self.is_dense() { self.range.len() } else { 0 }, Some(self.range.len()))
    }
}

impl<'m, T: Decode<'m>> DoubleEndedIterator for Aggregate<'m, T> {
    fn next_back(&mut self) -> Option<T> {
        loop {
            let at = self.range.next_back()?;
            if let Some(member) = self.member(at) {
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
