//! Getting a file's bytes into memory: from a path or a stream.
//!
//! Files are read, not mapped, because a mapped file that another program shortens kills the process.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use crate::{
    Error, ErrorKind, Limits, Result, parallel,
    store::{cell::Cell, memory},
};

fn file_limit(limits: &Limits) -> u64 {
    limits.file_size.min(Cell::MAX_SOURCE / 4)
}

pub(super) fn read_file(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    let file = File::open(path)?;
    let before = file.metadata()?;
    if !before.is_file() || before.len() == 0 || cfg!(not(any(unix, windows))) {
        return read_stream(file, limits);
    }
    if before.len() > file_limit(limits) {
        return Err(Limits::too_large("file size", file_limit(limits)));
    }
    // A piece is a whole huge page, unless that would leave a small file to one thread.
    let size = if before.len() < 8 << 20 { 1 << 18 } else { 2 << 20 };
    let mut bytes =
        memory::zeroed(usize::try_from(before.len()).map_err(|_| memory::exhausted())?)?;
    let pieces = bytes.chunks_mut(size).zip((0..).step_by(size)).collect();
    let read = parallel::map(pieces, |(piece, offset)| At(&file, offset).read_exact(piece));
    let after = file.metadata()?;
    if after.len() != before.len() || after.modified().ok() != before.modified().ok() {
        return Err(Error::new(ErrorKind::Io, "the file changed while it was being read"));
    }
    read.into_iter().collect::<io::Result<()>>()?;
    Ok(bytes)
}

/// Reads a file from an offset, without moving the position that other threads share.
struct At<'a>(&'a File, u64);

impl Read for At<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let count = std::os::unix::fs::FileExt::read_at(self.0, buffer, self.1)?;
        #[cfg(windows)]
        let count = std::os::windows::fs::FileExt::seek_read(self.0, buffer, self.1)?;
        #[cfg(not(any(unix, windows)))]
        let count = self.0.read(buffer)?;
        self.1 += count as u64;
        Ok(count)
    }
}

pub(super) fn read_stream(reader: impl Read, limits: &Limits) -> Result<Vec<u8>> {
    let limit = file_limit(limits);
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit { Err(Limits::too_large("file size", limit)) } else { Ok(bytes) }
}
