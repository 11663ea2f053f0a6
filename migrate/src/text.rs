//! The text of the new file.

use std::{fmt::Write, io};

use expressly_runtime::{__private::records::extras, AnyModel, Instance, Result};
use rayon::prelude::*;

use crate::{
    note::Outcome,
    work::{Fate, Work},
};

/// Every instance in the order of the source, then the new ones.
pub(crate) fn file(work: &mut Work<'_>) -> Result<String> {
    let mut blank = Vec::new();
    let (mut empty, level) =
        (AnyModel::new(work.plan.to), &work.source.header().implementation_level);
    // Records that are copied may use what only edition 3 has.
    if level.starts_with("4;") {
        empty.edit_header(|header| header.implementation_level.clone_from(level));
    }
    empty.write(&mut blank)?;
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

/// Notes what the source holds besides a model.
pub(crate) fn note_extras(work: &mut Work<'_>) {
    for what in extras(work.source) {
        let what = what[..1].to_uppercase() + &what[1..];
        work.notes.add(
            Outcome::Lost,
            what,
            "stands outside the data, and is not carried over",
            None,
        );
    }
}
