//! The operators on aggregates (ISO 10303-11, 12.6), and assignment to their members.

use super::{Agg, Cx, Datum, Dynamic, Int, Logical, aggregate::Members, datum::UNTAGGED};
use crate::schema::AggregateKind::{self, Any, Bag, Set};

/// From this length on, a search uses hashes.
const LARGE: usize = 24;

impl<'m> Agg<'m> {
    /// The same members in a buffer that nothing else refers to, so that [`Self::store`] may change it.
    pub fn copy(self, cx: &'m Cx<'m>) -> Self {
        let buffer = match self.members {
            Members::Unset => None,
            Members::Built { buffer, len } => cx.duplicate(buffer, len as usize),
            _ => cx.buffer(&[]).filter(|_| cx.afford(self.len())).inspect(|&buffer| {
                for at in 0..self.len() {
                    let member = self.nth(cx, at);
                    cx.pool.borrow_mut().get_mut(buffer).values.push(member);
                }
            }),
        };
        let len = self.len() as u32;
        buffer
            .map_or(Self::UNSET, |buffer| Self { members: Members::Built { buffer, len }, ..self })
    }

    /// Appends a member, whatever the kind.
    pub(super) fn push(self, cx: &'m Cx<'m>, value: Dynamic<'m>) -> Self {
        let in_place = matches!(self.members, Members::Built { buffer, len } if cx.pool.borrow().can_grow(buffer, len));
        match (if in_place { self } else { self.copy(cx) }).members {
            Members::Built { buffer, len } if cx.afford(1) => {
                cx.pool.borrow_mut().get_mut(buffer).values.push(value);
                Self { members: Members::Built { buffer, len: len + 1 }, tag: UNTAGGED, ..self }
            }
            _ => Self::UNSET,
        }
    }

    /// `[..., value : count]`
    pub fn repeat(self, cx: &'m Cx<'m>, value: impl Datum<'m>, count: impl Into<Int>) -> Self {
        let count = count.into();
        let repeated =
            cx.steps(1, count, 1).fold(self, |so_far, _| so_far.push(cx, value.dynamic()));
        if count.0.is_some_and(|count| count >= 0) { repeated } else { Self::UNSET }
    }

    /// This aggregate, or for `?` an ARRAY whose members are all `?`.
    pub fn or_array(self, cx: &'m Cx<'m>, low: impl Into<Int>, high: impl Into<Int>) -> Self {
        let low = low.into();
        self.or_else(|| {
            Self::EMPTY.repeat(cx, Dynamic::Unset, high.into() - low + 1).into_array(low)
        })
    }

    /// `self[index] := value` on an aggregate from [`Self::copy`].
    #[inline]
    pub fn store(self, cx: &'m Cx<'m>, index: impl Into<Int>, value: impl Datum<'m>) -> Self {
        self.put(cx, index.into(), value.dynamic())
    }

    fn put(self, cx: &'m Cx<'m>, index: Int, value: Dynamic<'m>) -> Self {
        match (self.position(index), self.members) {
            (Some(at), Members::Built { buffer, .. }) => {
                let mut pool = cx.pool.borrow_mut();
                let buffer = pool.get_mut(buffer);
                buffer.values[at] = value;
                if at < buffer.indexed {
                    (buffer.index, buffer.indexed) = Default::default();
                }
                self
            }
            // Published functions fill a list by assigning just past its end.
            (None, Members::Unset) if index.0 == Some(1) => Self::EMPTY.push(cx, value),
            (None, _) if index.0.is_some() && index.0 == (self.hiindex() + 1).0 => {
                self.push(cx, value)
            }
            _ => self,
        }
    }

    /// The aggregate after `self[index] := value`.
    #[inline]
    pub fn with_member(self, cx: &'m Cx<'m>, index: impl Into<Int>, value: impl Datum<'m>) -> Self {
        self.copy(cx).store(cx, index, value)
    }

    /// The INSERT procedure: `value` goes after position `after`.
    pub fn insert(self, cx: &'m Cx<'m>, value: impl Datum<'m>, after: impl Into<Int>) -> Self {
        match after.into().0.and_then(|at| usize::try_from(at).ok()) {
            Some(at) if at == self.len() => self.push(cx, value.dynamic()),
            Some(at) if at < self.len() => {
                self.rebuild(cx, |values| values.insert(at, value.dynamic()))
            }
            _ => self,
        }
    }

