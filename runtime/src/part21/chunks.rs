//! Reading the data section in parallel, straight into the store's arrays.
//!
//! Chunks start at guessed record boundaries. Counting delimiters bounds what each can hold, so
//! each gets its own slices and nothing is copied afterwards. A guess is right if the chunk
//! before it ends exactly there; otherwise that chunk is read again, on to the next good guess.

use super::{
    records::{Records, Stop, Summary},
    too_deep,
    values::Parser,
};
use crate::{
    Error, ErrorKind, Result, parallel,
    schema::shape::{MAX_COMBINATIONS, Shapes},
    store::{
        Store,
        cell::{Cell, Head, Place},
        computed::CONSTRUCTED,
        memory,
    },
    token::scan,
};

#[derive(Clone, Copy, Default)]
pub(super) struct Capacity {
    pub(super) cells: usize,
    records: usize,
}

/// Every value follows a `(` or a `,`, and every record has a `=`.
pub(super) fn capacity(text: &[u8]) -> Capacity {
    let mut total = Capacity::default();
    // Lanes of byte-wide sums are what the compiler turns into vector instructions.
    let (rows, rest) = text.as_chunks::<32>();
    for block in rows.chunks(255) {
        let (mut cells, mut records) = ([0u8; 32], [0u8; 32]);
        for row in block {
            for lane in 0..32 {
                cells[lane] += u8::from(row[lane] | 4 == b',');
                records[lane] += u8::from(row[lane] == b'=');
            }
        }
        total.cells += cells.iter().map(|&count| usize::from(count)).sum::<usize>();
        total.records += records.iter().map(|&count| usize::from(count)).sum::<usize>();
    }
    total.cells += rest.iter().filter(|byte| matches!(byte, b'(' | b',')).count();
    total.records += rest.iter().filter(|&&byte| byte == b'=').count();
    total
}

/// The start of each chunk, then the end of the text.
fn boundaries(text: &[u8], start: usize, size: usize) -> Vec<usize> {
    let mut found = vec![start];
    while let from = found[found.len() - 1].saturating_add(size)
        && from < text.len()
    {
        let mut candidates = memchr::memchr_iter(b';', &text[from..])
            .map(|at| scan::spaces_end(text, from + at + 1));
        let Some(next) = candidates.find(|&at| scan::starts_record(text, at)) else { break };
        found.push(next);
    }
    found.push(text.len());
    found
}

struct Slices<'a> {
    cells: &'a mut [Cell],
    heads: &'a mut [Head],
    places: &'a mut [Place],
}

impl<'a> Slices<'a> {
    fn take(&mut self, cells: usize, records: usize) -> Self {
        Self {
            cells: self.cells.split_off_mut(..cells).unwrap_or_default(),
            heads: self.heads.split_off_mut(..records).unwrap_or_default(),
            places: self.places.split_off_mut(..records).unwrap_or_default(),
        }
    }
}

/// Reads from `start` to the end. Returns each chunk's summary, with the index of its first record.
pub(super) fn read(
    store: &mut Store,
    start: usize,
    chunk_size: usize,
) -> Result<Vec<(usize, Summary)>> {
    let scope = store.scope;
    let (text, limits) = (scan::without_padding(&store.text), store.limits);
    let shapes: &Shapes = &store.shapes;
    let start = start.min(text.len());
    let starts = boundaries(text, start, chunk_size);
    let sizes =
        parallel::map(starts.windows(2).collect(), |span| capacity(&text[span[0]..span[1]]));
    let mut bases = vec![Capacity::default()];
    for size in &sizes {
        let last = bases[bases.len() - 1];
        bases.push(Capacity {
            cells: last.cells + size.cells,
            records: last.records + size.records,
        });
    }
    let total = bases[sizes.len()];
    if total.cells >= u32::MAX as usize || total.records >= CONSTRUCTED as usize {
        return Err(Error::new(
            ErrorKind::Limit,
            "more than the limit of 2^32 values or 2^31 instances",
        ));
    }
    let (cells, heads, places) = (&mut store.cells, &mut store.heads, &mut store.places);
    (*cells, *heads, *places) = (
        memory::zeroed(total.cells)?,
        memory::zeroed(total.records)?,
        memory::zeroed(total.records)?,
    );

    let run = |chunk: usize, Slices { cells, heads, places }: Slices, stops: &[usize]| {
        let mut parser =
            Parser::new(text, Some(scope), limits.nesting(), cells, bases[chunk].cells);
        parser.is_edition_3 = store.origin.is_edition_3;
        Records { parser, scope, shapes, heads, places, summary: Summary::default() }
            .run(starts[chunk], stops)
    };
    let mut all = Slices { cells, heads, places };
    let jobs = sizes.iter().map(|size| all.take(size.cells, size.records)).enumerate().collect();
    let outcomes =
        parallel::map(jobs, |(chunk, slices)| run(chunk, slices, &starts[chunk + 1..=chunk + 1]));

    let (mut summaries, mut reached) = (Vec::new(), start);
    for (chunk, mut outcome) in outcomes.into_iter().enumerate() {
        if starts[chunk] < reached {
            continue;
        }
        let base = bases[chunk];
        if matches!(outcome, Err(Stop::Overrun)) {
            let mut rest = Slices { cells, heads, places };
            rest.take(base.cells, base.records);
            outcome = run(chunk, rest, &starts[chunk + 1..]);
            if let Ok(summary) = &outcome {
                let end = bases[starts.partition_point(|&start| start < summary.end)];
                cells[summary.cells.end..end.cells].fill(Cell::UNSET);
                heads[base.records + summary.records..end.records].fill(Head::default());
                places[base.records + summary.records..end.records].fill(Place::default());
            }
        }
        let summary = outcome.map_err(|stop| match stop {
            Stop::TooDeep(at) => too_deep(text, &store.origin, &limits, at),
            Stop::TooManyCombinations => Error::new(
                ErrorKind::Limit,
                format!("complex instances combine entities in more than the limit of {MAX_COMBINATIONS} ways"),
            ),
            Stop::Overrun => Error::new(ErrorKind::Format, "the data section cannot be divided into records"),
        })?;
        reached = summary.end;
        summaries.push((base.records, summary));
    }
    Ok(summaries)
}
