//! The arithmetic operators on values whose types are known only at run time.

use std::ops::{Add, Mul, Sub};

use super::{Agg, Compare, Cx, Datum, Dynamic, Int, Logical, Real};

impl<'m> Dynamic<'m> {
    fn arithmetic(
        self,
        other: Self,
        integer: fn(Int, Int) -> Int,
        real: fn(Real, Real) -> Real,
    ) -> Self {
        match (self, other) {
            (Self::Integer(..), Self::Integer(..)) => integer(self.to(), other.to()).dynamic(),
            _ => real(self.to(), other.to()).dynamic(),
        }
    }

    /// Whether `other` is to be taken as one member of this aggregate, not as a second aggregate.
    fn takes_as_member(aggregate: Agg<'m>, cx: &'m Cx<'m>, other: Self) -> bool {
        let depth = |value: Self| {
            let first = |value: &Self| value.to::<Agg>().iter(cx).next();
            std::iter::successors(Some(value), first)
                .filter(|value| matches!(value, Self::Aggregate(_)))
                .count()
        };
        depth(other) < depth(aggregate.dynamic())
            && !matches!(other, Self::Aggregate(empty) if empty.len() == 0)
    }

    /// `self + other`
    pub fn sum(self, cx: &'m Cx<'m>, other: Self) -> Self {
        match (self, other) {
            (Self::Aggregate(a), _) if Self::takes_as_member(a, cx, other) => {
                a.plus(cx, other).dynamic()
            }
            (Self::Aggregate(a), Self::Aggregate(b)) => a.union(cx, b).dynamic(),
            (_, Self::Aggregate(b)) => b.prepend(cx, self).dynamic(),
            (Self::Binary(a, tag), Self::Binary(b, _)) => {
                Self::Binary(cx.keep_text(&[a, b].concat()), tag)
            }
            (Self::Text(..) | Self::Name(_), _) => {
                self.to::<super::Text>().concat(cx, other.to::<super::Text>()).dynamic()
            }
            _ => self.arithmetic(other, Add::add, Add::add),
        }
    }

    /// `self - other`
    pub fn difference(self, cx: &'m Cx<'m>, other: Self) -> Self {
        match self {
            Self::Aggregate(a) if Self::takes_as_member(a, cx, other) => {
                a.minus(cx, other).dynamic()
            }
            Self::Aggregate(a) => a.difference(cx, other.to()).dynamic(),
            _ => self.arithmetic(other, Sub::sub, Sub::sub),
        }
    }

    /// `self * other`
    pub fn product(self, cx: &'m Cx<'m>, other: Self) -> Self {
        match self {
            Self::Aggregate(a) => a.intersection(cx, other.to()).dynamic(),
            _ => self.arithmetic(other, Mul::mul, Mul::mul),
        }
    }

    /// `self <= other`, which on aggregates means subset.
    pub fn at_most(self, cx: &'m Cx<'m>, other: Self) -> Logical {
        match self {
            Self::Aggregate(a) => a.subset_of(cx, other.to()),
            _ => cx.order(self, other).le(0),
        }
    }

    /// `self[index]`, of an aggregate, a string or a binary.
    pub fn element(self, cx: &'m Cx<'m>, index: impl Into<Int>) -> Self {
        let index = index.into();
        if let Self::Aggregate(aggregate) = self {
            aggregate.at(cx, index)
        } else {
            self.slice(cx, index, index)
        }
    }
}
