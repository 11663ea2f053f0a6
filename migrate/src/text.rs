//! The text of the new file.

use std::{fmt::Write, io};

use expressly_runtime::{AnyModel, Instance, Result};
use rayon::prelude::*;

use crate::{
    note::Outcome,
    work::{Fate, Work},
};

/// Every instance in the order of the source, then the new ones.
pub(crate) fn file(work: &mut Work<'_>) -> Result<String> {
    let mut blank = Vec::new();
    AnyModel::new(work.plan.to).write(&mut blank)?;
    let mut out = String::from_utf8_lossy(&blank).into_owned();
    let closing = out.split_off(out.rfind("ENDSEC;").unwrap_or(out.len()));
    let rewritten = |number: u64, out: &mut String| {
        if let (Some(Fate::Is(record)), Some(draft)) =
            (work.fates.get(&number), work.drafts.get(&number))
        {
            draft.write(record, out);
        }
    };
    let write = |chunk: &[Instance<'_>]| {
        let mut out = String::new();
        for instance in chunk {
            match work.fates.contains_key(&instance.number()) {
                true => rewritten(instance.number(), &mut out),
                false => _ = writeln!(out, "{instance}"),
            }
        }
        out
    };
    let all: Vec<Instance> = work.source.instances().collect();
    // In batches, so that little of the text exists twice.
    for batch in all.chunks(1 << 16) {
        out.extend(batch.par_chunks(1 << 11).map(write).collect::<Vec<_>>());
    }
    (work.first_new..).take(work.made.len()).for_each(|number| rewritten(number, &mut out));
    out.extend([std::mem::take(&mut work.emitted), closing]);
    Ok(out)
}

/// Whether the model's text has no raw bytes, whose meaning depends on a code page.
pub(crate) fn is_ascii(model: &AnyModel) -> bool {
    struct Sieve;
    impl io::Write for Sieve {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            bytes.is_ascii().then_some(bytes.len()).ok_or(io::ErrorKind::InvalidData.into())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    model.write(Sieve).is_ok()
}

/// Notes what stands before the data of the source, and is not part of a model.
pub(crate) fn note_extras(work: &mut Work<'_>) {
    const CARRIED: [&str; 6] =
        ["ISO-10303-21", "HEADER", "FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA", "ENDSEC"];
    // Writing ends with an error when the buffer is full.
    let mut start = io::Cursor::new(vec![0; 1 << 18].into_boxed_slice());
    _ = work.source.write(&mut start);
    let text = String::from_utf8_lossy(&start.get_ref()[..start.position() as usize]);
    let (mut rest, mut is_at_start) = (&*text, true);
    while let Some(first) = rest.chars().next() {
        let end_of = |closer: &str, from: usize| {
            rest[from..].find(closer).map_or(rest.len(), |at| from + at + closer.len())
        };
        let length = match first {
            '\'' => end_of("'", 1),
            '/' if rest.starts_with("/*") => end_of("*/", 2),
            'A'..='Z' | '!' if is_at_start => {
                let length =
                    rest.find(|own: char| !own.is_ascii_alphanumeric() && !"!_-".contains(own));
                let word = &rest[..length.unwrap_or(rest.len())];
                if word == "DATA" || word.starts_with("END-ISO") {
                    return;
                } else if !CARRIED.contains(&word) {
                    work.notes.add(
                        Outcome::Lost,
                        word,
                        "stands outside the data, and is not carried over",
                        None,
                    );
                }
                is_at_start = false;
                word.len()
            }
            _ => {
                is_at_start = first == ';' || is_at_start && !"<#@".contains(first);
                first.len_utf8()
            }
        };
        rest = &rest[length..];
    }
}
