//! What users read a model through: views of its instances, values and handles.

mod aggregate;
mod blame;
mod handle;
#[allow(missing_docs, reason = "the undocumented items are for generated code only")]
pub(crate) mod input;
mod instance;
#[allow(missing_docs, reason = "it is for generated code only")]
pub(crate) mod leaf;
mod macros;
#[cfg(feature = "serde")]
mod serialize;
#[allow(missing_docs, reason = "the undocumented items are for generated code only")]
pub(crate) mod typed;
mod value;

pub use self::{
    aggregate::Aggregate,
    handle::Handle,
    input::{Draft, Field, Input, Owned},
    instance::{AttributeKey, DeclarationKey, Instance},
    typed::{Entity, Is, StaticSchema},
    value::{Binary, NewValue, Value},
};
