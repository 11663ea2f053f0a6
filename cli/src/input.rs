//! Finding and opening IFC models.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use expressly_command::input::{self, Schemas};
pub(crate) use expressly_command::input::{
    Opened, incomplete_if, matching, release_memory, warn_of_damage,
};
use expressly_ifc::{ReadOptions, Schema};

use crate::arguments::Reading;

pub(crate) struct Releases;

pub(crate) fn release(name: &str) -> Result<&'static Schema> {
    let known = || expressly_ifc::releases().map(|(short, _)| short).collect::<Vec<_>>().join(", ");
    expressly_ifc::release(name)
        .ok_or_else(|| anyhow!("unknown release `{name}`; at hand: {}", known()))
}

impl Schemas for Releases {
    const EXTENSIONS: &[&str] =
        &[".ifc", ".ifczip", ".ifcxml", ".ifcxml.zip", ".ifc.zip", ".ifc.gz", ".ifcxml.gz"];

    fn all(&self) -> Vec<&'static Schema> {
        expressly_ifc::releases().map(|(_, schema)| schema).collect()
    }

    fn choose(&self, name: &str, options: ReadOptions) -> Result<ReadOptions> {
        Ok(options.schema(release(name)?))
    }

    /// Reading it as IFC helps only if it may be IFC.
    fn advice(&self, message: &str) -> &'static str {
        let is_other = message
            .rsplit_once("names the schema ")
            .is_some_and(|(_, rest)| !rest.to_uppercase().starts_with("IFC"));
        if is_other { "" } else { "; to read it as one of those, use --schema" }
    }
}

pub(crate) fn open_one(path: &Path, reading: &Reading) -> Result<Opened> {
    input::open_one(path, reading, &Releases)
}

pub(crate) fn expand(arguments: &[PathBuf]) -> Vec<(PathBuf, Option<String>)> {
    input::expand(arguments, Releases::EXTENSIONS)
}
