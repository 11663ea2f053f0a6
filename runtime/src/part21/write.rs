//! Writing a model: the source as it was read, with the edits spliced in.

use std::{borrow::Cow, io::Write, ops::Range};

use super::{print::write_record, records::record_end};
use crate::{
    Result,
    schema::shape::VACANT,
    store::{Store, cell::Place},
    token::scan,
};

/// The text that a record has in the file, or will have.
pub(crate) fn record_text(store: &Store, index: u32) -> Cow<'_, [u8]> {
    if store.places[index as usize].is(Place::EDITED | Place::NEW) {
        let mut text = Vec::new();
        write_record(store, index, &mut text);
        return text.into();
    }
    let span = span(store, index).unwrap_or_default();
    let text = store.source()[span.clone()].trim_ascii_end();
    match store.places[index as usize] {
        place if place.is(Place::RENUMBERED) => {
            let rest = &text[scan::digits_end(text, 1)..];
            [format!("#{}", store.number(index)).as_bytes(), rest].concat().into()
        }
        _ => text.into(),
    }
}

/// Where a record that was read stands in the source.
fn span(store: &Store, index: u32) -> Option<Range<usize>> {
    let start = store.places[index as usize].offset()?;
    let later = store.places[index as usize + 1..].iter().map_while(|place| place.offset());
    let next = later.into_iter().find(|&offset| offset > start).unwrap_or(store.origin.len);
    Some(start..record_end(store, start, next))
}

fn line_ending(store: &Store) -> &'static [u8] {
    let source = store.source();
    match memchr::memchr2(b'\r', b'\n', source).map(|at| &source[at..]) {
        Some([b'\r', b'\n', ..]) => b"\r\n",
        Some([b'\r', ..]) => b"\r",
        _ => b"\n",
    }
}

/// Each part of the source that an edit replaces, with its new text, in order.
fn splices(store: &Store) -> Vec<(Range<usize>, Vec<u8>)> {
    let (origin, source, ending) = (&store.origin, store.source(), line_ending(store));
    let completed =
        origin.header_is_ours.then(|| store.header.completed(store.schema.tables.description));
    let (header, mut splices) = (completed.as_ref().unwrap_or(&store.header), Vec::new());
    for (at, statement) in header.statements().into_iter().enumerate() {
        let next = origin.header_spans[at..]
            .iter()
            .flatten()
            .next()
            .map_or(origin.header_close, |span| span.start);
        match &origin.header_spans[at] {
            _ if !origin.header_edited[at] => {}
            Some(span) => splices.push((span.clone(), statement.into_bytes())),
            None => splices.push((next..next, [statement.as_bytes(), ending].concat())),
        }
    }
    let mut added = Vec::new();
    for (_, index) in
        store.places.iter().zip(0..).filter(|(place, _)| place.is(Place::EDITED | Place::NEW))
    {
        let mut text = Vec::new();
        match (span(store, index), store.heads[index as usize].shape) {
            (None, VACANT) => {}
            (None, _) => {
                write_record(store, index, &mut added);
                added.extend(ending);
            }
            (Some(mut span), VACANT) => {
                let starts_line = source[..span.start].ends_with(ending);
                span.end += if starts_line && source[span.end..].starts_with(ending) {
                    ending.len()
                } else {
                    0
                };
                splices.push((span, text));
            }
            (Some(span), _) => {
                write_record(store, index, &mut text);
                splices.push((span, text));
            }
        }
    }
    // Such a record may be damaged, so all but its number stays as it is.
    for (place, index) in store
        .places
        .iter()
        .zip(0..)
        .filter(|(place, _)| place.is(Place::RENUMBERED) && !place.is(Place::EDITED))
    {
        let digits = place.offset().map(|start| start + 1..scan::digits_end(source, start + 1));
        splices.extend(digits.map(|digits| (digits, store.number(index).to_string().into_bytes())));
    }
    if !added.is_empty() {
        if !origin.has_data_section {
            added = [b"DATA;", ending, &added, b"ENDSEC;", ending].concat();
        }
        splices.push((origin.insert_at..origin.insert_at, added));
    }
    splices.sort_by_key(|(span, _)| (span.start, span.end));
    splices
}

pub(crate) fn write(store: &Store, out: &mut dyn Write) -> Result<()> {
    let splices = splices(store);
    let splice = |out: &mut dyn Write| {
        let mut done = 0;
        for (span, text) in &splices {
            store.origin.breaks.write(store.source(), done..span.start.max(done), out)?;
            out.write_all(text)?;
            done = span.end.max(done);
        }
        store.origin.breaks.write(store.source(), done..store.origin.len, out)
    };
    match &store.origin.transcoded {
        None => splice(out)?,
        Some(transcoded) if splices.is_empty() => out.write_all(&transcoded.original)?,
        Some(transcoded) => {
            let mut text = Vec::new();
            splice(&mut text)?;
            out.write_all(&transcoded.encode(&String::from_utf8_lossy(&text))?)?;
        }
    }
    Ok(out.flush()?)
}