    /// The REMOVE procedure.
    pub fn remove(self, cx: &'m Cx<'m>, index: impl Into<Int>) -> Self {
        self.position(index.into())
            .map_or(self, |at| self.rebuild(cx, |values| _ = values.remove(at)))
    }

    fn rebuild(self, cx: &'m Cx<'m>, change: impl FnOnce(&mut Vec<Dynamic<'m>>)) -> Self {
        let mut values = (0..self.len()).map(|at| self.nth(cx, at)).collect();
        change(&mut values);
        cx.aggregate(self.kind, &values)
    }

    /// `value IN self`
    #[inline]
    pub fn contains(self, cx: &'m Cx<'m>, value: impl Datum<'m>) -> Logical {
        self.search(cx, value.dynamic())
    }

    fn search(self, cx: &'m Cx<'m>, value: Dynamic<'m>) -> Logical {
        if self.is_unset() || value.exists().is_false() {
            return Logical::Unknown;
        }
        if let Members::Unknown { attribute } = self.members {
            cx.note_targets(value, attribute);
            return Logical::False;
        }
        if self.len() >= LARGE
            && !matches!(value, Dynamic::Instance(index) if cx.is_probe(index))
            && let Some(found) = self.search_by_hash(cx, value)
        {
            return found;
        }
        if let (Members::Built { buffer, len }, Dynamic::Text(text, _)) = (self.members, value) {
            let pool = cx.pool.borrow();
            let members = &pool.get(buffer).values[..len as usize];
            let others = members
                .iter()
                .take_while(|own| matches!(own, Dynamic::Text(own, _) if *own != text))
                .count();
            if others == members.len() && cx.spend(others) {
                return Logical::False;
            }
        }
        let mut found = Logical::False;
        for member in self.iter(cx) {
            found = found | cx.same(member, value);
            if found.is_true() {
                break;
            }
        }
        found
    }

    /// `None` where hashes cannot tell.
    fn search_by_hash(self, cx: &'m Cx<'m>, value: Dynamic<'m>) -> Option<Logical> {
        let buffer = match self.members {
            Members::Built { buffer, .. } => buffer,
            Members::Stored { start, len, .. } => cx.searchable(start, len, self)?,
            // No stored list is this long, so the two kinds of key stay apart.
            Members::Closed { node, .. } => cx.searchable(node, u32::MAX, self)?,
            _ => return None,
        };
        for at in { cx.pool.borrow().get(buffer).indexed }..self.len() {
            let member = cx.pool.borrow().get(buffer).values[at];
            let hash = cx.hash(member);
            let mut pool = cx.pool.borrow_mut();
            let buffer = pool.get_mut(buffer);
            buffer.index.entry(hash).or_insert(at as u32);
            buffer.indexed = at + 1;
        }
        let first = |value| {
            let hash = cx.hash(value);
            cx.pool
                .borrow()
                .get(buffer)
                .index
                .get(&hash)
                .map(|&at| at as usize)
                .filter(|&at| at < self.len())
        };
        match first(value) {
            Some(at) => {
                Some(cx.same(self.nth::<Dynamic>(cx, at), value)).filter(|same| same.is_true())
            }
            None => first(Dynamic::Unset).is_none().then_some(Logical::False),
        }
    }

    /// `self + value`, for a value that is one member.
    #[inline]
    pub fn plus(self, cx: &'m Cx<'m>, value: impl Datum<'m>) -> Self {
        self.add_member(cx, value.dynamic())
    }

    /// The same for a SET that is built only to be counted, so that a duplicate explains a violation.
    pub fn tally(self, cx: &'m Cx<'m>, value: impl Datum<'m>) -> Self {
        let grown = self.plus(cx, value);
        if grown.len() == self.len() && !grown.is_unset() && cx.repeated.get().exists().is_false() {
            cx.repeated.set(value.dynamic().portable());
        }
        grown
    }

    fn add_member(self, cx: &'m Cx<'m>, value: Dynamic<'m>) -> Self {
        if value.exists().is_false() {
            return Self::UNSET;
        }
        if self.kind == Set && self.search(cx, value).is_true() {
            return self;
        }
        self.push(cx, value)
    }

    /// `value + self`
    pub fn prepend(self, cx: &'m Cx<'m>, value: impl Datum<'m>) -> Self {
        match self.kind {
            Set | Bag => self.plus(cx, value),
            _ if self.is_unset() || value.exists().is_false() => Self::UNSET,
            _ => self.insert(cx, value, 0),
        }
    }

    /// An initializer takes the kind of the other operand.
    fn meeting(self, cx: &'m Cx<'m>, kind: AggregateKind) -> Self {
        match (self.kind, kind) {
            (Any, Set) => self.into_set(cx),
            (Any, _) => Self { kind, ..self },
            _ => self,
        }
    }

    /// `self + other`
    pub fn union(self, cx: &'m Cx<'m>, other: Self) -> Self {
        if other.is_unset() {
            return other;
        }
        let known = other.iter(cx).filter(|member| member.exists().is_true());
        known.fold(self.meeting(cx, other.kind), |all, member| all.add_member(cx, member))
    }

    /// The members that can, or cannot, be paired off with a member of `other`.
    fn paired(self, cx: &'m Cx<'m>, other: Self, wanted: bool) -> Self {
        if self.is_unset() || other.is_unset() {
            return Self::UNSET;
        }
        let mut partners: foldhash::HashMap<u64, Vec<Dynamic>> = Default::default();
        if self.kind != Set {
            other
                .iter(cx)
                .for_each(|member| partners.entry(cx.hash(member)).or_default().push(member));
        }
        let mut has_partner = |member: Dynamic<'m>| match self.kind {
            Set => other.search(cx, member).is_true(),
            _ => partners.get_mut(&cx.hash(member)).is_some_and(|left| {
                let at = left.iter().rposition(|&partner| cx.same(member, partner).is_true());
                at.map(|at| left.swap_remove(at)).is_some()
            }),
        };
        let kept = self.iter(cx).filter(|&member| has_partner(member) == wanted);
        kept.fold(Self { kind: self.kind, ..Self::EMPTY }, |all, member| all.push(cx, member))
    }

