//! Aggregates in rules: views of stored lists, of inverse attributes, and of scratch buffers.

use super::{
    Cx, Datum, Dynamic, Int, Logical, Operand, Ref,
    datum::{Stored, Tag, UNTAGGED},
};
use crate::{
    schema::{
        AggregateKind,
        shape::Field,
        tables::{ANY_LIST, AggregateType, Bound, Type},
    },
    store::cell::Content,
};

#[derive(Clone, Copy)]
pub struct Agg<'m> {
    pub(super) members: Members<'m>,
    /// The index of the first member.
    pub(super) low: i32,
    pub(super) tag: Tag,
    pub(super) kind: AggregateKind,
}

#[derive(Clone, Copy)]
pub(super) enum Members<'m> {
    Unset,
    Stored {
        start: u32,
        len: u32,
        holder: u32,
        ty: &'static AggregateType,
    },
    /// A stored list that has gaps, by the node that has its members without them.
    Closed {
        node: u32,
        len: u32,
        holder: u32,
        ty: &'static AggregateType,
    },
    Instances(&'m [u32]),
    /// The instances that refer to a [probe](super::probe) through an attribute.
    Unknown {
        attribute: u16,
    },
    Built {
        buffer: u32,
        len: u32,
    },
}

impl Members<'_> {
    #[cold]
    fn closed(
        Stored { cx, holder, .. }: Stored<'_>,
        (start, len): (u32, u32),
        ty: &'static AggregateType,
    ) -> Self {
        let node = cx.store.computed.without_gaps(start, cx.store.list(start, len));
        Self::Closed { node, len: cx.store.computed.list(node).len() as u32, holder: holder.0, ty }
    }
}

impl<'m> Datum<'m> for Agg<'m> {
    const UNSET: Self = Self::new(Members::Unset, AggregateKind::Any);

    #[inline]
    fn dynamic(self) -> Dynamic<'m> {
        if self.is_unset() { Dynamic::Unset } else { Dynamic::Aggregate(self) }
    }

    #[inline]
    fn from_dynamic(value: Dynamic<'m>) -> Self {
        if let Dynamic::Aggregate(aggregate) = value { aggregate } else { Self::UNSET }
    }

    #[inline]
    fn decode_field(stored: Stored<'m>, field: &Field) -> Self {
        match (stored.cell.content(), field.list) {
            (Content::List { start, len }, Some(ty)) => Self {
                tag: field.tag.unwrap_or(UNTAGGED),
                ..Self::new(Members::Stored { start, len, holder: stored.holder.0, ty }, ty.kind)
            },
            _ => Self::decode(stored, || field.ty),
        }
    }

    #[inline(never)]
    fn decode(stored: Stored<'m>, ty: impl FnOnce() -> Type) -> Self {
        let Stored { cx, cell, holder } = stored;
        let (start, len) = match cell.content() {
            Content::List { start, len } | Content::Gapped { start, len } => (start, len),
            Content::Typed { .. } => return Dynamic::decode(stored, || Type::Generic).to(),
            _ => return Self::UNSET,
        };
        let declared = ty();
        let ty = cx.store.schema.aggregate_type(declared).unwrap_or(&ANY_LIST);
        let mut aggregate =
            Self::new(Members::Stored { start, len, holder: holder.0, ty }, ty.kind);
        if let Content::Gapped { .. } = cell.content() {
            aggregate.members = Members::closed(stored, (start, len), ty);
        }
        if let Type::Named(id) = declared {
            aggregate.tag = id;
        }
        if ty.kind == AggregateKind::Array {
            aggregate = aggregate.starting_at(cx.bound(ty.low, holder));
        }
        aggregate
    }
}

impl<'m> Cx<'m> {
    #[inline]
    pub(crate) fn bound(&'m self, bound: Bound, holder: Ref) -> Int {
        match bound {
            Bound::Open => Int::UNSET,
            Bound::At(value) => value.into(),
            Bound::Computed(bound) => self.recurse(|| bound(self, holder)),
        }
    }

