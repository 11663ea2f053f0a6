//! The fixed-size pieces of the store: one cell a value, one head and one place a record.

use std::ops::Range;

use bytemuck::Zeroable;

/// One value in eight bytes. Text and reals point into the source and are decoded on demand.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cell(u64);

/// Where a token is in the source.
#[derive(Clone, Copy)]
pub(crate) struct Token {
    pub(crate) start: usize,
    /// `None` for a token too long to record; its end is found by scanning.
    pub(crate) len: Option<usize>,
}

/// A [`Cell`] taken apart.
#[derive(Clone, Copy)]
pub(crate) enum Content {
    /// `$`
    Unset,
    /// `*`
    Derived,
    Integer(i64),
    /// An integer too large for a cell.
    LargeInteger(Token),
    Real(Token),
    /// The inside of a string that is printable ASCII without escapes.
    PlainText(Token),
    /// The inside of any other string.
    EncodedText(Token),
    /// The inside of a binary literal.
    Binary(Token),
    /// An enumeration item or truth value, by its number in the schema.
    Item(u16),
    /// A reference, by the index of its target.
    Instance(u32),
    /// A reference to an instance of an entity that the schema lacks, which is `?` to a rule.
    Stranger(u32),
    /// A reference by number: not linked yet, or dangling.
    Number(u64),
    /// The digits of such a reference, when too large for a cell.
    LargeNumber(Token),
    List {
        start: u32,
        len: u32,
    },
    /// A long list of references that has a [`Cell::GAP`] wherever a member was taken out, but at
    /// neither end. Closing each gap at once would make emptying the list quadratic.
    Gapped {
        start: u32,
        len: u32,
    },
    /// A value that names its defined type.
    Typed {
        ty: u16,
        inner: u32,
    },
    /// Well-formed, but with an item or type name that the schema lacks.
    Foreign(Token),
    /// The name of a value that the file does not hold: an instance of another file, or a constant.
    Elsewhere(Token),
    /// Not a value at all.
    Malformed(Token),
    /// Part of a derived value.
    Computed(u32),
}

const TAG_BITS: u32 = 5;
const OFFSET_BITS: u32 = 36;
const PLAIN: u64 = 1 << 63;
const LONG: u64 = (1 << (64 - TAG_BITS - OFFSET_BITS)) - 1;

impl Cell {
    pub(crate) const UNSET: Self = Self(0);
    pub(crate) const DERIVED: Self = Self(1);
    /// No member of the list that it stands in. Its content is [`Content::Unset`].
    pub(crate) const GAP: Self = Self(1 << TAG_BITS);
    pub(crate) const MAX_SOURCE: u64 = 1 << OFFSET_BITS;
    pub(crate) const MAX_TOKEN: usize = LONG as usize - 1;
    pub(crate) const MAX_LIST: usize = (1 << (31 - TAG_BITS)) - 1;
    /// Integers of this many digits always fit in a cell.
    pub(crate) const DIGITS: usize = 17;

    #[inline]
    fn pack(tag: u64, payload: u64) -> Self {
        Self(payload << TAG_BITS | tag)
    }

    #[inline]
    fn token(tag: u64, span: Range<usize>) -> Self {
        Self::pack(tag, (span.len() as u64).min(LONG) << OFFSET_BITS | span.start as u64)
    }

    /// The value must have at most [`Self::DIGITS`] digits.
    #[inline]
    pub(crate) fn integer(value: i64) -> Self {
        Self::pack(2, value as u64)
    }

    pub(crate) fn small_integer(value: i64) -> Option<Self> {
        (value.unsigned_abs() < 10u64.pow(Self::DIGITS as u32)).then(|| Self::integer(value))
    }

    pub(crate) fn large_integer(span: Range<usize>) -> Self {
        Self::token(3, span)
    }

    #[inline]
    pub(crate) fn real(span: Range<usize>) -> Self {
        Self::token(4, span)
    }

