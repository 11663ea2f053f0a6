//! Schema texts.

use std::{fs, path::Path};

use crate::Error;

/// The text of one schema file.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    /// Whether NUL or Ctrl-Z followed the text.
    pub(crate) is_padded: bool,
}

impl Source {
    /// Reads a file. It may be in UTF-8, UTF-16 or Latin-1, with a byte-order mark and any line ending.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let bytes = fs::read(path).map_err(Error::io(path))?;
        Ok(Self::new(path.display().to_string(), &decode(&bytes)))
    }

    /// Reads a file, or each `.exp` file in a folder at any depth, in the order of their paths.
    pub fn read_all(path: impl AsRef<Path>) -> Result<Vec<Self>, Error> {
        let path = path.as_ref();
        if !path.is_dir() {
            return Ok(vec![Self::read(path)?]);
        }
        let (mut files, mut pending) = (Vec::new(), vec![path.to_owned()]);
        while let Some(folder) = pending.pop() {
            for entry in fs::read_dir(&folder).map_err(Error::io(&folder))? {
                let entry = entry.map_err(Error::io(&folder))?;
                let name = entry.file_name().to_string_lossy().to_lowercase();
                // A link to a folder is not followed, since it may lead back here.
                match entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    _ if name.starts_with('.') => {}
                    true => pending.push(entry.path()),
                    false => files.extend(name.ends_with(".exp").then(|| entry.path())),
                }
            }
        }
        if files.is_empty() {
            return Err(Error::Usage(format!("{}: the folder holds no .exp file", path.display())));
        }
        files.sort();
        files.iter().map(Self::read).collect()
    }

    /// A text in memory. Diagnostics give `name` as its file.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let (text, padding) = (text.trim_start_matches('\u{feff}'), ['\0', '\u{1a}']);
        let end = text
            .trim_end_matches(|symbol: char| symbol.is_whitespace() || padding.contains(&symbol))
            .len();
        let cut = text[end..].find(padding).map(|len| end + len);
        let (text, is_padded) = (&text[..cut.unwrap_or(text.len())], cut.is_some());
        Self { name: name.into(), text: text.replace("\r\n", "\n").replace('\r', "\n"), is_padded }
    }

    /// The text, with LF line endings.
    pub fn text(&self) -> &str {
        &self.text
    }
}

fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>(),
        )
    };
    match bytes {
        [0xFF, 0xFE, ..] | [1..=127, 0, 1..=127, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=127, 0, 1..=127, ..] => utf16(u16::from_be_bytes),
        _ => bytes.utf8_chunks().fold(String::new(), |mut text, chunk| {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|&latin1| char::from(latin1)));
            text
        }),
    }
}
