//! ISO 10303-21, the clear-text encoding. Reading takes all that can be read, with a finding for the rest.

mod chunks;
mod header;
mod link;
mod print;
mod records;
mod sections;
mod values;
mod wrapped;
mod write;

use std::mem::take;

pub(crate) use self::write::{record_text, write};
use crate::{
    Error, ErrorKind, Finding, FindingKind, Limits, ReadOptions, Result, Schema, Severity, charset,
    message::excerpt,
    schema::Scope,
    store::{Origin, Store, lines::Lines},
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
    if let Some(encoding) = marked.or(named) {
        (bytes, origin.transcoded) = charset::transcode(bytes, encoding);
    }
    let mut store = read_wrapped(bytes, origin, schemas, options)?;
    if let Some(name) = marked.or(named).map(|encoding| encoding.name()) {
        let (transcoded, mut findings) = (&store.origin.transcoded, Vec::new());
        if marked.is_some() {
            let form = if transcoded.is_some() { "is in" } else { "has the byte-order mark of" };
            let message = format!("the file {form} {name}, which ISO 10303-21 does not allow");
            findings.push(Finding::warning(FindingKind::Syntax, message).at(0));
        }
        if transcoded.as_ref().is_some_and(|transcoded| transcoded.lossy) {
            let at = memchr::memmem::find(&store.text, "\u{fffd}".as_bytes()).unwrap_or(0);
            let message = format!("some bytes are not valid {name}, and were read as U+FFFD");
            findings.push(Finding::error(FindingKind::Syntax, message).at(at));
        }
        store.diagnostics.splice(0..0, findings);
    }
    Ok(store)
}

/// Reads the text as it stands, or with its [`wrapped`] tokens joined if that does not make it worse.
fn read_wrapped(
    mut text: Vec<u8>,
    mut origin: Origin,
    schemas: &[&'static Schema],
    options: &ReadOptions,
) -> Result<Store> {
    let is_fault =
        |own: &&Finding| own.kind == FindingKind::Syntax && own.severity == Severity::Error;
    let faults = |read: &Result<Store>| {
        read.as_ref().map_or(usize::MAX, |store| store.diagnostics.iter().filter(is_fault).count())
    };
    let first = read_text(&mut text, &mut origin, schemas, options);
    let (before, source) = (faults(&first), first.as_ref().map_or(&text, |store| &store.text));
    let Some((mut joined, breaks)) = (before > 0).then(|| wrapped::join(source)).flatten() else {
        return first;
    };
    first.into_iter().for_each(|store| (text, origin) = (store.text, store.origin));
    origin.breaks = breaks;
    let second = read_text(&mut joined, &mut origin, schemas, options);
    if faults(&second) <= before {
        return second;
    }
    second.into_iter().for_each(|store| origin = store.origin);
    origin.breaks = Default::default();
    read_text(&mut text, &mut origin, schemas, options)
}

/// Reads ASCII-compatible text. The text and the origin move into the store, unless this fails.
fn read_text(
    text: &mut Vec<u8>,
    origin: &mut Origin,
    schemas: &[&'static Schema],
    options: &ReadOptions,
) -> Result<Store> {
    let mut parsed = header::parse(text, origin, &options.limits)?;
    let names = parsed.header.schema_names();
    let (schema, doubt) =
        choose(&names, schemas, options.schema.map(Ok).or(asked(schemas, options)).transpose()?)?;
    origin.misnames_schema = doubt.is_some()
        || !choose(&names, schemas, None).is_ok_and(|(own, _)| own == schema) && names.len() != 1;
    let place = parsed.spans[2].as_ref().map_or(0, |span| span.start);
    let mut findings =
        Vec::from_iter(doubt.map(|doubt| Finding::warning(FindingKind::Header, doubt).at(place)));
    findings.append(&mut parsed.findings);
    (origin.len, origin.header_spans, origin.header_close) =
        (text.len(), parsed.spans, parsed.close);

    (origin.extras, origin.has_comments) = (parsed.extras, parsed.has_comments);
    origin.is_edition_3 = parsed.header.is_edition_3();

    let mut store = Store::new(schema, options.limits, parsed.header, take(origin));
    store.scope = Scope::new(schema, options.read_as.iter().chain(&names));
    (store.text, store.diagnostics) = (take(text), findings);
    let read = chunks::read(&mut store, parsed.end, options.chunk_size);
    store.origin.cells = store.cells.len();
    if let Err(error) = read.map(|summaries| link::link(&mut store, summaries)) {
        (*text, *origin) = (store.text, store.origin);
        return Err(error);
    }
    Ok(store)
}

fn too_deep(text: &[u8], origin: &Origin, limits: &Limits, at: usize) -> Error {
    let own = || Lines::new(text).spot(text, at, origin.breaks.before(at));
    limits.too_deep(origin.position(at).unwrap_or_else(own).line)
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
