//! Read, validate, edit and write IFC models, and take off their quantities.
//!
//! Each release is a module of generated types, behind the cargo feature of its name:
//!
//! ```
//! # #[cfg(feature = "ifc4")] {
//! use expressly_ifc::ifc4::{IfcElementQuantity, IfcQuantityVolume, Model};
//!
//! # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples"))?;
//! let mut model = Model::open("house.ifc")?;
//! for set in model.all::<IfcElementQuantity>() {
//!     for volume in set.quantities().filter_map(|q| q.downcast::<IfcQuantityVolume>()) {
//!         println!("{}: {}", volume.name()?, volume.volume_value()?);
//!     }
//! }
//! let volume = model.add(IfcQuantityVolume::new("NetVolume", -2.5).formula("l * w * h"))?;
//! assert_eq!(model.get(volume)?.validate()[0].rule(), Some("IfcQuantityVolume.WR22"));
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The rest of this crate is what IFC says in prose, and works on a model of any release:
//!
//! - [`open`] reads whichever release a file is in, as an [`AnyModel`].
//! - [`validate`] adds IFC's agreements, such as base quantities, to the schema's own rules.
//! - [`IfcQuery`] tells an element's properties, type, container, materials and placement, and
//!   [`sets`] has typed keys for the standard ones. [`IfcModelQuery`] has the units and the spatial tree.
//! - [`IfcEdit`] sets properties and quantities, and deletes, extracts and copies elements.
//! - [`TakeOff`] lists and totals the quantities that a model states.
//! - [`GlobalId`], [`IfcModel`] and [`IfcInstance`] make and find GlobalIds; [`Owners`] finds the
//!   element that a piece of geometry or a quantity belongs to.
//!
//! # Features
//!
//! `ifc2x3`, `ifc4` and `ifc4x3` (all on by default, through `all-releases`), and `zip` (on by
//! default) for `.ifczip`. `xml` adds ifcXML, `serde` serializes instances, values and findings,
//! `report` adds the reports of `expressly validate`, and `migrate` moves models between releases.

mod agreement;
mod edit;
mod global_id;
#[cfg(feature = "migrate")]
mod migrate;
mod owners;
mod query;
#[rustfmt::skip]
mod releases;
pub mod sets;
pub mod take_off;
mod units;
mod vocabulary;

/// What [`migrate`] returns.
#[cfg(feature = "migrate")]
pub mod migration {
    pub use expressly_migrate::{Element, Migration, Note, Outcome};
}

use std::{io::Read, path::Path};

#[cfg(feature = "migrate")]
pub use self::migrate::migrate;
#[cfg(feature = "report")]
pub use expressly_report as report;
pub use expressly_runtime::{
    self as runtime, AnyModel, Error, ErrorKind, Finding, FindingKind, Handle, Instance, Limits,
    Logical, ReadOptions, Result, Schema, Severity, Value,
};
pub use uuid::Uuid;

pub use self::{
    agreement::{AGREEMENT_RULES, Agreements, Template, Templates, validate, validate_with},
    edit::{IfcEdit, Removal},
    global_id::{GlobalId, IfcInstance, IfcModel, ParseGlobalIdError},
    owners::Owners,
    query::{
        Classification, Content, IfcModelQuery, IfcQuery, Material, Property, Reading, Source,
        SpatialNode, Transform,
    },
    take_off::TakeOff,
    units::Unit,
    vocabulary::QuantityKind,
};

#[allow(unused_imports, reason = "a build may have no release")]
pub use self::releases::*;

/// The releases in this build, oldest first, each with its short name such as `ifc4x3`.
pub fn releases() -> impl Iterator<Item = (&'static str, &'static Schema)> {
    releases::ALL.iter().copied()
}

/// The release with this short name (`ifc4x3`) or schema name (`IFC4X3_ADD2`), in any letter case.
pub fn release(name: &str) -> Option<&'static Schema> {
    // People write IFC4.3 for IFC4X3.
    let name = name.replace('.', "x");
    let is_named = |&(short, schema): &(&str, &Schema)| {
        short.eq_ignore_ascii_case(&name) || schema.name().eq_ignore_ascii_case(&name)
    };
    releases().find(is_named).map(|(_, schema)| schema)
}

fn schemas() -> Vec<&'static Schema> {
    releases().map(|(_, schema)| schema).collect()
}

/// Opens a model of whichever release its header names.
///
/// [`AnyModel::into_typed`] gives the generated types of that release.
pub fn open(path: impl AsRef<Path>) -> Result<AnyModel> {
    open_with(path, &ReadOptions::new())
}

/// [`open`] with options.
pub fn open_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<AnyModel> {
    AnyModel::open(path, &schemas(), options)
}

/// Reads a model of whichever release its header names from a stream or a byte slice.
pub fn read(reader: impl Read) -> Result<AnyModel> {
    read_with(reader, &ReadOptions::new())
}

/// [`read`] with options.
pub fn read_with(reader: impl Read, options: &ReadOptions) -> Result<AnyModel> {
    AnyModel::read(reader, &schemas(), options)
}
