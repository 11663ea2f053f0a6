//! Where results go: standard output, or a file that is replaced in one step.

use std::{
    io::{self, BufWriter, Write},
    path::Path,
};

use anstream::{AutoStream, StripStream};
use anyhow::{Context, Result, ensure};
use expressly_runtime::replace_file;

/// Standard output that swallows everything once its reader has gone, as `head` does. The command
/// then ends quietly, with the exit code that it would have had.
struct Tolerant<W>(W, bool);

impl<W: Write> Tolerant<W> {
    fn forgive<T>(
        &mut self,
        act: impl FnOnce(&mut W) -> io::Result<T>,
        instead: T,
    ) -> io::Result<T> {
        match (!self.1).then(|| act(&mut self.0)) {
            Some(Err(error)) if error.kind() == io::ErrorKind::BrokenPipe => self.1 = true,
            Some(result) => return result,
            None => {}
        }
        Ok(instead)
    }
}

impl<W: Write> Write for Tolerant<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.forgive(|out| out.write_all(bytes), ()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.forgive(W::flush, ())
    }
}

fn to_stdout(stream: impl Write, produce: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, Tolerant(stream, false));
    produce(&mut out)?;
    out.flush().context("cannot write to standard output")
}

/// A report must not take the place of the model that it is about.
pub fn ensure_distinct(written: &Path, read: &Path) -> Result<()> {
    let is_same = written
        .canonicalize()
        .is_ok_and(|written| read.canonicalize().is_ok_and(|read| read == written));
    ensure!(!is_same, "{} is an input, and would be overwritten", written.display());
    Ok(())
}

/// Writes bytes as they are.
pub fn write(
    file: Option<&Path>,
    produce: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    match file.filter(|file| *file != Path::new("-")) {
        Some(file) => replace_file(file, |out| produce(out))
            .with_context(|| format!("cannot write {}", file.display())),
        None => to_stdout(io::stdout().lock(), produce),
    }
}

/// Writes text with styles in it, which only a terminal that wants colour gets.
pub fn write_styled(
    file: Option<&Path>,
    produce: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    match file.filter(|file| *file != Path::new("-")) {
        None => to_stdout(AutoStream::auto(io::stdout().lock()), produce),
        file => {
            let mut plain = StripStream::new(Vec::new());
            produce(&mut plain)?;
            write(file, |out| Ok(out.write_all(&plain.into_inner())?))
        }
    }
}