    #[inline]
    pub(crate) fn text(span: Range<usize>, plain: bool) -> Self {
        Self::token(if plain { 5 } else { 6 }, span)
    }

    pub(crate) fn binary(span: Range<usize>) -> Self {
        Self::token(7, span)
    }

    #[inline]
    pub(crate) fn item(symbol: u16) -> Self {
        Self::pack(8, symbol.into())
    }

    #[inline]
    pub(crate) fn instance(index: u32) -> Self {
        Self::pack(9, index.into())
    }

    /// The number must have at most [`Self::DIGITS`] digits.
    #[inline]
    pub(crate) fn number(number: u64) -> Self {
        Self::pack(10, number)
    }

    pub(crate) fn large_number(span: Range<usize>) -> Self {
        Self::token(11, span)
    }

    #[inline]
    pub(crate) fn list(start: usize, len: usize) -> Self {
        Self::pack(12, (len as u64) << 32 | start as u64)
    }

    pub(crate) fn gapped(start: usize, len: usize) -> Self {
        Self::pack(18, (len as u64) << 32 | start as u64)
    }

    /// The same token, list or typed value, with its text or its cells at `start`.
    pub(crate) fn moved_to(self, start: usize) -> Self {
        let bits = match self.content() {
            Content::List { .. } | Content::Gapped { .. } | Content::Typed { .. } => 32,
            _ => OFFSET_BITS,
        };
        Self(self.0 & !(((1 << bits) - 1) << TAG_BITS) | (start as u64) << TAG_BITS)
    }

    /// A list with no reference at any depth, which a search for references can pass by.
    #[inline]
    pub(crate) fn plain_list(start: usize, len: usize) -> Self {
        Self(Self::list(start, len).0 | PLAIN)
    }

    #[inline]
    pub(crate) fn is_plain_list(self) -> bool {
        self.0 & (PLAIN | ((1 << TAG_BITS) - 1)) == PLAIN | 12
    }

    #[inline]
    pub(crate) fn typed(ty: u16, inner: usize) -> Self {
        Self::pack(13, u64::from(ty) << 32 | inner as u64)
    }

    pub(crate) fn foreign(span: Range<usize>) -> Self {
        Self::token(14, span)
    }

    pub(crate) fn elsewhere(span: Range<usize>) -> Self {
        Self::token(19, span)
    }

    pub(crate) fn malformed(span: Range<usize>) -> Self {
        Self::token(15, span)
    }

    pub(crate) fn stranger(index: u32) -> Self {
        Self::pack(17, index.into())
    }

    pub(crate) fn computed(index: usize) -> Self {
        Self::pack(16, index as u64)
    }

    #[inline(always)]
    pub(crate) fn content(self) -> Content {
        let payload = self.0 >> TAG_BITS;
        let token = || Token {
            start: (payload & (Self::MAX_SOURCE - 1)) as usize,
            len: Some(payload >> OFFSET_BITS).filter(|&len| len != LONG).map(|len| len as usize),
        };
        match self.0 & ((1 << TAG_BITS) - 1) {
            0 => Content::Unset,
            1 => Content::Derived,
            2 => Content::Integer(self.0 as i64 >> TAG_BITS),
            3 => Content::LargeInteger(token()),
            4 => Content::Real(token()),
            5 => Content::PlainText(token()),
            6 => Content::EncodedText(token()),
            7 => Content::Binary(token()),
            8 => Content::Item(payload as u16),
            9 => Content::Instance(payload as u32),
            10 => Content::Number(payload),
            11 => Content::LargeNumber(token()),
            12 => Content::List {
                start: payload as u32,
                len: (payload >> 32) as u32 & Self::MAX_LIST as u32,
            },
            13 => Content::Typed { ty: (payload >> 32) as u16, inner: payload as u32 },
            14 => Content::Foreign(token()),
            15 => Content::Malformed(token()),
            17 => Content::Stranger(payload as u32),
            18 => Content::Gapped { start: payload as u32, len: (payload >> 32) as u32 },
            19 => Content::Elsewhere(token()),
            _ => Content::Computed(payload as u32),
        }
    }

