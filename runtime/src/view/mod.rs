//! What users hold: models, views of their instances, values and handles.

mod aggregate;
mod any_model;
mod handle;
#[allow(missing_docs, reason = "the undocumented items are for generated code only")]
pub(crate) mod input;
mod instance;
mod macros;
mod model;
#[allow(missing_docs, reason = "the undocumented items are for generated code only")]
pub(crate) mod typed;
mod value;

pub use self::{
    aggregate::Aggregate,
    any_model::AnyModel,
    handle::Handle,
    input::{Draft, Field, Input, Owned},
    instance::{AttributeKey, Instance},
    model::Model,
    typed::{Entity, Is, StaticSchema},
    value::{Binary, NewValue, Slot, Value},
};
