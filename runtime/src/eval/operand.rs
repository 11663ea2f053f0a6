//! What generated code may pass as it stands: a literal where a value is wanted, and several values as a tuple.

use super::{Cx, Datum, Dynamic, Int, Real, Ref, Text};

/// A value, or a literal that stands for one.
pub trait Operand<'m> {
    fn value(self) -> Dynamic<'m>;
}

impl<'m, T: Datum<'m>> Operand<'m> for T {
    #[inline]
    fn value(self) -> Dynamic<'m> {
        self.dynamic()
    }
}

macro_rules! literals {
    ($($literal:ty as $datum:ident),*) => {$(
        impl<'m> Operand<'m> for $literal {
            #[inline]
            fn value(self) -> Dynamic<'m> {
                $datum::from(self).dynamic()
            }
        }
    )*};
}

literals!(i64 as Int, f64 as Real, &'static str as Text);

/// The arguments of an entity's constructor.
pub trait Operands<'m> {
    fn values(self) -> impl AsRef<[Dynamic<'m>]>;
}

impl<'m, T: Operand<'m>> Operands<'m> for T {
    #[inline]
    fn values(self) -> impl AsRef<[Dynamic<'m>]> {
        [self.value()]
    }
}

/// A step from a value to a part of it.
#[derive(Clone, Copy)]
pub enum Part {
    Attribute(u16),
    Member(Int),
}

impl<T: Into<Int>> From<T> for Part {
    #[inline]
    fn from(index: T) -> Self {
        Self::Member(index.into())
    }
}

/// The steps to the target of an assignment, such as `(2, Attr::Direction_Ratios, i)`.
pub trait Path {
    fn parts(self) -> impl AsRef<[Part]>;
}

macro_rules! tuples {
    ($($name:ident)*) => {
        #[allow(non_snake_case)]
        impl<'m, $($name: Operand<'m>),*> Operands<'m> for ($($name),*) {
            #[inline]
            fn values(self) -> impl AsRef<[Dynamic<'m>]> {
                let ($($name),*) = self;
                [$($name.value()),*]
            }
        }

        #[allow(non_snake_case)]
        impl<$($name: Into<Part>),*> Path for ($($name),*) {
            #[inline]
            fn parts(self) -> impl AsRef<[Part]> {
                let ($($name),*) = self;
                [$($name.into()),*]
            }
        }
    };
}

tuples!(A B);
tuples!(A B C);
tuples!(A B C D);
tuples!(A B C D E);
tuples!(A B C D E F);
tuples!(A B C D E F G);
tuples!(A B C D E F G H);

/// Assignment to a part of a variable. Values never change, so each gives the variable's new value.
pub trait Assign<'m>: Datum<'m> {
    /// `self.path := value`
    #[inline]
    fn assign(self, cx: &'m Cx<'m>, path: impl Path, value: impl Operand<'m>) -> Self {
        let value = value.value();
        changed(cx, self.dynamic(), path.parts().as_ref(), &mut |_| value).to()
    }

    /// `self.path := change(self.path)`
    #[inline]
    fn update<Old: Datum<'m>, New: Datum<'m>>(
        self,
        cx: &'m Cx<'m>,
        path: impl Path,
        mut change: impl FnMut(Old) -> New,
    ) -> Self {
        changed(cx, self.dynamic(), path.parts().as_ref(), &mut |old| change(old.to()).dynamic())
            .to()
    }
}

impl<'m, T: Datum<'m>> Assign<'m> for T {}

fn changed<'m>(
    cx: &'m Cx<'m>,
    whole: Dynamic<'m>,
    path: &[Part],
    change: &mut dyn FnMut(Dynamic<'m>) -> Dynamic<'m>,
) -> Dynamic<'m> {
    match path.split_first() {
        None => change(whole),
        Some((&Part::Attribute(id), rest)) => {
            let holder: Ref = whole.to();
            holder.with(cx, id, changed(cx, holder.get(cx, id), rest, change)).dynamic()
        }
        Some((&Part::Member(index), rest)) => {
            let members: super::Agg = whole.to();
            members
                .with_member(cx, index, changed(cx, members.at(cx, index), rest, change))
                .dynamic()
        }
    }
}