    /// A bit that the cells with the same sort of [`Content`] have, and no others.
    #[inline(always)]
    pub(crate) fn sort(self) -> u32 {
        1 << (self.0 & ((1 << TAG_BITS) - 1))
    }

    /// Whether it is a reference, and the index of its target or else zero, found without a branch.
    #[inline(always)]
    pub(crate) fn target_or_zero(self) -> (bool, u32) {
        let is_reference = (1u32 << 9 | 1 << 17) >> (self.0 & ((1 << TAG_BITS) - 1)) & 1;
        (is_reference == 1, (self.0 >> TAG_BITS) as u32 & is_reference.wrapping_neg())
    }

    /// The value that readers get for a stored one. Some exporters write `*` for what is not given.
    #[inline]
    pub(crate) fn meant_in(self, field: &crate::schema::shape::Field) -> Self {
        if self == Self::DERIVED && field.optional && !field.derived { Self::UNSET } else { self }
    }
}

/// The part of a record that following a reference touches. All zeros is a vacant slot.
#[derive(Clone, Copy, Default)]
pub(crate) struct Head {
    /// The index of the first value's cell.
    pub(crate) start: u32,
    pub(crate) shape: u16,
    pub(crate) len: u16,
}

impl Head {
    /// Where its cells end. In a model as it was read, those of its lists lie between the record before and its own.
    #[inline]
    pub(crate) fn end(&self) -> usize {
        self.start as usize + usize::from(self.len)
    }
}

/// The rest of a record: its offset in the source, its number unless that is large, and flags.
#[derive(Clone, Copy, Default)]
pub(crate) struct Place(u64);

impl Place {
    /// The record's values could not be read.
    pub(crate) const DAMAGED: u64 = 1 << 63;
    /// The record was changed or removed, so its text in the source is out of date.
    pub(crate) const EDITED: u64 = 1 << 62;
    /// The record has no text in the source.
    pub(crate) const NEW: u64 = 1 << 61;
    /// The record has another number than its text in the source.
    pub(crate) const RENUMBERED: u64 = 1 << 60;
    const LARGE: u64 = (1 << (60 - OFFSET_BITS)) - 1;

    #[inline]
    pub(crate) fn new(number: u64, offset: usize, flags: u64) -> Self {
        Self(offset as u64 | flags).with_number(number)
    }

    #[inline]
    pub(super) fn with_number(self, number: u64) -> Self {
        Self(self.0 & !(Self::LARGE << OFFSET_BITS) | number.min(Self::LARGE) << OFFSET_BITS)
    }

    /// [`Store::number`](super::Store::number) knows the others too.
    #[inline]
    pub(super) fn small_number(self) -> Option<u64> {
        Some(self.0 >> OFFSET_BITS & Self::LARGE).filter(|&number| number != Self::LARGE)
    }

    pub(crate) fn offset(self) -> Option<usize> {
        (!self.is(Self::NEW)).then_some((self.0 & (Cell::MAX_SOURCE - 1)) as usize)
    }

    #[inline]
    pub(crate) fn is(self, flags: u64) -> bool {
        self.0 & flags != 0
    }

    pub(crate) fn mark(&mut self, flag: u64) {
        self.0 |= flag;
    }

    pub(crate) fn unmark(&mut self, flag: u64) {
        self.0 &= !flag;
    }
}

// Zeroed pages come from the system untouched, so each reading thread faults in its own share.
// SAFETY: the three types consist of integers only, for which all zeros is a valid value.
unsafe impl Zeroable for Cell {}
// SAFETY: as above.
unsafe impl Zeroable for Head {}
// SAFETY: as above.
unsafe impl Zeroable for Place {}
