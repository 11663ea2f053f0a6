//! ISO 10303-21, the clear-text encoding. Reading takes all that can be read, with a finding for the rest.

mod chunks;
mod header;
mod link;
mod print;
mod records;
mod values;
mod write;

pub(crate) use self::write::{record_text, write};
use crate::{
    Error, ErrorKind, Finding, FindingKind, ReadOptions, Result, Schema, charset,
    message::excerpt,
    schema::Scope,
    store::{Origin, Store},
};

/// Reads a file's bytes with whichever of `schemas` it names.
pub(crate) fn read(
    mut bytes: Vec<u8>,
    mut origin: Origin,
    schemas: &[&'static Schema],
    options: &ReadOptions,
) -> Result<Store> {
    let named = options.encoding.as_deref().map(charset::encoding_named).transpose()?;
    let marked = charset::marked_encoding(&bytes);
    let mut findings = Vec::new();
    if let Some(encoding) = marked.or(named) {
        (bytes, origin.transcoded) = charset::transcode(bytes, encoding);
        let name = encoding.name();
        if marked.is_some() {
            let form =
                if origin.transcoded.is_some() { "is in" } else { "has the byte-order mark of" };
            let message = format!("the file {form} {name}, which ISO 10303-21 does not allow");
            findings.push(Finding::warning(FindingKind::Syntax, message).at(0));
        }
        if origin.transcoded.as_ref().is_some_and(|transcoded| transcoded.lossy) {
            let at = memchr::memmem::find(&bytes, "\u{fffd}".as_bytes()).unwrap_or(0);
            let message = format!("some bytes are not valid {name}, and were read as U+FFFD");
            findings.push(Finding::error(FindingKind::Syntax, message).at(at));
        }
    }
    read_text(bytes, origin, findings, schemas, options)
}

/// Reads ISO 10303-21 text that is ASCII-compatible.
fn read_text(
    text: Vec<u8>,
    mut origin: Origin,
    mut findings: Vec<Finding>,
    schemas: &[&'static Schema],
    options: &ReadOptions,
) -> Result<Store> {
    let mut parsed = header::parse(&text, &options.limits)?;
    let names = parsed.header.schema_names();
    let (schema, doubt) =
        choose(&names, schemas, options.schema.map(Ok).or(asked(schemas, options)).transpose()?)?;
    origin.misnames_schema = doubt.is_some()
        || !choose(&names, schemas, None).is_ok_and(|(own, _)| own == schema) && names.len() != 1;
    let place = parsed.spans[2].as_ref().map_or(0, |span| span.start);
    findings.extend(doubt.map(|doubt| Finding::warning(FindingKind::Header, doubt).at(place)));
    findings.append(&mut parsed.findings);
    (origin.len, origin.header_spans, origin.header_close) =
        (text.len(), parsed.spans, parsed.close);

    let mut store = Store::new(schema, options.limits, parsed.header, origin);
    store.scope = Scope::new(schema, options.read_as.iter().chain(&names));
    (store.text, store.diagnostics) = (text, findings);
    let summaries = chunks::read(&mut store, parsed.end, options.chunk_size)?;
    store.origin.cells = store.cells.len();
    link::link(&mut store, summaries)?;
    Ok(store)
}

/// The schema that has the EXPRESS schema which the options name, if they name one.
fn asked(schemas: &[&'static Schema], options: &ReadOptions) -> Option<Result<&'static Schema>> {
    let name = options.read_as.as_deref()?;
    let found =
        schemas.iter().copied().find(|own| own.names().any(|own| own.eq_ignore_ascii_case(name)));
    let known = || schemas.iter().flat_map(|own| own.names());
    Some(found.ok_or_else(|| {
        Error::unknown_name(format!("there is no schema {}", excerpt(name)), name, known())
    }))
}

/// The schema to read with, and a warning if it is not the one that the file names.
fn choose(
    names: &[String],
    schemas: &[&'static Schema],
    forced: Option<&'static Schema>,
) -> Result<(&'static Schema, Option<String>)> {
    let shown = excerpt(&names.join(", "));
    let is_named = |schema: &&Schema| names.iter().any(|name| schema.answers_to(name));
    let is_near = |schema: &&Schema| names.iter().any(|name| schema.stands_in_for(name));
    let candidates = || schemas.iter().copied();
    match forced.or_else(|| candidates().find(is_named)).or_else(|| candidates().find(is_near)) {
        Some(schema) if is_named(&schema) || names.is_empty() => Ok((schema, None)),
        Some(schema) => {
            let why = if forced.is_some() { "as asked" } else { "the nearest at hand" };
            Ok((
                schema,
                Some(format!(
                    "the file names the schema {shown}; read as {}, {why}",
                    schema.name()
                )),
            ))
        }
        None => {
            let known = candidates().map(Schema::name).collect::<Vec<_>>().join(", ");
            let named =
                if names.is_empty() { "no schema".into() } else { format!("the schema {shown}") };
            Err(Error::new(ErrorKind::Schema, format!("the file names {named}; at hand: {known}")))
        }
    }
}
