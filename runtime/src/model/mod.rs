//! Models: opening, searching, editing and saving them.

mod any;
pub(crate) mod attachments;
mod by_name;
pub(crate) mod checks;
mod copy;
mod edit;
mod encode;
mod records;
mod typed;
pub(crate) mod upwards;

pub use self::{any::AnyModel, typed::Model};
