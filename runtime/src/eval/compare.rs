//! Equality, identity and order of values of any type (ISO 10303-11, 12.2).

use std::{
    cmp::Ordering,
    hash::{BuildHasher, Hasher},
};

use foldhash::{HashSet, quality::FixedState};

use super::{Agg, Compare, Cx, Datum, Dynamic, Int, Item, Logical, Real, Ref, datum::UNTAGGED};
use crate::schema::AggregateKind::{Bag, Set};

/// Pairs of instances taken to be equal, in the order in which they were met.
#[derive(Default)]
pub(super) struct Assumed {
    pairs: HashSet<(u32, u32)>,
    trail: Vec<(u32, u32)>,
}

impl Assumed {
    fn retract(&mut self, len: usize) {
        self.trail.drain(len..).for_each(|pair| _ = self.pairs.remove(&pair));
    }
}

impl<'m> Cx<'m> {
    /// `a = b`: instances are compared by their attributes, to any depth.
    #[inline]
    pub fn equal(&'m self, a: impl Datum<'m>, b: impl Datum<'m>) -> Logical {
        self.equal_values(a.dynamic(), b.dynamic())
    }

    fn equal_values(&'m self, a: Dynamic<'m>, b: Dynamic<'m>) -> Logical {
        let before = self.assumed.borrow().trail.len();
        let equal = self.compare(a, b, true);
        self.assumed.borrow_mut().retract(before);
        equal
    }

    /// `a :=: b`: instances are compared by identity.
    #[inline]
    pub fn same(&'m self, a: impl Datum<'m>, b: impl Datum<'m>) -> Logical {
        self.compare(a.dynamic(), b.dynamic(), false)
    }

    fn compare(&'m self, a: Dynamic<'m>, b: Dynamic<'m>, deep: bool) -> Logical {
        use Dynamic::*;
        match (a, b) {
            (Unset, _) | (_, Unset) => self::Logical::Unknown,
            (Instance(a), Instance(b)) if deep && a != b => self.compare_instances(Ref(a), Ref(b)),
            (Instance(a), Instance(b)) => Ref(a).same(self, Ref(b)),
            (Text(a, _), Text(b, _)) => (a == b).into(),
            (Item(a, _), Item(b, _)) => (a == b).into(),
            (Name(a), Name(b) | Text(b, _)) | (Text(a, _), Name(b)) => {
                a.eq_ignore_ascii_case(b).into()
            }
            (Aggregate(a), Aggregate(b)) => self.recurse(|| self.compare_aggregates(a, b, deep)),
            _ => (self.ordering(a, b) == Some(Ordering::Equal)).into(),
        }
    }

    fn compare_instances(&'m self, a: Ref, b: Ref) -> Logical {
        let shape = a.shape(self);
        [a, b].iter().for_each(|own| self.reveal(own.0));
        if a.shape_id(self) != b.shape_id(self) {
            return Logical::False;
        }
        if shape.leaves.is_empty() {
            return Logical::Unknown;
        }
        // In a cycle, the pair is equal unless something else in the cycle differs.
        let before = {
            let mut assumed = self.assumed.borrow_mut();
            if !assumed.pairs.insert((a.0, b.0)) {
                return Logical::True;
            }
            assumed.trail.push((a.0, b.0));
            assumed.trail.len() - 1
        };
        let equal = self.recurse(|| {
            shape.fields.iter().filter(|field| !field.derived).fold(
                Logical::True,
                |equal, field| {
                    equal.and(|| {
                        self.compare(a.get(self, field.original), b.get(self, field.original), true)
                    })
                },
            )
        });
        if !equal.is_true() {
            self.assumed.borrow_mut().retract(before);
        }
        equal
    }

    fn compare_aggregates(&'m self, a: Agg<'m>, b: Agg<'m>, deep: bool) -> Logical {
        if a.len() != b.len() {
            return Logical::False;
        }
        if ![a.kind, b.kind].iter().any(|kind| matches!(kind, Set | Bag)) {
            let pairs = a.iter(self).zip(b.iter(self));
            return pairs
                .fold(Logical::True, |equal, (a, b)| equal.and(|| self.compare(a, b, deep)));
        }
        let mut left: Vec<Dynamic> = b.iter(self).collect();
        left.reverse();
        let mut equal = Logical::True;
        for member in a.iter(self) {
            let (mut best, mut partner) = (Logical::False, 0);
            for (at, &other) in left.iter().enumerate().rev().take_while(|_| self.running()) {
                let outcome = self.compare(member, other, deep);
                if outcome > best {
                    (best, partner) = (outcome, at);
                }
                if best.is_true() {
                    break;
                }
            }
            if best.is_false() {
                return best;
            }
            left.remove(partner);
            equal = equal & best;
        }
        equal
    }

    fn ordering(&'m self, a: Dynamic<'m>, b: Dynamic<'m>) -> Option<Ordering> {
        match (a, b) {
            (Dynamic::Integer(a, _), Dynamic::Integer(b, _)) => Some(a.cmp(&b)),
            (Dynamic::Logical(a, _), Dynamic::Logical(b, _)) => Some(a.cmp(&b)),
            (Dynamic::Binary(a, _), Dynamic::Binary(b, _)) => Some(a.cmp(b)),
            (Dynamic::Text(..) | Dynamic::Name(_), _) => a.to::<super::Text>().order(b.to()),
            (Dynamic::Item(..), Dynamic::Item(..)) => {
                let ty = Some(a.tag().min(b.tag())).filter(|&ty| ty != UNTAGGED)?;
                a.to::<Item>().position(self, ty).order(b.to::<Item>().position(self, ty))
            }
            _ => a.to::<Real>().order(b.to()),
        }
    }

    /// Negative, zero or positive as `a` is less than, equal to or greater than `b`.
    pub fn order(&'m self, a: impl Datum<'m>, b: impl Datum<'m>) -> Int {
        Int(self.ordering(a.dynamic(), b.dynamic()).map(|ordering| ordering as i64))
    }

    /// A hash on which values agree if they are instance equal.
    pub(crate) fn hash(&'m self, value: Dynamic<'m>) -> u64 {
        let mut hasher = FixedState::default().build_hasher();
        match value {
            Dynamic::Unset => return 0,
            Dynamic::Logical(value, _) => hasher.write_u8(value as u8),
            Dynamic::Integer(value, _) => hasher.write_u64((value as f64).to_bits()),
            Dynamic::Real(value, _) => hasher.write_u64((value + 0.0).to_bits()),
            Dynamic::Item(symbol, _) => hasher.write_u16(symbol),
            Dynamic::Instance(index) => {
                self.reveal(index);
                hasher.write_u32(index)
            }
            // Only a name ignores letter case, and a qualified one has a dot.
            Dynamic::Text(text, _) | Dynamic::Name(text)
                if text.len() < 8
                    || text.bytes().fold(false, |found, byte| found | (byte == b'.')) =>
            {
                text.bytes().for_each(|byte| hasher.write_u8(byte.to_ascii_uppercase()))
            }
            Dynamic::Text(text, _) | Dynamic::Name(text) | Dynamic::Binary(text, _) => {
                hasher.write(text.as_bytes())
            }
            Dynamic::Aggregate(members) => {
                let hashes = members.iter(self).map(|member| self.deeper(0, || self.hash(member)));
                hasher.write_u64(hashes.fold(0, u64::wrapping_add));
            }
        }
        hasher.finish()
    }
}
