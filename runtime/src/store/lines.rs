//! Lines and columns for offsets in the source. LF, CRLF and a lone CR each end a line.

use crate::parallel;

const BLOCK: usize = 2048;

/// For each block of the source: the line that it starts in, and where that line starts.
pub(crate) struct Lines(Vec<(u64, usize)>);

/// How many lines end in `source[from..to]`, and where the last of them ends.
fn ends(source: &[u8], from: usize, to: usize) -> (u64, Option<usize>) {
    let bytes = &source[from..to];
    let lone = |at: &usize| source.get(from + at + 1) != Some(&b'\n');
    let (mut count, mut last) =
        (memchr::memchr_iter(b'\n', bytes).count(), memchr::memrchr(b'\n', bytes));
    for at in memchr::memchr_iter(b'\r', bytes).filter(lone) {
        (count, last) = (count + 1, last.max(Some(at)));
    }
    (count as u64, last.map(|at| from + at + 1))
}

impl Lines {
    pub(crate) fn new(source: &[u8]) -> Self {
        let counted = parallel::map(parallel::ranges(source.len(), BLOCK << 8), |part| {
            let block = |from: usize| ends(source, from, part.end.min(from + BLOCK));
            part.clone().step_by(BLOCK).map(block).collect::<Vec<_>>()
        });
        let mut blocks = vec![(1, 0)];
        for (count, last) in counted.into_iter().flatten() {
            let (line, start) = blocks[blocks.len() - 1];
            blocks.push((line + count, last.unwrap_or(start)));
        }
        Self(blocks)
    }

    pub(crate) fn position(&self, source: &[u8], offset: usize) -> (u64, u64) {
        let offset = offset.min(source.len());
        let (line, start) = self.0[offset / BLOCK];
        let (count, last) = ends(source, offset / BLOCK * BLOCK, offset);
        (line + count, (offset - last.unwrap_or(start)) as u64 + 1)
    }
}

/// The line of one offset, without an index.
pub(crate) fn line_of(source: &[u8], offset: usize) -> u64 {
    ends(source, 0, offset.min(source.len())).0 + 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_ending_counts_once_also_across_blocks() {
        for ending in ["\n", "\r\n", "\r"] {
            let first = "x".repeat(BLOCK - 1);
            let source = format!("{first}{ending}ab{ending}cd");
            let position =
                Lines::new(source.as_bytes()).position(source.as_bytes(), source.len() - 1);
            assert_eq!(position, (3, 2), "{ending:?}");
        }
    }
}
