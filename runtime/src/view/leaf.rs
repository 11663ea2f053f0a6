//! The value inside a SELECT, whichever of its members that is.

use std::{borrow::Cow, fmt};

use super::{Binary, Entity, Instance};
use crate::Logical;

/// A Rust type that a SELECT's variant can hold.
pub trait Leaf {
    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result;

    fn integer(&self) -> Option<i64> {
        None
    }

    fn number(&self) -> Option<f64> {
        self.integer().map(|value| value as f64)
    }

    fn text(&self) -> Option<&str> {
        None
    }
}

macro_rules! leaves {
    ($($ty:ty as $form:ident { $($methods:tt)* })*) => {$(
        impl Leaf for $ty {
            fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::$form::fmt(self, f)
            }

            $($methods)*
        }
    )*};
}

leaves! {
    bool as Display {}
    Logical as Display {}
    Binary as Debug {}
    i64 as Display {
        fn integer(&self) -> Option<i64> {
            Some(*self)
        }
    }
    f64 as Display {
        fn number(&self) -> Option<f64> {
            Some(*self)
        }
    }
    Cow<'_, str> as Display {
        fn text(&self) -> Option<&str> {
            Some(self)
        }
    }
    super::Value<'_> as Debug {}
}

impl<'m, T: Entity<'m>> Leaf for T {
    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Into::<Instance<'m>>::into(*self), f)
    }
}

impl<T: Leaf> Leaf for Option<T> {
    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Some(member) => member.show(f),
            None => f.write_str("$"),
        }
    }
}

impl<T: Leaf> Leaf for Vec<T> {
    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(")?;
        for (at, member) in self.iter().enumerate() {
            f.write_str(if at == 0 { "" } else { ", " })?;
            member.show(f)?;
        }
        f.write_str(")")
    }
}
