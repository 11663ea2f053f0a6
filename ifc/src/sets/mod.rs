//! The standard's property and quantity sets: a module for each, with a [`Key`] for each member.
//!
//! ```
//! # #[cfg(feature = "ifc4")] {
//! use expressly_ifc::{IfcQuery, ifc4::{IfcWall, Model}, sets::ifc4::*};
//!
//! let model = Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/house.ifc"))?;
//! let wall = model.all::<IfcWall>().next().ok_or("no wall")?;
//! assert_eq!(wall.value(Qto_WallBaseQuantities::NetVolume)?, Some(3.0));
//! assert_eq!(wall.value(Pset_WallCommon::IsExternal)?, None::<bool>);
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A misspelling does not compile:
//!
//! ```compile_fail,E0425
//! let key = expressly_ifc::sets::ifc4::Pset_WallCommon::IsExtrenal;
//! ```
//!
//! A key is a pair of names and a type, so it serves in a model of any release that has those names.

#[macro_use]
mod template;

#[rustfmt::skip]
mod generated;
mod standard;

#[allow(unused_imports, reason = "a build may have no release")]
pub use self::generated::*;
pub use self::standard::StandardSet;
pub(crate) use self::template::{Form, SetTemplate};
pub use crate::query::key::{Bounds, FromProperty, Key, PropertyName};
