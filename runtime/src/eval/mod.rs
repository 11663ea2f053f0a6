//! The values and operators of EXPRESS, as compiled rules use them.
//!
//! Each EXPRESS type has a small `Copy` Rust type that can also be `?`. No operation fails: what
//! the standard leaves undefined is `?`, and what passes a limit is recorded in the [`Cx`].
#![allow(missing_docs, reason = "only generated code uses these, under their EXPRESS names")]

mod aggregate;
mod compare;
mod context;
mod datum;
mod dynamic;
mod export;
mod instance;
mod notes;
mod number;
mod operand;
mod pool;
mod probe;
mod recent;
mod scalar;
mod sets;
mod stop;
mod text;
mod types;

pub use self::{
    aggregate::Agg,
    context::Cx,
    datum::{Compare, Datum, Dynamic},
    instance::Ref,
    number::{Int, Real},
    operand::{Assign, Part},
    scalar::{Item, Text, Truth},
};
pub(crate) use self::{
    context::{decide, evaluate},
    notes::{Action, Note},
    operand::{Operand, Operands},
    stop::Stop,
};
use crate::{
    Logical,
    schema::tables::{Code, Compiled},
};

impl Code for Compiled {
    type Bound = for<'m> fn(&'m Cx<'m>, Ref) -> Int;
    type Derivation = for<'m> fn(&'m Cx<'m>, Ref) -> Dynamic<'m>;
    type EntityCheck = for<'m> fn(&'m Cx<'m>, Ref) -> Logical;
    type TypeCheck = for<'m> fn(&'m Cx<'m>, Dynamic<'m>) -> Logical;
    type Explainer = for<'m> fn(&'m Cx<'m>, Ref);
    type GlobalCheck = for<'m> fn(&'m Cx<'m>) -> Logical;
}