    pub(super) fn aggregate(&self, kind: AggregateKind, values: &[Dynamic<'m>]) -> Agg<'m> {
        let len = values.len() as u32;
        self.buffer(values)
            .map_or(Agg::UNSET, |buffer| Agg::new(Members::Built { buffer, len }, kind))
    }

    #[cold]
    fn closed_member(&'m self, node: u32, at: usize) -> Dynamic<'m> {
        self.load(self.store.computed.list(node)[at], Type::Generic, Ref::UNSET)
    }

    /// `[a, b, c]`
    #[inline]
    pub fn list<T: Operand<'m>, const N: usize>(&self, members: [T; N]) -> Agg<'m> {
        self.aggregate(AggregateKind::Any, &members.map(T::value))
    }

    /// The same where a LIST is declared.
    #[inline]
    pub fn ordered<T: Operand<'m>, const N: usize>(&self, members: [T; N]) -> Agg<'m> {
        self.aggregate(AggregateKind::List, &members.map(T::value))
    }
}

impl<'m> Agg<'m> {
    /// `[]`
    pub const EMPTY: Self = Self::new(Members::Instances(&[]), AggregateKind::Any);

    #[inline]
    pub(super) const fn new(members: Members<'m>, kind: AggregateKind) -> Self {
        Self { members, low: 1, tag: UNTAGGED, kind }
    }

    #[inline]
    pub(super) fn instances(indexes: &'m [u32], kind: AggregateKind) -> Self {
        Self::new(Members::Instances(indexes), kind)
    }

    #[inline]
    pub(super) fn is_unset(self) -> bool {
        matches!(self.members, Members::Unset)
    }

    #[inline]
    pub(crate) fn len(self) -> usize {
        match self.members {
            Members::Unset => 0,
            Members::Stored { len, .. }
            | Members::Closed { len, .. }
            | Members::Built { len, .. } => len as usize,
            Members::Instances(indexes) => indexes.len(),
            Members::Unknown { .. } => {
                super::Stop::Probe.raise();
                0
            }
        }
    }

    /// The member at a position from 0, which must be less than the length.
    #[inline]
    pub(crate) fn nth<T: Datum<'m>>(self, cx: &'m Cx<'m>, at: usize) -> T {
        match self.members {
            Members::Unset | Members::Unknown { .. } => T::UNSET,
            Members::Stored { start, holder, ty, .. } => {
                let cell = cx.store.cells[start as usize + at];
                T::decode(Stored { cx, cell, holder: Ref(holder) }, || ty.of)
            }
            Members::Closed { node, .. } => cx.closed_member(node, at).to(),
            Members::Instances(indexes) => Dynamic::Instance(indexes[at]).to(),
            Members::Built { buffer, .. } => cx.pool.borrow().get(buffer).values[at].to(),
        }
    }

    /// The members, for as long as the work limit allows.
    pub(crate) fn iter(self, cx: &'m Cx<'m>) -> impl Iterator<Item = Dynamic<'m>> {
        (0..self.len()).take_while(|_| cx.running()).map(move |at| self.nth(cx, at))
    }

    #[inline]
    pub(super) fn position(self, index: Int) -> Option<usize> {
        let at = usize::try_from(index.0?.checked_sub(self.low.into())?).ok()?;
        (at < self.len()).then_some(at)
    }

    /// `self[index]`; `?` if the index is out of range.
    #[inline]
    pub fn at<T: Datum<'m>>(self, cx: &'m Cx<'m>, index: impl Into<Int>) -> T {
        self.member(cx, index.into())
    }

