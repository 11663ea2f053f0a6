//! Reading an exchange file into a [`Store`]: all that can be read, with a finding for the rest.

mod chunks;
mod header;
mod link;
mod records;
mod scan;
pub(crate) mod source;
mod values;

use std::ops::Range;

use self::source::Transcoded;
pub(crate) use self::{
    header::ENTITIES as HEADER_ENTITIES,
    records::record_end,
    scan::{name_end, parse, parse_real, token_len},
};
use crate::{
    Error, ErrorKind, Finding, FindingKind, ReadOptions, Result, Schema, finding::excerpt,
    store::Store,
};

/// What writing a model back needs to know of the file that it came from.
#[derive(Default)]
pub(crate) struct Origin {
    /// The length of the source in the store's text.
    pub(crate) len: usize,
    pub(crate) transcoded: Option<Transcoded>,
    /// Where the three header entities stand, and where the header section closes.
    pub(crate) header_spans: [Option<Range<usize>>; 3],
    pub(crate) header_close: usize,
    /// Which of the three an edit has changed.
    pub(crate) header_edited: [bool; 3],
    /// Where new records go.
    pub(crate) insert_at: usize,
    pub(crate) has_data_section: bool,
    /// The zip archive that held the file, and the name of its entry.
    pub(crate) archive: Option<(Vec<u8>, String)>,
    /// For a source translated from XML: the line and column of each record's element.
    pub(crate) positions: Vec<(usize, (u64, u64))>,
    /// Whether that translation had to leave something out.
    pub(crate) is_partial: bool,
    /// The file that was opened, if the model lacks a part of it.
    pub(crate) sole_copy: Option<std::path::PathBuf>,
}

impl Origin {
    /// For a file that is `opening`, with one header entity on each of its lines 3 to 5, and `closing`.
    pub(crate) fn of_new_file(opening: &str, closing: &str) -> Self {
        let breaks: Vec<usize> = memchr::memchr_iter(b'\n', opening.as_bytes()).collect();
        Self {
            len: opening.len() + closing.len(),
            header_spans: std::array::from_fn(|at| Some(breaks[at + 1] + 1..breaks[at + 2])),
            insert_at: opening.len(),
            has_data_section: true,
            ..Self::default()
        }
    }

    /// Whether the offset lies in a header entity that an edit has replaced.
    pub(crate) fn header_is_rewritten(&self, offset: Option<usize>) -> bool {
        let holds = |span: &Option<Range<usize>>| match (span, offset) {
            (Some(span), Some(offset)) => span.contains(&offset),
            (None, _) => offset == Some(self.header_close),
            _ => false,
        };
        self.header_spans.iter().zip(self.header_edited).any(|(span, edited)| edited && holds(span))
    }

    pub(crate) fn position(&self, offset: usize) -> Option<(u64, u64)> {
        let after = self.positions.partition_point(|&(start, _)| start <= offset);
        self.positions.get(after.saturating_sub(1)).map(|&(_, position)| position)
    }
}

/// Reads a file's bytes with whichever of `schemas` it names.
pub(crate) fn read(
    mut bytes: Vec<u8>,
    schemas: &[&'static Schema],
    options: &ReadOptions,
) -> Result<Store> {
    let mut origin = Origin::default();
    if source::is_zip(&bytes) {
        let (entry, unpacked) = source::unzip(&bytes, &options.limits)?;
        origin.archive = Some((std::mem::replace(&mut bytes, unpacked), entry));
    }
    if is_xml(&bytes) {
        #[cfg(feature = "xml")]
        return crate::xml::read(bytes, origin, schemas, options);
        #[cfg(not(feature = "xml"))]
        return Err(Error::new(
            ErrorKind::Format,
            "an XML file; reading it needs the cargo feature `xml`",
        ));
    }
    let named = options.encoding.as_deref().map(source::encoding_named).transpose()?;
    let marked = source::marked_encoding(&bytes);
    let mut findings = Vec::new();
    if let Some(encoding) = marked.or(named) {
        (bytes, origin.transcoded) = source::transcode(bytes, encoding);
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
pub(crate) fn read_text(
    text: Vec<u8>,
    mut origin: Origin,
    mut findings: Vec<Finding>,
    schemas: &[&'static Schema],
    options: &ReadOptions,
) -> Result<Store> {
    let mut parsed = header::parse(&text, &options.limits)?;
    let (schema, doubt) = choose(&parsed.header.schemas, schemas, options.schema)?;
    let place = parsed.spans[2].as_ref().map_or(0, |span| span.start);
    findings.extend(doubt.map(|doubt| Finding::warning(FindingKind::Header, doubt).at(place)));
    findings.append(&mut parsed.findings);
    (origin.len, origin.header_spans, origin.header_close) =
        (text.len(), parsed.spans, parsed.close);

    let mut store = Store::new(schema, options.limits, parsed.header, origin);
    (store.text, store.diagnostics) = (text, findings);
    let summaries = chunks::read(&mut store, parsed.end, options.chunk_size)?;
    link::link(&mut store, summaries)?;
    Ok(store)
}

/// The schema to read with, and a warning if it is not the one that the file names.
pub(crate) fn choose(
    stated: &[String],
    schemas: &[&'static Schema],
    forced: Option<&'static Schema>,
) -> Result<(&'static Schema, Option<String>)> {
    // A name may be followed by its object identifier in braces.
    let bare =
        |name: &String| name.split('{').next().unwrap_or_default().trim().to_ascii_uppercase();
    let names: Vec<String> = stated.iter().map(bare).filter(|name| !name.is_empty()).collect();
    let shown = excerpt(&names.join(", "));
    let is_named = |schema: &&Schema| names.iter().any(|name| schema.answers_to(name));
    let is_near = |schema: &&Schema| {
        let matches = |pattern: &&str| match pattern.strip_suffix('*') {
            Some(prefix) => names.iter().any(|name| name.starts_with(prefix)),
            None => names.iter().any(|name| name == pattern),
        };
        schema.tables.also_reads.iter().any(matches)
    };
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

impl Schema {
    /// Whether this is the name of the schema, or of one that was generated together with it.
    fn answers_to(&self, name: &str) -> bool {
        let others = self.tables.declarations.iter().flat_map(|declaration| declaration.schemas);
        std::iter::once(&self.tables.name).chain(others).any(|own| own.eq_ignore_ascii_case(name))
    }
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
    (0..start.len()).any(|at| scan::has_word(start, at, b"ISO-10303-21;"))
        || (is_xml(start)
            && [&b"10303"[..], b"xmlns:xsi"]
                .iter()
                .any(|sign| memchr::memmem::find(start, sign).is_some()))
}
