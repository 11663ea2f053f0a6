//! Integers and reals that may be `?`. Division by zero gives `?`, and so does a real that is
//! too large. An integer that is too large stops the evaluation.

use std::{
    cmp::Ordering,
    ops::{Add, Div, Mul, Neg, Sub},
};

use super::{
    Compare, Datum, Dynamic, Logical,
    datum::{Stored, UNTAGGED},
};
use crate::schema::tables::Type;

#[derive(Clone, Copy)]
pub struct Int(pub(crate) Option<i64>);

/// A REAL or NUMBER. NaN stands for `?`, and so propagates by itself.
#[derive(Clone, Copy)]
pub struct Real(f64);

impl<'m> Datum<'m> for Int {
    const UNSET: Self = Self(None);

    #[inline]
    fn dynamic(self) -> Dynamic<'m> {
        self.0.map_or(Dynamic::Unset, |value| Dynamic::Integer(value, UNTAGGED))
    }

    #[inline]
    fn from_dynamic(value: Dynamic<'m>) -> Self {
        Self(match value {
            Dynamic::Integer(value, _) => Some(value),
            Dynamic::Real(value, _) if value.fract() == 0.0 => {
                exact((value.abs() < 9.2e18).then_some(value as i64))
            }
            _ => None,
        })
    }

    #[inline]
    fn decode(stored: Stored<'m>, _: impl FnOnce() -> Type) -> Self {
        match stored.cx.store.integer(stored.cell) {
            None => Dynamic::decode(stored, || Type::Number).to(),
            value => Self(value),
        }
    }
}

impl<'m> Datum<'m> for Real {
    const UNSET: Self = Self(f64::NAN);

    #[inline]
    fn dynamic(self) -> Dynamic<'m> {
        self.get().map_or(Dynamic::Unset, |value| Dynamic::Real(value, UNTAGGED))
    }

    #[inline]
    fn from_dynamic(value: Dynamic<'m>) -> Self {
        match value {
            Dynamic::Integer(value, _) => Self(value as f64),
            Dynamic::Real(value, _) => Self(value),
            _ => Self::UNSET,
        }
    }

    #[inline]
    fn decode(stored: Stored<'m>, _: impl FnOnce() -> Type) -> Self {
        stored.cx.store.real(stored.bare()).map_or(Self::UNSET, Self)
    }
}

impl From<i64> for Int {
    #[inline]
    fn from(value: i64) -> Self {
        Self(Some(value))
    }
}

impl From<f64> for Real {
    #[inline]
    fn from(value: f64) -> Self {
        Self(if value.is_finite() { value } else { f64::NAN })
    }
}

impl Compare for Int {
    #[inline]
    fn order(self, other: Self) -> Option<Ordering> {
        Some(self.0?.cmp(&other.0?))
    }
}

impl Compare for Real {
    #[inline]
    fn order(self, other: Self) -> Option<Ordering> {
        self.0.partial_cmp(&other.0)
    }
}

/// The result of an operation on integers, which has none only if it overflows.
#[inline]
fn exact(result: Option<i64>) -> Option<i64> {
    if result.is_none() {
        super::Stop::Overflow.raise();
    }
    result
}

macro_rules! operators {
    ($($trait:ident $method:ident $checked:ident),*) => {$(
        impl<T: Into<Int>> $trait<T> for Int {
            type Output = Self;

            #[inline]
            fn $method(self, other: T) -> Self {
                Self(self.0.zip(other.into().0).and_then(|(a, b)| exact(a.$checked(b))))
            }
        }

        impl<T: Into<Real>> $trait<T> for Real {
            type Output = Self;

            #[inline]
            fn $method(self, other: T) -> Self {
                self.0.$method(other.into().0).into()
            }
        }
    )*};
}

operators!(Add add checked_add, Sub sub checked_sub, Mul mul checked_mul);

impl<T: Into<Real>> Div<T> for Real {
    type Output = Self;

    #[inline]
    fn div(self, other: T) -> Self {
        (self.0 / other.into().0).into()
    }
}

impl Neg for Int {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(self.0.and_then(|own| exact(own.checked_neg())))
    }
}

impl Neg for Real {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Int {
    #[inline]
    pub(crate) fn count(count: usize) -> Self {
        Self(Some(count as i64))
    }

    #[inline]
    pub fn abs(self) -> Self {
        Self(self.0.and_then(|own| exact(own.checked_abs())))
    }

    pub fn odd(self) -> Logical {
        self.0.map(|value| value % 2 != 0).into()
    }

    /// MOD, whose result has the sign of `other` (12.1).
    #[inline]
    pub fn modulo(self, other: impl Into<Self>) -> Self {
        Self(self.0.zip(other.into().0).and_then(|(a, b)| {
            let rest = (b != 0).then(|| a.wrapping_rem(b))?;
            Some(if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest })
        }))
    }

    /// DIV, such that `(a DIV b) * b + a MOD b = a`.
    pub fn quotient(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self((self - self.modulo(other)).0.zip(other.0).and_then(|(a, b)| exact(a.checked_div(b))))
    }

    pub fn pow(self, exponent: impl Into<Self>) -> Self {
        Self(self.0.zip(exponent.into().0).and_then(|(base, exponent)| {
            match u32::try_from(exponent) {
                Ok(exponent) => exact(base.checked_pow(exponent)),
                Err(_) => exact(None),
            }
        }))
    }
}

macro_rules! functions {
    ($($name:ident $function:ident),*) => {$(
        #[inline]
        pub fn $name(self) -> Self {
            self.0.$function().into()
        }
    )*};
}

impl Real {
    pub const PI: Self = Self(std::f64::consts::PI);
    pub const CONST_E: Self = Self(std::f64::consts::E);

    functions!(abs abs, acos acos, asin asin, cos cos, exp exp, log ln, log2 log2, log10 log10, sin sin, sqrt sqrt, tan tan);

    #[inline]
    pub(crate) fn get(self) -> Option<f64> {
        Some(self.0).filter(|value| !value.is_nan())
    }

    /// The angle, from -π/2 to π/2, whose tangent is `self / other` (15.4).
    pub fn atan(self, other: impl Into<Self>) -> Self {
        (self.0 / other.into().0).atan().into()
    }

    pub fn pow(self, exponent: impl Into<Self>) -> Self {
        self.get().zip(exponent.into().get()).map_or(Self::UNSET, |(a, b)| a.powf(b).into())
    }

    /// DIV and MOD truncate real operands first.
    pub fn truncate(self) -> Int {
        Self(self.0.trunc()).to()
    }
}
