//! Models: opening, searching, editing and saving them.

mod any;
pub(crate) mod checks;
mod edit;
mod encode;
mod typed;

pub use self::{any::AnyModel, typed::Model};
