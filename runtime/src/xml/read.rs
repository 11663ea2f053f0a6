//! Reading a document: its encoding and schema, and then its elements as records with their places.

use bumpalo::Bump;

use super::{
    elements::{Gathered, Reader},
    events::{Element, Events, Halt},
    pieces,
};
use crate::{
    Error, ErrorKind, Finding, FindingKind, Header, ReadOptions, Result, Schema, Severity, charset,
    header::{CLOSING, is_time_stamp},
    message::excerpt,
    parallel,
    schema::shape::Shapes,
    store::{Origin, Store, lines::Lines},
};

/// A document as the text of ISO 10303-21.
pub(crate) struct Translation {
    pub(crate) schema: &'static Schema,
    /// As the document has it. The one in `records` is complete.
    pub(crate) header: Header,
    pub(crate) records: String,
    pub(crate) flaws: Flaws,
}

/// What is wrong with the XML itself, each with the position of the record that it is about.
pub(crate) struct Flaws(Vec<(Option<usize>, Finding)>);

impl Flaws {
    /// Adds them to the diagnostics of the store that the records were loaded into.
    pub(crate) fn report(self, store: &mut Store) {
        if self.0.is_empty() {
            return;
        }
        let indexes: Vec<u32> = store.extent(None, 0..store.heads.len()).collect();
        for (record, finding) in self.0 {
            let finding = match record.and_then(|record| indexes.get(record)) {
                Some(&index) => store.record(index).blame(finding),
                None => finding,
            };
            store.diagnostics.push(finding);
        }
    }
}

pub(crate) fn read(
    bytes: Vec<u8>,
    origin: &mut Origin,
    schemas: &[&'static Schema],
    options: &ReadOptions,
) -> Result<Translation> {
    let (whole, flaw) = decode(bytes, options)?;
    let text = whole.trim_start_matches('\u{feff}');
    let lines = Lines::new(text.as_bytes());
    let position = |offset| lines.spot(text.as_bytes(), offset, (0, 0));
    let too_deep = |offset| options.limits.too_deep(position(offset).line);

    // Tests ask for small chunks, and then get many pieces however few the threads.
    let count = match text.len() / 8 / options.chunk_size {
        0 => 0,
        _ if options.chunk_size < 1 << 10 => pieces::MOST,
        _ => rayon::current_num_threads().min(pieces::MOST),
    };
    let (bump, mut spare) = (Bump::new(), (0..count).map(|_| Bump::new()).collect::<Vec<_>>());
    let (mut events, mut top) =
        (Events::new(text, &bump, options.limits.nesting()), Element::default());
    let mut root = match events.child(&mut top) {
        Ok(Some(root)) => root,
        Ok(None) => {
            return Err(Error::new(
                ErrorKind::Format,
                "not an exchange file: the XML has no element",
            ));
        }
        Err(Halt::TooDeep(offset)) => return Err(too_deep(offset)),
        Err(Halt::Malformed(_, problem)) => {
            return Err(Error::new(ErrorKind::Format, format!("not an exchange file: {problem}")));
        }
    };
    let (schema, doubt) = choose(
        &text[root.offset..text.floor_char_boundary(root.offset + 20_000)],
        schemas,
        options,
    )?;
    let shapes = Shapes::new(schema);
    let mut reader = Reader::new(events, schema, &shapes, None);
    (reader.spare, reader.piece_size) = (&mut spare, options.chunk_size.saturating_mul(4));
    reader.gathered.findings.extend(
        doubt.map(|doubt| (root.offset, None, Finding::warning(FindingKind::Header, doubt))),
    );
    reader.gathered.findings.extend(flaw.map(|flaw| {
        (text.find('\u{fffd}').unwrap_or(0), None, Finding::error(FindingKind::Syntax, flaw))
    }));
    match reader.container(&mut root).and_then(|()| reader.container(&mut top)) {
        Ok(()) => {}
        Err(Halt::TooDeep(offset)) => return Err(too_deep(offset)),
        Err(Halt::Malformed(offset, problem)) => {
            let message =
                format!("the XML is not well-formed, and the rest of it is not read: {problem}");
            reader.gathered.findings.push((
                offset,
                None,
                Finding::error(FindingKind::Syntax, message).losing(),
            ));
        }
    }

    let header = filled(std::mem::take(&mut reader.header), schema);
    let Gathered { ids, document, mut findings, spellings } = reader.finish();
    origin.is_partial = findings.iter().any(|(.., finding)| finding.severity() == Severity::Error);
    origin.header_is_ours = true;
    if !header.time_stamp.is_empty() && !is_time_stamp(&header.time_stamp) {
        let message =
            format!("the time stamp '{}' is no date and time", excerpt(&header.time_stamp));
        findings.push((root.offset, None, Finding::warning(FindingKind::Header, message)));
    }
    let numbers = ids.numbers();
    for (offset, message) in ids.obscure(&numbers, document.records.iter().map(|record| record.id))
    {
        findings.push((offset, None, Finding::error(FindingKind::Attribute, message)));
    }
    drop(ids);
    findings.sort_by_key(|&(offset, ..)| offset);

    // Every place is worked out now, so that the XML and the records are not in memory together.
    origin.positions = vec![(0, position(root.offset)); document.records.len() + 1];
    let parts = origin.positions[1..].chunks_mut(1 << 14).zip(document.records.chunks(1 << 14));
    parallel::map(parts.collect(), |(positions, records)| {
        let spots = lines.spots(text.as_bytes(), records.iter().map(|record| record.offset));
        positions.iter_mut().zip(spots).for_each(|(own, spot)| own.1 = spot);
    });
    // A finding sorts beside the record that it follows, and keeps its own line.
    let place = |(offset, record, finding): (usize, _, Finding)| {
        let beside = document.records.partition_point(|record| record.offset <= offset);
        (beside, record, Finding { position: Some(position(offset)), ..finding })
    };
    let mut findings: Vec<_> = findings.into_iter().map(place).collect();
    drop(whole);

    let mut records = header.completed(schema.tables.description).opening();
    document.write(
        schema,
        &numbers,
        &mut records,
        |record, start| origin.positions[record + 1].0 = start,
        |record, message| {
            findings.push((record + 1, None, Finding::error(FindingKind::Attribute, message)))
        },
    );
    records.push_str(CLOSING);
    origin.spellings =
        spellings.into_iter().map(|(record, own)| (origin.positions[record + 1].0, own)).collect();
    let flaws = findings
        .into_iter()
        .map(|(beside, record, own)| (record, own.at(origin.positions[beside].0)));
    Ok(Translation { schema, header, records, flaws: Flaws(flaws.collect()) })
}

/// The header with what XML has no element for.
fn filled(mut header: Header, schema: &Schema) -> Header {
    let Header { description, author, organization, .. } = &mut header;
    for list in [description, author, organization].into_iter().filter(|list| list.is_empty()) {
        list.push(String::new());
    }
    Header { implementation_level: "2;1".into(), schemas: vec![schema.name().into()], ..header }
}

/// The text in UTF-8: by its byte-order mark, or else the option, or else its declaration.
fn decode(bytes: Vec<u8>, options: &ReadOptions) -> Result<(String, Option<String>)> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]).into_owned();
    let declaration =
        start.trim_start().strip_prefix("<?xml").and_then(|rest| rest.split("?>").next());
    let declared =
        declaration.and_then(|text| text.split_once("encoding")?.1.split(['"', '\'']).nth(1));
    // Text that can be read as ASCII is not UTF-16, whatever it says.
    let named = options
        .encoding
        .as_deref()
        .or(declared.filter(|name| !name.to_ascii_lowercase().starts_with("utf-16")));
    let encoding = charset::marked_encoding(&bytes)
        .map_or_else(|| charset::encoding_named(named.unwrap_or("utf-8")), Ok)?;
    let bytes = match encoding == encoding_rs::UTF_8 {
        true => match String::from_utf8(bytes) {
            Ok(text) => return Ok((text, None)),
            Err(error) => error.into_bytes(),
        },
        false => bytes,
    };
    let (text, is_lossy) = encoding.decode_without_bom_handling(&bytes);
    Ok((text.into_owned(), is_lossy.then(|| format!("some bytes are not valid {}, and were read as U+FFFD (name the code page with --encoding)", encoding.name()))))
}