    /// `self * other`, which is a SET if either is.
    pub fn intersection(self, cx: &'m Cx<'m>, other: Self) -> Self {
        for (one, known) in [(self, other), (other, self)] {
            if let (Members::Unknown { attribute }, false) = (one.members, known.is_unset()) {
                known.iter(cx).for_each(|user| cx.note_targets(user, attribute));
                return Self {
                    kind: if other.kind == Set { Set } else { self.kind },
                    ..Self::EMPTY
                };
            }
        }
        if other.kind == Set && self.kind != Set {
            other.paired(cx, self, true)
        } else {
            self.paired(cx, other, true)
        }
    }

    /// `self - other`
    pub fn difference(self, cx: &'m Cx<'m>, other: Self) -> Self {
        self.meeting(cx, other.kind).paired(cx, other, false)
    }

    /// `self - value`, for a value that is one member.
    pub fn minus(self, cx: &'m Cx<'m>, value: impl Datum<'m>) -> Self {
        if value.exists().is_true() { self.difference(cx, cx.list([value])) } else { Self::UNSET }
    }

    /// `self <= other`
    pub fn subset_of(self, cx: &'m Cx<'m>, other: Self) -> Logical {
        self.difference(cx, other).size().0.map(|left| left == 0).into()
    }

    /// VALUE_IN
    pub fn value_in(self, cx: &'m Cx<'m>, value: impl Datum<'m>) -> Logical {
        if self.is_unset() || value.exists().is_false() {
            return Logical::Unknown;
        }
        self.iter(cx).fold(Logical::False, |found, member| found.or(|| cx.equal(member, value)))
    }

    /// VALUE_UNIQUE
    pub fn value_unique(self, cx: &'m Cx<'m>) -> Logical {
        let mut unique = if self.is_unset() { Logical::Unknown } else { Logical::True };
        for (at, member) in self.iter(cx).enumerate() {
            let differs = |so_far: Logical, earlier| so_far.and(|| !cx.equal(earlier, member));
            unique = unique.and(|| self.iter(cx).take(at).fold(Logical::True, differs));
        }
        unique
    }
}

impl<'m> Cx<'m> {
    /// A lasting buffer with the members of a large stored list, so that a rule that searches it
    /// again and again builds its index once. `None` for the first search.
    fn searchable(&'m self, start: u32, len: u32, list: Agg<'m>) -> Option<u32> {
        let known = self.searched.borrow().get(&(start, len)).copied();
        let buffer = match known {
            Some(None) => match self.preserve(list.copy(self).dynamic()).to::<Agg>().members {
                Members::Built { buffer, .. } if self.stopped().is_none() => Some(buffer),
                _ => None,
            },
            known => known.flatten(),
        };
        self.searched.borrow_mut().insert((start, len), buffer);
        buffer
    }
}
