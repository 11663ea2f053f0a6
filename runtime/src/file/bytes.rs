//! Getting a file's bytes into memory: from a path or a stream, unzipped, as ASCII-compatible text.
//!
//! Files are read, not mapped, because a mapped file that another program shortens kills the process.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::{
    Error, ErrorKind, Limits, Result, parallel,
    store::{cell::Cell, memory},
};

/// The original of a source that had to be converted to UTF-8.
pub(crate) struct Transcoded {
    pub(crate) encoding: &'static Encoding,
    pub(crate) original: Vec<u8>,
    /// Some bytes stand for no character, so the text cannot be converted back.
    pub(crate) lossy: bool,
}

fn too_large(what: &str, limit: u64) -> Error {
    Error::new(ErrorKind::Limit, format!("larger than the {what} limit of {limit} bytes"))
}

fn file_limit(limits: &Limits) -> u64 {
    limits.file_size.min(Cell::MAX_SOURCE / 4)
}

pub(crate) fn read_file(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    let file = File::open(path)?;
    let before = file.metadata()?;
    if !before.is_file() || before.len() == 0 || cfg!(not(any(unix, windows))) {
        return read_stream(file, limits);
    }
    if before.len() > file_limit(limits) {
        return Err(too_large("file size", file_limit(limits)));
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

pub(crate) fn read_stream(reader: impl Read, limits: &Limits) -> Result<Vec<u8>> {
    let limit = file_limit(limits);
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit { Err(too_large("file size", limit)) } else { Ok(bytes) }
}

pub(crate) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// The model in a zip archive, and the name of its entry.
#[cfg(feature = "zip")]
pub(crate) fn unzip(archive: &[u8], limits: &Limits) -> Result<(String, Vec<u8>)> {
    let problem = |text: String| Error::new(ErrorKind::Format, text);
    let damaged = |error: &dyn std::error::Error| problem(format!("cannot unzip: {error}"));
    let mut archive =
        zip::ZipArchive::new(io::Cursor::new(archive)).map_err(|error| damaged(&error))?;
    let mut models = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|error| damaged(&error))?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        let mut start = Vec::new();
        entry.take(4096).read_to_end(&mut start).map_err(|error| damaged(&error))?;
        start.retain(|&byte| byte != 0);
        if super::looks_like_model(&start) {
            models.push((index, name));
        }
    }
    let (index, name) = match &models[..] {
        [one] => one.clone(),
        [] => return Err(problem("the zip archive holds no model".into())),
        [(_, first), (_, second), ..] => {
            let [first, second] = [first, second].map(|name| crate::finding::excerpt(name));
            return Err(problem(format!(
                "the zip archive holds several models ({first}, {second}); unpack the one you want"
            )));
        }
    };
    let entry = archive.by_index(index).map_err(|error| damaged(&error))?;
    let (limit, stated) = (limits.unpacked_size.min(Cell::MAX_SOURCE / 4), entry.size());
    if stated > limit {
        return Err(too_large("unpacked size", limit));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(stated as usize + 1).map_err(|_| memory::exhausted())?;
    entry.take(stated + 1).read_to_end(&mut bytes).map_err(|error| damaged(&error))?;
    if bytes.len() as u64 > stated {
        return Err(problem(format!(
            "cannot unzip: it unpacks past its stated size of {stated} bytes"
        )));
    }
    Ok((name, bytes))
}

#[cfg(not(feature = "zip"))]
pub(crate) fn unzip(_: &[u8], _: &Limits) -> Result<(String, Vec<u8>)> {
    Err(Error::new(ErrorKind::Format, "a zip archive; reading it needs the cargo feature `zip`"))
}

pub(crate) fn encoding_named(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        let label = crate::finding::excerpt(label);
        let known = "utf-8, windows-1250, windows-1251, iso-8859-2, shift_jis, gbk or big5";
        Error::new(
            ErrorKind::UnknownName,
            format!("unknown encoding {label}; try one such as {known}"),
        )
    })
}

/// The encoding that the first bytes give away.
pub(crate) fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => Some(UTF_8),
        [0xFF, 0xFE, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Converts the bytes to UTF-8, keeping any byte-order mark.
pub(crate) fn transcode(
    bytes: Vec<u8>,
    encoding: &'static Encoding,
) -> (Vec<u8>, Option<Transcoded>) {
    if encoding == UTF_8 {
        return (bytes, None);
    }
    let (text, lossy) = encoding.decode_without_bom_handling(&bytes);
    (text.into_owned().into_bytes(), Some(Transcoded { encoding, original: bytes, lossy }))
}
