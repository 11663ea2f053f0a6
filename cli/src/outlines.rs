//! A schema named on the command line: a built-in release, an `.exp` file, or a folder of them.

use std::path::Path;

use anyhow::{Result, bail};
use expressly_codegen::{Outline, Source};
use expressly_ifc::Schema;

use crate::schemas::explained;

pub(crate) fn built_in(schema: &Schema) -> Result<Outline> {
    Ok(Outline::parse(schema.outline())?)
}

/// A file that declares a built-in release's schema gets that release's XML mapping, so both give the same results.
pub(crate) fn load(name: &str) -> Result<Outline> {
    if let Some(schema) = expressly_ifc::release(name) {
        return built_in(schema);
    }
    if !Path::new(name).exists() {
        let known: Vec<&str> = expressly_ifc::releases().map(|(short, _)| short).collect();
        bail!("`{name}` is neither a file nor a release; at hand: {}", known.join(", "));
    }
    let mut outline = explained(Outline::new(&Source::read_all(name)?))?;
    if let Some(schema) = expressly_ifc::release(outline.name()) {
        outline.set_xml_mapping(built_in(schema)?.xml_mapping().clone());
    }
    Ok(outline)
}