    fn member<T: Datum<'m>>(self, cx: &'m Cx<'m>, index: Int) -> T {
        self.position(index).map_or(T::UNSET, |at| self.nth(cx, at))
    }

    /// SIZEOF
    #[inline]
    pub fn size(self) -> Int {
        if self.is_unset() { Int::UNSET } else { Int::count(self.len()) }
    }

    #[inline]
    pub fn loindex(self) -> Int {
        if self.is_unset() { Int::UNSET } else { i64::from(self.low).into() }
    }

    #[inline]
    pub fn hiindex(self) -> Int {
        self.size() + (i64::from(self.low) - 1)
    }

    pub fn lobound(self, cx: &'m Cx<'m>) -> Int {
        match self.members {
            _ if self.kind == AggregateKind::Array => self.loindex(),
            Members::Unset => Int::UNSET,
            Members::Stored { ty, holder, .. } | Members::Closed { ty, holder, .. } => {
                cx.bound(ty.low, Ref(holder))
            }
            _ => 0.into(),
        }
    }

    pub fn hibound(self, cx: &'m Cx<'m>) -> Int {
        match self.members {
            _ if self.kind == AggregateKind::Array => self.hiindex(),
            Members::Stored { ty, holder, .. } | Members::Closed { ty, holder, .. } => {
                cx.bound(ty.high, Ref(holder))
            }
            _ => Int::UNSET,
        }
    }

    /// A bound that the generator knows from a declaration.
    #[inline]
    pub fn declared_bound(self, bound: impl Into<Int>) -> Int {
        if self.is_unset() { Int::UNSET } else { bound.into() }
    }

    #[inline]
    fn starting_at(self, low: Int) -> Self {
        match low.0.map(i32::try_from) {
            Some(Ok(low)) => Self { low, ..self },
            Some(Err(_)) => Self::UNSET,
            None => self,
        }
    }

    /// The value as an ARRAY variable holds it. With `?` for `low` it keeps its indexes.
    #[inline]
    pub fn into_array(self, low: impl Into<Int>) -> Self {
        Self { kind: AggregateKind::Array, ..self }.starting_at(low.into())
    }

    #[inline]
    pub fn into_list(self) -> Self {
        Self { kind: AggregateKind::List, low: 1, ..self }
    }

    #[inline]
    pub fn into_bag(self) -> Self {
        Self { kind: AggregateKind::Bag, low: 1, ..self }
    }

    /// The value as a SET variable holds it: without duplicates.
    pub fn into_set(self, cx: &'m Cx<'m>) -> Self {
        if self.kind == AggregateKind::Set || self.len() < 2 {
            return Self { kind: AggregateKind::Set, low: 1, ..self };
        }
        Self { kind: AggregateKind::Set, ..Self::EMPTY }.union(cx, self)
    }

    /// Calls `visit` with each member and whether the condition is TRUE for it, until it returns false.
    /// It may pass over members for which that is `usual`.
    #[inline]
    fn test<T: Datum<'m>>(
        self,
        cx: &'m Cx<'m>,
        mut condition: impl FnMut(T) -> Logical,
        usual: bool,
        mut visit: impl FnMut(usize, bool) -> bool,
    ) {
        let few = self.exceptions(cx, &mut |probe| condition(probe.to()), usual);
        for at in 0..few.as_ref().map_or(self.len(), Vec::len) {
            let at = few.as_ref().map_or(at, |few| few[at]);
            let member: T = self.nth(cx, at);
            // An indeterminate member is not tested, and is left out (12.6.7).
            let holds = member.exists().is_true() && cx.scoped(|| condition(member)).is_true();
            if !(cx.running() && visit(at, holds)) {
                return;
            }
        }
    }

    /// `QUERY(x <* self | condition)`
    #[inline]
    pub fn query<T: Datum<'m>>(
        self,
        cx: &'m Cx<'m>,
        mut condition: impl FnMut(T) -> Logical,
    ) -> Self {
        self.filter(cx, &mut |member| condition(member.to()))
    }

    fn filter(self, cx: &'m Cx<'m>, condition: &mut dyn FnMut(Dynamic<'m>) -> Logical) -> Self {
        let mut kept = Self { members: Self::EMPTY.members, tag: UNTAGGED, ..self };
        self.test(cx, condition, false, |at, holds| {
            // An ARRAY keeps its indexes, with `?` where the condition fails.
            if holds || self.kind == AggregateKind::Array {
                kept = kept.push(cx, if holds { self.nth(cx, at) } else { Dynamic::Unset });
            }
            true
        });
        if self.is_unset() { self } else { kept }
    }

    /// `SIZEOF(QUERY(x <* self | condition))`
    #[inline]
    pub fn count<T: Datum<'m>>(
        self,
        cx: &'m Cx<'m>,
        mut condition: impl FnMut(T) -> Logical,
    ) -> Int {
        self.count_matches(cx, &mut condition)
    }

    // The loops take `dyn` conditions so that each is compiled once, not once for every rule.
    fn count_matches<T: Datum<'m>>(
        self,
        cx: &'m Cx<'m>,
        condition: &mut dyn FnMut(T) -> Logical,
    ) -> Int {
        let mut count = 0;
        self.test(cx, condition, false, |_, holds| {
            count += usize::from(holds);
            true
        });
        if self.is_unset() { Int::UNSET } else { Int::count(count) }
    }

    /// `SIZEOF(QUERY(x <* self | condition)) = 0`, which stops at the first match.
    #[inline]
    pub fn none<T: Datum<'m>>(
        self,
        cx: &'m Cx<'m>,
        mut condition: impl FnMut(T) -> Logical,
    ) -> Logical {
        self.each_gives(cx, &mut condition, false)
    }

    /// `SIZEOF(QUERY(x <* self | condition)) > 0`, which stops at the first match.
    #[inline]
    pub fn any<T: Datum<'m>>(self, cx: &'m Cx<'m>, condition: impl FnMut(T) -> Logical) -> Logical {
        let earlier = cx.culprit.get();
        let none = self.none(cx, condition);
        cx.culprit.set(earlier);
        !none
    }

    /// `SIZEOF(QUERY(x <* self | condition)) = SIZEOF(self)`
    #[inline]
    pub fn all<T: Datum<'m>>(
        self,
        cx: &'m Cx<'m>,
        mut condition: impl FnMut(T) -> Logical,
    ) -> Logical {
        self.each_gives(cx, &mut condition, true)
    }

    fn each_gives<T: Datum<'m>>(
        self,
        cx: &'m Cx<'m>,
        condition: &mut dyn FnMut(T) -> Logical,
        wanted: bool,
    ) -> Logical {
        let (mut culprit, earlier) = (None, cx.culprit.get());
        self.test(cx, condition, wanted, |at, holds| {
            culprit = (holds != wanted).then_some(at);
            culprit.is_none()
        });
        cx.culprit.set(culprit.map_or(earlier, |at| self.nth::<Dynamic>(cx, at).portable()));
        if self.is_unset() { Logical::Unknown } else { culprit.is_none().into() }
    }
}

impl Dynamic<'_> {
    /// The value if it stays valid when scratch buffers are freed, else `?`.
    pub(super) fn portable(self) -> Self {
        match self {
            Self::Instance(index) if Ref(index).is_constructed() => Self::Unset,
            Self::Aggregate(Agg { members: Members::Built { .. }, .. }) => Self::Unset,
            _ => self,
        }
    }
}
