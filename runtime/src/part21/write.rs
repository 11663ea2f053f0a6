//! Writing a model: the source as it was read, with the edits spliced in.

pub(crate) mod record;
mod save;

use std::{io::Write, ops::Range};

use encoding_rs::{UTF_16BE, UTF_16LE};

pub use self::save::replace_file;
use crate::{
    Error, ErrorKind, Result,
    read::{self, source::Transcoded},
    schema::shape::VACANT,
    store::{Store, cell::Place},
};

impl Store {
    /// Where a record that was read stands in the source.
    pub(crate) fn span(&self, index: u32) -> Option<Range<usize>> {
        let start = self.places[index as usize].offset()?;
        let later = self.places[index as usize + 1..].iter().map_while(|place| place.offset());
        let next = later.into_iter().find(|&offset| offset > start).unwrap_or(self.origin.len);
        Some(start..read::record_end(self, start, next))
    }

    fn line_ending(&self) -> &'static [u8] {
        let source = self.source();
        match memchr::memchr2(b'\r', b'\n', source).map(|at| &source[at..]) {
            Some([b'\r', b'\n', ..]) => b"\r\n",
            Some([b'\r', ..]) => b"\r",
            _ => b"\n",
        }
    }

    /// Each part of the source that an edit replaces, with its new text, in order.
    fn splices(&self) -> Vec<(Range<usize>, Vec<u8>)> {
        let (origin, source, ending) = (&self.origin, self.source(), self.line_ending());
        let mut splices = Vec::new();
        for (at, statement) in self.header.statements().into_iter().enumerate() {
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
            self.places.iter().zip(0..).filter(|(place, _)| place.is(Place::EDITED | Place::NEW))
        {
            let mut text = Vec::new();
            match (self.span(index), self.heads[index as usize].shape) {
                (None, VACANT) => {}
                (None, _) => {
                    self.write_record(index, &mut added);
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
                    self.write_record(index, &mut text);
                    splices.push((span, text));
                }
            }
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

    pub(crate) fn write(&self, out: &mut dyn Write) -> Result<()> {
        let splices = self.splices();
        let splice = |out: &mut dyn Write| {
            let mut done = 0;
            for (span, text) in &splices {
                out.write_all(&self.source()[done..span.start.max(done)])?;
                out.write_all(text)?;
                done = span.end.max(done);
            }
            out.write_all(&self.source()[done..])
        };
        match &self.origin.transcoded {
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
}

impl Transcoded {
    fn encode(&self, text: &str) -> Result<Vec<u8>> {
        let (bytes, lossy) = match self.encoding {
            utf16 if utf16 == UTF_16LE => {
                (text.encode_utf16().flat_map(u16::to_le_bytes).collect(), false)
            }
            utf16 if utf16 == UTF_16BE => {
                (text.encode_utf16().flat_map(u16::to_be_bytes).collect(), false)
            }
            other => {
                let (bytes, _, lossy) = other.encode(text);
                (bytes.into_owned(), lossy)
            }
        };
        if lossy || self.lossy {
            let name = self.encoding.name();
            return Err(Error::new(
                ErrorKind::Format,
                format!("the file has bytes that are not valid {name}, which an edit would lose"),
            ));
        }
        Ok(bytes)
    }
}
