//! Saving to a path, in the format that its extension names.

use std::{
    fs,
    io::{Seek, Write},
    path::Path,
};

use super::{caveats, replace_file};
use crate::{Error, ErrorKind, Finding, Result, part21, store::Store};

/// Returns a warning for all that is not carried over as it is.
pub(crate) fn save(store: &Store, path: &Path) -> Result<Vec<Finding>> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    if store.origin.sole_copy.is_some() && fs::canonicalize(path).ok() == store.origin.sole_copy {
        let message =
            "a part of this file could not be read and would be lost; save under another name";
        return Err(Error::new(ErrorKind::Format, message));
    }
    let mut warnings = Vec::new();
    replace_file(path, |out| {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        warnings =
            match extension.strip_suffix("zip").or(extension.strip_suffix("pz").map(|_| "stp")) {
                Some("") => zip(store, out, &with_extension(store, &stem))?,
                Some(inner) => zip(store, out, &format!("{stem}.{inner}"))?,
                None if extension == "gz" => gzip(store, out, &stem.to_ascii_lowercase())?,
                None => write_as(store, &extension, out)?
                    .into_iter()
                    .chain(left_in_archive(store))
                    .collect(),
            };
        Ok::<(), Error>(())
    })?;
    warnings.extend(caveats::general(store));
    Ok(warnings)
}

/// The name, with the schema's extension behind it unless it has one of a model.
fn with_extension(store: &Store, name: &str) -> String {
    let (usual, own) =
        (store.schema.tables.extension, name.rsplit_once('.').map_or("", |own| own.1));
    let own = own.to_ascii_lowercase();
    match [usual, "stp", "step", "p21"].contains(&&*own) || own.ends_with("xml") {
        true => name.into(),
        false => format!("{name}.{usual}"),
    }
}

#[cfg(feature = "zip")]
fn gzip(store: &Store, out: impl Write, name: &str) -> Result<Vec<Finding>> {
    let warnings = crate::archive::gzip(out, |out| write_as(store, name, out))?;
    Ok(warnings.into_iter().chain(left_in_archive(store)).collect())
}

#[cfg(not(feature = "zip"))]
fn gzip(_: &Store, _: impl Write, _: &str) -> Result<Vec<Finding>> {
    Err(super::needs_feature("writing gzip", "zip"))
}

fn write_as(store: &Store, extension: &str, out: &mut dyn Write) -> Result<Vec<Finding>> {
    match extension.ends_with("xml") {
        #[cfg(feature = "xml")]
        true => crate::xml::write(store, out),
        #[cfg(not(feature = "xml"))]
        true => Err(super::needs_feature("writing XML", "xml")),
        false => part21::write(store, out).and_then(|()| caveats::clear_text(store)),
    }
}

#[cfg(feature = "zip")]
fn zip(store: &Store, out: impl Write + Seek, entry: &str) -> Result<Vec<Finding>> {
    crate::archive::zip(store, out, entry, |out| write_as(store, &entry.to_ascii_lowercase(), out))
}

#[cfg(not(feature = "zip"))]
fn zip(_: &Store, _: impl Write + Seek, _: &str) -> Result<Vec<Finding>> {
    Err(super::needs_feature("writing a zip archive", "zip"))
}

#[cfg(feature = "zip")]
fn left_in_archive(store: &Store) -> Option<Finding> {
    let message = "the archive's other files are not carried over";
    crate::archive::has_attachments(store)
        .then(|| Finding::warning(crate::FindingKind::Syntax, message.into()))
}

#[cfg(not(feature = "zip"))]
fn left_in_archive(_: &Store) -> Option<Finding> {
    None
}
