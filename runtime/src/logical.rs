//! Three-valued logic (ISO 10303-11, 12.4).

use std::{
    fmt,
    ops::{BitAnd, BitOr, BitXor, Not},
};

/// A truth value of EXPRESS. A rule is broken only when it is [`False`](Self::False).
///
/// The operators `!`, `&`, `|` and `^` are NOT, AND, OR and XOR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Logical {
    /// FALSE
    False,
    /// UNKNOWN
    Unknown,
    /// TRUE
    True,
}

impl Logical {
    /// Whether it is TRUE.
    #[inline]
    pub fn is_true(self) -> bool {
        self == Self::True
    }

    /// Whether it is FALSE.
    #[inline]
    pub fn is_false(self) -> bool {
        self == Self::False
    }

    /// AND, without evaluating `other` if this is FALSE.
    #[inline]
    pub fn and(self, other: impl FnOnce() -> Self) -> Self {
        if self.is_false() { self } else { self & other() }
    }

    /// OR, without evaluating `other` if this is TRUE.
    #[inline]
    pub fn or(self, other: impl FnOnce() -> Self) -> Self {
        if self.is_true() { self } else { self | other() }
    }

    /// The items `F`, `U` and `T` have the first three numbers in every schema.
    #[inline]
    pub(crate) fn from_symbol(symbol: u16) -> Option<Self> {
        [Self::False, Self::Unknown, Self::True].get(usize::from(symbol)).copied()
    }
}

impl From<bool> for Logical {
    #[inline]
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

impl From<Option<bool>> for Logical {
    #[inline]
    fn from(value: Option<bool>) -> Self {
        value.map_or(Self::Unknown, Self::from)
    }
}

impl Not for Logical {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        match self {
            Self::False => Self::True,
            Self::Unknown => Self::Unknown,
            Self::True => Self::False,
        }
    }
}

impl BitAnd for Logical {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        self.min(other)
    }
}

impl BitOr for Logical {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        self.max(other)
    }
}

impl BitXor for Logical {
    type Output = Self;

    #[inline]
    fn bitxor(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unknown, _) | (_, Self::Unknown) => Self::Unknown,
            _ => (self != other).into(),
        }
    }
}

impl fmt::Display for Logical {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["FALSE", "UNKNOWN", "TRUE"][*self as usize])
    }
}
