//! Passing at a glance the values that are plainly right, which nearly all are. Any other gets the full check.

use super::plan::{Expected, Sort};
use crate::{
    schema::{
        AggregateKind,
        shape::Field,
        tables::{Bound, Width},
    },
    store::{
        Store,
        cell::{Cell, Content},
    },
};

/// What is plainly right for an attribute.
#[derive(Clone, Copy)]
pub(super) struct Sieve {
    value: Mesh,
    /// For an aggregate: the least and most members, and whether they must differ.
    len: (u32, u32),
    is_unique: bool,
    members: Mesh,
}

#[derive(Clone, Copy, Default)]
struct Mesh {
    /// The [sorts](Cell::sort) of cell that are right whatever they hold.
    sorts: u32,
    /// The type of an instance that is right.
    target: Option<u16>,
    /// The most bytes in a string that is right, plus one. Decoding never lengthens a string.
    width: u32,
    /// The length of a string without escapes that is right, if that is fixed.
    fixed: Option<u32>,
    items: &'static [u16],
}

impl Mesh {
    fn new(expected: &Expected) -> Self {
        let (none, text) = (Self::default(), |is_plain| Cell::text(0..0, is_plain).sort());
        match expected.sort {
            _ if !expected.rules.is_empty() => none,
            Sort::Real => Self { sorts: Cell::real(0..0).sort(), ..none },
            Sort::Integer => Self { sorts: Cell::integer(0).sort(), ..none },
            Sort::Number => {
                Self { sorts: Cell::real(0..0).sort() | Cell::integer(0).sort(), ..none }
            }
            Sort::String(None) => Self { sorts: text(true) | text(false), ..none },
            Sort::String(Some(&Width { fixed: false, bound: Bound::At(most @ 0..1_000_000) })) => {
                Self { width: most as u32 + 1, ..none }
            }
            Sort::String(Some(&Width { fixed: true, bound: Bound::At(len @ 0..1_000_000) })) => {
                Self { fixed: Some(len as u32), ..none }
            }
            Sort::Item(items) => Self { items, ..none },
            Sort::Boolean => Self { items: &[0, 2], ..none },
            Sort::Logical => Self { items: &[0, 1, 2], ..none },
            Sort::Instance(ty) | Sort::Select(ty) => Self { target: Some(ty), ..none },
            _ => none,
        }
    }

    #[inline(always)]
    fn passes(&self, store: &Store, cell: Cell) -> bool {
        self.sorts & cell.sort() != 0
            || match cell.content() {
                Content::Instance(index) => {
                    self.target.is_some_and(|ty| store.shape(index).types.contains(ty))
                }
                Content::Item(symbol) => self.items.contains(&symbol),
                Content::PlainText(token) if let Some(len) = self.fixed => {
                    token.len == Some(len as usize)
                }
                Content::PlainText(token) | Content::EncodedText(token) => {
                    token.len.is_some_and(|len| len < self.width as usize)
                }
                _ => false,
            }
    }
}

impl Sieve {
    pub(super) fn new(field: &Field, expected: &[Expected]) -> Self {
        let mut sieve = Self {
            value: Mesh::default(),
            len: (1, 0),
            is_unique: false,
            members: Mesh::default(),
        };
        let count = |bound: Bound, open: u32| match bound {
            Bound::Open => Some(open),
            Bound::At(count) => count.try_into().ok(),
            Bound::Computed(_) => None,
        };
        match expected {
            _ if field.derived => sieve.value.sorts = Cell::DERIVED.sort(),
            [Expected { sort: Sort::Aggregate(ty, member), rules, .. }]
                if rules.is_empty() && ty.kind != AggregateKind::Array =>
            {
                sieve.len = count(ty.low, 0).zip(count(ty.high, u32::MAX)).unwrap_or(sieve.len);
                (sieve.is_unique, sieve.members) =
                    (ty.unique || ty.kind == AggregateKind::Set, Mesh::new(member));
            }
            [only] => sieve.value = Mesh::new(only),
            _ => {}
        }
        if field.optional && !field.derived {
            sieve.value.sorts |= Cell::UNSET.sort();
        }
        sieve
    }

    #[inline(always)]
    pub(super) fn passes(&self, store: &Store, cell: Cell) -> bool {
        let Content::List { start, len } = cell.content() else {
            return self.value.passes(store, cell);
        };
        let members = store.list(start, len);
        let differs = |(at, member): (usize, &Cell)| {
            matches!(member.content(), Content::Instance(_))
                && members[..at].iter().all(|other| other != member)
        };
        (self.len.0..=self.len.1).contains(&len)
            && (!self.is_unique
                || len < 2
                || (len <= 16 && members.iter().enumerate().all(differs)))
            && members.iter().all(|&member| self.members.passes(store, member))
    }
}
