//! Making a store of a file or a stream, whose content tells its encoding.

use std::{io::Read, path::Path};

use super::bytes;
use crate::{
    Header, ReadOptions, Result, Schema,
    header::CLOSING,
    part21,
    store::{Origin, Store},
};

/// An empty model, with a header that names the schema and the time.
pub(crate) fn blank(schema: &'static Schema) -> Store {
    let header = Header::new(schema.name(), schema.tables.description);
    let opening = header.opening();
    let origin = Origin::of_new_file(&opening, CLOSING);
    let mut store = Store::new(schema, Default::default(), header, origin);
    store.text = [opening.as_bytes(), CLOSING.as_bytes()].concat();
    store
}

pub(crate) fn open(
    path: &Path,
    schemas: &[&'static Schema],
    options: &ReadOptions,
) -> Result<Store> {
    let opened =
        bytes::read_file(path, &options.limits).and_then(|bytes| load(bytes, schemas, options));
    let mut store = opened.map_err(|error| error.in_file(path))?;
    let is_whole = !store.origin.is_partial && store.origin.spellings.is_empty();
    store.origin.sole_copy = (!is_whole).then(|| path.canonicalize().ok()).flatten();
    Ok(store)
}

pub(crate) fn read(
    reader: impl Read,
    schemas: &[&'static Schema],
    options: &ReadOptions,
) -> Result<Store> {
    load(bytes::read_stream(reader, &options.limits)?, schemas, options)
}

fn load(bytes: Vec<u8>, schemas: &[&'static Schema], options: &ReadOptions) -> Result<Store> {
    let (bytes, origin) = match bytes[..] {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [0x1F, 0x8B, ..] => {
            unzip(bytes, schemas, options)?
        }
        _ => (bytes, Origin::default()),
    };
    match is_xml(&bytes) {
        true => load_xml(bytes, origin, schemas, options),
        false => part21::read(bytes, origin, schemas, options),
    }
}

#[cfg(feature = "zip")]
fn unzip(
    archive: Vec<u8>,
    schemas: &[&Schema],
    options: &ReadOptions,
) -> Result<(Vec<u8>, Origin)> {
    if archive[0] == 0x1F {
        return Ok((crate::archive::gunzip(&archive, &options.limits)?, Origin::default()));
    }
    let (entry, bytes) =
        crate::archive::unzip(&archive, &options.limits, looks_like_model, schemas)?;
    Ok((bytes, Origin { archive: Some((archive, entry)), ..Origin::default() }))
}

#[cfg(not(feature = "zip"))]
fn unzip(_: Vec<u8>, _: &[&Schema], _: &ReadOptions) -> Result<(Vec<u8>, Origin)> {
    Err(super::needs_feature("a packed file; reading it", "zip"))
}

/// XML is translated to records, so that it gets the same store, checks and edits.
#[cfg(feature = "xml")]
fn load_xml(
    bytes: Vec<u8>,
    mut origin: Origin,
    schemas: &[&'static Schema],
    options: &ReadOptions,
) -> Result<Store> {
    let crate::xml::Translation { schema, header, records, flaws } =
        crate::xml::read(bytes, &mut origin, schemas, options)?;
    let options = ReadOptions { encoding: None, ..options.clone() }.schema(schema);
    let mut store = part21::read(records.into_bytes(), origin, &[schema], &options)?;
    store.header = header;
    flaws.report(&mut store);
    Ok(store)
}

#[cfg(not(feature = "xml"))]
fn load_xml(_: Vec<u8>, _: Origin, _: &[&'static Schema], _: &ReadOptions) -> Result<Store> {
    Err(super::needs_feature("an XML file; reading it", "xml"))
}

/// Whether the first character, in any encoding, is `<`.
fn is_xml(bytes: &[u8]) -> bool {
    bytes.iter().take(4096).find(|byte| byte.is_ascii_graphic()) == Some(&b'<')
        && bytes.iter().take_while(|&&byte| byte != b'<').filter(|byte| !byte.is_ascii()).count()
            <= 3
}

/// Whether a file with this beginning is a model rather than something packed beside one.
#[cfg(feature = "zip")]
fn looks_like_model(start: &[u8]) -> bool {
    (0..start.len()).any(|at| crate::token::scan::has_word(start, at, b"ISO-10303-21;"))
        || (is_xml(start)
            && [&b"10303"[..], b"xmlns:xsi"]
                .iter()
                .any(|sign| memchr::memmem::find(start, sign).is_some()))
}