/// The schema whose namespace the start of the document declares, and a warning if it was forced on another.
fn choose(
    start: &str,
    schemas: &[&'static Schema],
    options: &ReadOptions,
) -> Result<(&'static Schema, Option<String>)> {
    let values = |name: &'static str| {
        start.match_indices(name).filter_map(|(at, _)| start[at..].split(['"', '\'']).nth(1))
    };
    let namespaces: Vec<&str> = values("xmlns")
        .chain(values("schemaLocation"))
        .filter(|name| {
            !name.contains("w3.org")
                && !name.starts_with("urn:iso.org")
                && !name.starts_with("urn:oid:1.0.10303.28")
        })
        .collect();
    let is_named = |namespace: &str, schema: &Schema| {
        let xml = &schema.tables.xml;
        namespace == xml.namespace
            || xml
                .reads
                .iter()
                .any(|part| namespace.to_ascii_lowercase().contains(&part.to_ascii_lowercase()))
    };
    let known = || options.schema.into_iter().chain(schemas.iter().copied());
    let named = namespaces.iter().find_map(|namespace| {
        known().find(|schema| !namespace.is_empty() && is_named(namespace, schema))
    });
    let is_near = |schema: &&Schema| {
        let mut parts = namespaces.iter().flat_map(|namespace| namespace.split('/'));
        parts.any(|part| schema.stands_in_for(&part.to_ascii_uppercase()))
    };
    let shown = namespaces
        .first()
        .map_or("no namespace".into(), |namespace| format!("the namespace {}", excerpt(namespace)));
    match (options.schema, named) {
        (Some(forced), named) => Ok((
            forced,
            (named != Some(forced))
                .then(|| format!("the XML has {shown}; read as {}, as asked", forced.name())),
        )),
        (None, Some(named)) => Ok((named, None)),
        (None, None) if let Some(near) = known().find(is_near) => Ok((
            near,
            Some(format!("the XML has {shown}; read as {}, the nearest at hand", near.name())),
        )),
        (None, None) => {
            let known = schemas.iter().map(|schema| schema.name()).collect::<Vec<_>>().join(", ");
            Err(Error::new(
                ErrorKind::Schema,
                format!("the XML has {shown}, which names no schema; at hand: {known}"),
            ))
        }
    }
}
