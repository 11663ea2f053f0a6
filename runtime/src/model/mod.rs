//! Models: opening, searching, editing and saving them.

mod any;
mod by_name;
pub(crate) mod checks;
mod copy;
mod edit;
mod encode;
mod records;
mod typed;

pub use self::{any::AnyModel, typed::Model};
