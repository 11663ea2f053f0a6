//! Lines and columns for offsets in the source. LF, CRLF and a lone CR each end a line.

use crate::{finding::Spot, parallel};

const BLOCK: usize = 4096;

pub(crate) struct Lines(Vec<Before>);

/// What lies before an offset.
#[derive(Clone, Copy, Default)]
struct Before {
    lines: u64,
    line_start: usize,
    /// How many more bytes than UTF-16 code units.
    surplus: u64,
}

/// What `source[from..to]` holds.
fn measure(source: &[u8], from: usize, to: usize) -> Before {
    let bytes = &source[from..to];
    let (mut lines, mut last) =
        (memchr::memchr_iter(b'\n', bytes).count(), memchr::memrchr(b'\n', bytes));
    if memchr::memchr(b'\r', bytes).is_some() {
        let next = source[from + 1..].iter();
        // Without a branch, so that the compiler makes vector instructions of it.
        let has_lone = bytes
            .iter()
            .zip(next)
            .fold(0, |found, (&own, &next)| found | u8::from((own == b'\r') & (next != b'\n')));
        let is_lone = |at: &usize| source.get(from + at + 1) != Some(&b'\n');
        if has_lone != 0 || to == source.len() {
            for at in memchr::memchr_iter(b'\r', bytes).filter(is_lone) {
                (lines, last) = (lines + 1, last.max(Some(at)));
            }
        }
    }
    let row = |(row, start): (&[u8], usize)| match row.is_ascii() {
        true => 0,
        false => (start..start + row.len()).map(|at| surplus(source, at)).sum(),
    };
    Before {
        lines: lines as u64,
        line_start: last.map_or(0, |at| from + at + 1),
        surplus: if bytes.is_ascii() {
            0
        } else {
            bytes.chunks(32).zip((from..).step_by(32)).map(row).sum()
        },
    }
}

/// For the character that starts at `at`. A byte that is no UTF-8 is a character of some code page.
fn surplus(source: &[u8], at: usize) -> u64 {
    match source[at..] {
        [0xEF, 0xBB, 0xBF, ..] if at == 0 => 3,
        [0xC2..=0xDF, 0x80..=0xBF, ..] => 1,
        [0xE0..=0xF4, 0x80..=0xBF, 0x80..=0xBF, ..] => 2,
        _ => 0,
    }
}

impl Before {
    fn and(self, next: Self) -> Self {
        Self {
            lines: self.lines + next.lines,
            line_start: self.line_start.max(next.line_start),
            surplus: self.surplus + next.surplus,
        }
    }
}

impl Lines {
    pub(crate) fn new(source: &[u8]) -> Self {
        let counted = parallel::map(parallel::ranges(source.len(), BLOCK << 8), |part| {
            let block = |from: usize| measure(source, from, part.end.min(from + BLOCK));
            part.clone().step_by(BLOCK).map(block).collect::<Vec<_>>()
        });
        let mut blocks = vec![Before::default()];
        for block in counted.into_iter().flatten() {
            blocks.push(blocks[blocks.len() - 1].and(block));
        }
        Self(blocks)
    }

    fn before(&self, source: &[u8], offset: usize) -> Before {
        self.0[offset / BLOCK].and(measure(source, offset / BLOCK * BLOCK, offset))
    }

    /// `joined` counts the lines that ended before `offset` but do not show in the source, and says where the
    /// last of them ended.
    pub(crate) fn spot(&self, source: &[u8], offset: usize, joined: (u64, usize)) -> Spot {
        let offset = offset.min(source.len());
        self.spot_after(source, offset, self.before(source, offset), joined)
    }

    /// The spots of offsets that are in order and close together.
    #[cfg(feature = "xml")]
    pub(crate) fn spots(
        &self,
        source: &[u8],
        offsets: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = Spot> {
        let mut last: Option<(usize, Before)> = None;
        offsets.map(move |offset| {
            let near = last.map(|(from, before)| before.and(measure(source, from, offset)));
            let here = last.insert((offset, near.unwrap_or_else(|| self.before(source, offset)))).1;
            self.spot_after(source, offset, here, (0, 0))
        })
    }

    fn spot_after(&self, source: &[u8], offset: usize, here: Before, joined: (u64, usize)) -> Spot {
        let start = here.line_start.max(joined.1);
        let surplus = match offset - start {
            _ if here.surplus == self.0[start / BLOCK].surplus => 0,
            ..BLOCK => measure(source, start, offset).surplus,
            _ => here.surplus - self.before(source, start).surplus,
        };
        let bytes = (offset - start) as u64;
        Spot {
            line: here.lines + joined.0 + 1,
            column: bytes + 1,
            utf16_column: bytes.saturating_sub(surplus) + 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last(source: &[u8]) -> (u64, u64, u64) {
        let spot = Lines::new(source).spot(source, source.len() - 1, (0, 0));
        (spot.line, spot.column, spot.utf16_column)
    }

    #[test]
    fn every_line_ending_counts_once_also_across_blocks() {
        for ending in ["\n", "\r\n", "\r"] {
            let first = "x".repeat(BLOCK - 1);
            let source = format!("{first}{ending}ab{ending}cd");
            assert_eq!(last(source.as_bytes()), (3, 2, 2), "{ending:?}");
        }
    }

    #[test]
    fn a_column_is_counted_in_bytes_and_in_utf16() {
        assert_eq!(last("ü\nü壁🏠x".as_bytes()), (2, 10, 5));
        assert_eq!(last("\u{feff}ax".as_bytes()), (1, 5, 2));
        assert_eq!(last(b"T\xFCrx"), (1, 4, 4));
        assert_eq!(last(("壁".repeat(BLOCK) + "x").as_bytes()), (1, 12289, 4097));
    }
}
