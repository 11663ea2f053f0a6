//! Text that is not in UTF-8: telling its encoding, converting it, and converting it back.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::{Error, ErrorKind, Result, message::excerpt};

/// The original of a source that had to be converted to UTF-8.
#[derive(Clone)]
pub(crate) struct Transcoded {
    pub(crate) encoding: &'static Encoding,
    pub(crate) original: Vec<u8>,
    /// Some bytes stand for no character, so the text cannot be converted back.
    pub(crate) lossy: bool,
}

pub(crate) fn encoding_named(label: &str) -> Result<&'static Encoding> {
    // Windows knows its code pages by number, and the Encoding Standard has only some of those names.
    let lower = label.trim().to_ascii_lowercase();
    let number = ["cp", "windows", "ms"].iter().find_map(|prefix| lower.strip_prefix(prefix));
    let standard = match number.unwrap_or(&lower).trim_start_matches(['-', '_']) {
        "874" => "windows-874".into(),
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "949" => "euc-kr".into(),
        "950" => "big5".into(),
        "65001" => "utf-8".into(),
        page if page.starts_with("125") => format!("windows-{page}"),
        _ => lower.clone(),
    };
    Encoding::for_label_no_replacement(standard.as_bytes()).ok_or_else(|| {
        let label = excerpt(label);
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

/// A text file as editors and shells save it: in UTF-8 or UTF-16, with or without a byte-order mark.
pub fn plain_text(bytes: &[u8]) -> String {
    marked_encoding(bytes).unwrap_or(UTF_8).decode(bytes).0.into_owned()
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

impl Transcoded {
    pub(crate) fn encode(&self, text: &str) -> Result<Vec<u8>> {
        let (bytes, lossy) = match self.encoding {
            utf16 if utf16 == UTF_16LE => {
                (text.encode_utf16().flat_map(u16::to_le_bytes).collect(), false)
            }
            utf16 if utf16 == UTF_16BE => {
                (text.encode_utf16().flat_map(u16::to_be_bytes).collect(), false)
            }
            other => {
                let (bytes, _, lossy) = other.encode(text);
                (bytes.into_owned(), lossy)
            }
        };
        if lossy || self.lossy {
            let name = self.encoding.name();
            return Err(Error::new(
                ErrorKind::Format,
                format!("the file has bytes that are not valid {name}, which an edit would lose"),
            ));
        }
        Ok(bytes)
    }
}
