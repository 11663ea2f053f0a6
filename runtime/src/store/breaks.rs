//! Line breaks that fell inside tokens. The store's text is without them, so that a token is one run of bytes.

use std::{
    io::{self, Write},
    ops::Range,
};

#[derive(Clone, Default)]
pub(crate) struct Breaks {
    /// Each CR or LF that was taken out, with the offset of the byte that followed it.
    bytes: Vec<(usize, u8)>,
    /// The same offsets, once for each line that ended there.
    ends: Vec<usize>,
}

impl Breaks {
    /// Notes a run of line breaks, after all those noted so far.
    pub(crate) fn add(&mut self, offset: usize, run: &[u8]) {
        for (at, &byte) in run.iter().enumerate() {
            self.bytes.push((offset, byte));
            self.ends.extend((!run[at..].starts_with(b"\r\n")).then_some(offset));
        }
    }

    /// How many of their lines end before `offset`, and where the last of those ends.
    pub(crate) fn before(&self, offset: usize) -> (u64, usize) {
        let count = self.ends.partition_point(|&end| end <= offset);
        (count as u64, self.ends[..count].last().copied().unwrap_or(0))
    }

    /// Writes a part of the text as the file had it.
    pub(crate) fn write(
        &self,
        text: &[u8],
        part: Range<usize>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let first = self.bytes.partition_point(|&(offset, _)| offset < part.start);
        let mut done = part.start;
        for &(offset, byte) in self.bytes[first..].iter().take_while(|own| own.0 < part.end) {
            out.write_all(&text[done..offset])?;
            out.write_all(&[byte])?;
            done = offset;
        }
        out.write_all(&text[done..part.end])
    }
}
