//! Strings and binaries as ISO 10303-21 encodes them (6.4.3 and 6.4.6).

use std::fmt::Write;

use encoding_rs::{
    Encoding, ISO_8859_2, ISO_8859_3, ISO_8859_4, ISO_8859_5, ISO_8859_6, ISO_8859_7, ISO_8859_8,
    WINDOWS_1252, WINDOWS_1254,
};

use super::scan::is_directive;

/// A way in which a string departs from the standard, worst last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Flaw {
    RawUtf8,
    Control,
    SurrogatePair,
    RawCodePage,
    LowerCase,
    EmptyEscape,
    LoneApostrophe,
    NoCharacter,
    LoneBackslash,
    BrokenEscape,
}

impl Flaw {
    /// Whether the text is in doubt or every edition of the standard forbids the form.
    pub(crate) fn is_error(self) -> bool {
        self > Self::RawCodePage
    }

    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::RawUtf8 => "has non-ASCII text that is not escaped as \\X2\\",
            Self::Control => "has a control character that is not escaped as \\X\\",
            Self::SurrogatePair => "has a surrogate pair in \\X2\\, where \\X4\\ belongs",
            Self::RawCodePage => {
                "has bytes that are neither ASCII nor UTF-8, taken as Windows-1252 \
                 (name another code page with --encoding)"
            }
            Self::LowerCase => "has an escape in lower case",
            Self::EmptyEscape => "has an escape with no characters in it",
            Self::LoneApostrophe => "has an apostrophe that is not doubled",
            Self::NoCharacter => "has an escape that stands for no character",
            Self::BrokenEscape => "has an escape that is malformed or not closed",
            Self::LoneBackslash => "has a backslash that is not doubled",
        }
    }
}

pub(crate) struct Decoded {
    pub(crate) text: String,
    /// The worst flaw. Whatever cannot be decoded is kept as it stands.
    pub(crate) flaw: Option<Flaw>,
}

/// Whether a string has only ASCII and the usual escapes, all flawless. It spares most strings
/// being decoded while the file is read.
pub(crate) fn is_regular(mut raw: &[u8]) -> bool {
    let is_digit = |digit: &u8| matches!(digit, b'0'..=b'9' | b'A'..=b'F');
    loop {
        raw = match raw {
            [] => return true,
            [b'\\', b'X', b'2', b'\\', rest @ ..] => {
                let (digits, rest) =
                    rest.split_at(rest.iter().take_while(|digit| is_digit(digit)).count());
                // A surrogate starts with D.
                let is_sound = !digits.is_empty()
                    && digits.chunks(4).all(|code| code.len() == 4 && code[0] != b'D');
                let Some(rest) = rest.strip_prefix(b"\\X0\\").filter(|_| is_sound) else {
                    return false;
                };
                rest
            }
            [b'\\', b'X', b'\\', high, low, rest @ ..] if is_digit(high) && is_digit(low) => rest,
            [b'\\', b'\\', rest @ ..] | [b'\'', b'\'', rest @ ..] => rest,
            [b' '..=b'&' | b'('..=b'[' | b']'..=b'~', rest @ ..] => rest,
            _ => return false,
        };
    }
}

/// Decodes what stands between a string's apostrophes.
pub(crate) fn decode(raw: &[u8]) -> Decoded {
    if let Some(text) = decode_usual(raw) {
        return Decoded { text, flaw: None };
    }
    let decoded = decode_with(raw, true);
    // From a writer that does not double backslashes, `\N\` is more likely a folder.
    if decoded.flaw == Some(Flaw::LoneBackslash) { decode_with(raw, false) } else { decoded }
}

/// A string whose only escapes are flawless ones of `\X2\`, as most writers make them.
fn decode_usual(mut raw: &[u8]) -> Option<String> {
    let digit = |byte: u8| char::from(byte).to_digit(16).filter(|_| !byte.is_ascii_lowercase());
    let mut text = String::with_capacity(raw.len());
    loop {
        raw = match raw {
            [] => return Some(text),
            [plain @ (b' '..=b'&' | b'('..=b'[' | b']'..=b'~'), rest @ ..] => {
                text.push(char::from(*plain));
                rest
            }
            _ => {
                let mut rest = raw.strip_prefix(b"\\X2\\")?;
                loop {
                    let code = rest
                        .split_off(..4)?
                        .iter()
                        .try_fold(0, |code, &own| Some(code << 4 | digit(own)?));
                    text.push(char::from_u32(code?)?);
                    if let Some(rest) = rest.strip_prefix(b"\\X0\\") {
                        break rest;
                    }
                }
            }
        };
    }
}

fn decode_with(raw: &[u8], has_directives: bool) -> Decoded {
    // Line breaks are not part of the data, wherever they fall (5.6).
    let joined: Vec<u8>;
    let mut raw = raw;
    if memchr::memchr2(b'\n', b'\r', raw).is_some() {
        joined = raw.iter().copied().filter(|byte| !matches!(byte, b'\n' | b'\r')).collect();
        raw = &joined;
    }
    let mut out = Decoded { text: String::with_capacity(raw.len()), flaw: None };
    let text = match str::from_utf8(raw) {
        Ok(text) => text.into(),
        Err(_) => {
            out.note(Flaw::RawCodePage);
            WINDOWS_1252.decode_without_bom_handling(raw).0
        }
    };
    let (mut rest, mut page) = (&*text, b'A');
    while let Some(character) = rest.chars().next() {
        let used = match character {
            '\\' if has_directives && is_directive(rest.as_bytes(), 0) => 3,
            '\\' => out.escape(rest.as_bytes(), &mut page),
            '\'' if rest.starts_with("''") => out.push('\'', None, 2),
            '\'' => out.push('\'', Some(Flaw::LoneApostrophe), 1),
            ' '..='~' => {
                let len = rest
                    .bytes()
                    .take_while(|byte| matches!(byte, b' '..=b'&' | b'('..=b'[' | b']'..=b'~'))
                    .count();
                out.text.push_str(&rest[..len]);
                len
            }
            '\0'..='\x7f' => out.push(character, Some(Flaw::Control), 1),
            _ => out.push(character, Some(Flaw::RawUtf8), character.len_utf8()),
        };
        rest = &rest[used..];
    }
    out
}

fn hex(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |value, &digit| Some(value << 4 | char::from(digit).to_digit(16)?))
}

impl Decoded {
    fn note(&mut self, flaw: Flaw) {
        self.flaw = self.flaw.max(Some(flaw));
    }

    fn push(&mut self, character: char, flaw: Option<Flaw>, used: usize) -> usize {
        self.text.push(character);
        self.flaw = self.flaw.max(flaw);
        used
    }

    /// Decodes the escape at the start of `rest`, and returns its length.
    fn escape(&mut self, rest: &[u8], page: &mut u8) -> usize {
        match rest[1..] {
            [b'\\', ..] => self.push('\\', None, 2),
            [b'S', b'\\', low @ b' '..=b'~', ..] => {
                let character = upper_half(*page, low + 128);
                let flaw = character.is_none().then_some(Flaw::NoCharacter);
                // Some writers double the apostrophe here as well.
                let apostrophes =
                    rest[3..].iter().take(64).take_while(|&&byte| byte == b'\'').count();
                let used = if apostrophes > 0 && apostrophes % 2 == 0 { 5 } else { 4 };
                self.push(character.unwrap_or(char::REPLACEMENT_CHARACTER), flaw, used)
            }
            [b'P', letter @ b'A'..=b'I', b'\\', ..] => {
                *page = letter;
                4
            }
            [b'X', b'\\', high, low, ..] if let Some(code) = hex(&[high, low]) => {
                let lower = high.is_ascii_lowercase() || low.is_ascii_lowercase();
                self.push(char::from(code as u8), lower.then_some(Flaw::LowerCase), 5)
            }
            [b'X' | b'x', b'2', b'\\', ..] => self.wide(rest, 4),
            [b'X' | b'x', b'4', b'\\', ..] => self.wide(rest, 8),
            [b'X', b'\\', ..] => self.push('\\', Some(Flaw::BrokenEscape), 1),
            _ => self.push('\\', Some(Flaw::LoneBackslash), 1),
        }
    }

    /// Decodes `\X2\` or `\X4\` with its groups of `width` digits.
    fn wide(&mut self, rest: &[u8], width: usize) -> usize {
        let count = rest[4..].iter().take_while(|digit| digit.is_ascii_hexdigit()).count();
        let (digits, after) = rest[4..].split_at(count);
        let closed = after.get(..4).is_some_and(|end| end.eq_ignore_ascii_case(b"\\X0\\"));
        if count % width != 0 || !(closed || after.is_empty()) {
            return self.push('\\', Some(Flaw::BrokenEscape), 1);
        }
        let used = 4 + count + if closed { 4 } else { 0 };
        let flaws = [
            (!closed, Flaw::BrokenEscape),
            (count == 0, Flaw::EmptyEscape),
            (rest[..used].iter().any(u8::is_ascii_lowercase), Flaw::LowerCase),
        ];
        flaws.iter().filter(|(found, _)| *found).for_each(|&(_, flaw)| self.note(flaw));
        let mut codes = digits.chunks(width).filter_map(hex).peekable();
        while let Some(mut code) = codes.next() {
            if width == 4
                && (0xD800..0xDC00).contains(&code)
                && let Some(low) = codes.next_if(|low| (0xDC00..0xE000).contains(low))
            {
                code = 0x1_0000 + ((code - 0xD800) << 10) + (low - 0xDC00);
                self.note(Flaw::SurrogatePair);
            }
            let character = char::from_u32(code);
            self.push(
                character.unwrap_or(char::REPLACEMENT_CHARACTER),
                character.is_none().then_some(Flaw::NoCharacter),
                0,
            );
        }
        used
    }
}

/// The character that `byte` stands for in the part of ISO 8859 that `\P?\` chose.
fn upper_half(page: u8, byte: u8) -> Option<char> {
    // The two Windows pages equal parts 1 and 9 from 0xA0 up.
    let pages: [&Encoding; 9] = [
        WINDOWS_1252,
        ISO_8859_2,
        ISO_8859_3,
        ISO_8859_4,
        ISO_8859_5,
        ISO_8859_6,
        ISO_8859_7,
        ISO_8859_8,
        WINDOWS_1254,
    ];
    let page = pages[usize::from(page - b'A')];
    page.decode_without_bom_handling_and_without_replacement(&[byte])?.chars().next()
}

/// Encodes text to stand between apostrophes, in printable ASCII.
pub(crate) fn encode(text: &str, out: &mut String) {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'&' | b'('..=b'[' | b']'..=b'~')) {
        return out.push_str(text);
    }
    let mut open = 0;
    for character in text.chars() {
        let width = match character {
            ' '..='~' => 0,
            '\0'..='\u{ffff}' => 4,
            _ => 8,
        };
        if width != open {
            out.push_str(if open == 0 { "" } else { "\\X0\\" });
            out.push_str(["", "\\X2\\", "\\X4\\"][width / 4]);
            open = width;
        }
        match character {
            '\'' | '\\' => out.extend([character; 2]),
            _ if width == 0 => out.push(character),
            _ => _ = write!(out, "{:0width$X}", u32::from(character)),
        }
    }
    out.push_str(if open == 0 { "" } else { "\\X0\\" });
}

/// The inside of a binary literal without line breaks and print directives.
fn binary_digits(raw: &[u8]) -> impl Iterator<Item = u8> + Clone {
    let is_layout = |at: usize| {
        matches!(raw[at], b'\r' | b'\n')
            || (at.saturating_sub(2)..=at).any(|at| is_directive(raw, at))
    };
    (0..raw.len()).filter(move |&at| !is_layout(at)).map(|at| raw[at])
}

/// Whether this is the inside of a well-formed binary literal, letter case aside.
pub(crate) fn is_binary(raw: &[u8]) -> bool {
    let mut digits = binary_digits(raw);
    digits.clone().all(|byte| byte.is_ascii_hexdigit())
        && matches!((digits.next(), digits.next()), (Some(b'0'), _) | (Some(b'1'..=b'3'), Some(_)))
}

/// The bits of a binary literal, whose first digit counts the unused leading bits.
pub(crate) fn decode_binary(raw: &[u8]) -> impl Iterator<Item = bool> {
    let mut digits = binary_digits(raw).filter_map(|digit| char::from(digit).to_digit(16));
    let unused = digits.next().unwrap_or(0) as usize;
    digits.flat_map(|digit| [8, 4, 2, 1].map(|bit| digit & bit != 0)).skip(unused)
}

pub(crate) fn encode_binary(bits: &[bool], out: &mut String) {
    _ = write!(out, "{}", bits.len().next_multiple_of(4) - bits.len());
    for group in bits.rchunks(4).rev() {
        _ = write!(out, "{:X}", group.iter().fold(0, |digit, &bit| digit << 1 | u8::from(bit)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn reads(raw: &[u8], text: &str, flaw: Option<Flaw>) {
        assert!(flaw.is_none() || !is_regular(raw));
        let decoded = decode(raw);
        assert_eq!((&*decoded.text, decoded.flaw), (text, flaw));
    }

    #[test]
    fn every_escape_of_the_standard_is_decoded() {
        reads(br"it''s a\\b", r"it's a\b", None);
        reads(br"T\S\|r \S\' 3", "Tür § 3", None);
        reads(br"\PB\\S\#\PA\\S\#", "Ł£", None);
        reads(br"T\X\FCr", "Tür", None);
        reads(br"a\N\b\F\\\N\\", r"ab\N\", None);
        reads(br"\X2\03B103B2\X0\!", "αβ!", None);
        reads(br"\X4\0001F3E0\X0\", "🏠", None);
        reads(b"\\X2\\03\r\nB1\\X0\\ lo\nng", "α long", None);
    }

    #[test]
    fn flawed_strings_keep_their_text_and_name_the_flaw() {
        reads(br"\X2\D83CDFE0\X0\", "🏠", Some(Flaw::SurrogatePair));
        reads(br"\X2\03b1\X0\", "α", Some(Flaw::LowerCase));
        reads(br"a\X2\\X0\b", "ab", Some(Flaw::EmptyEscape));
        reads(br"\X2\03B1", "α", Some(Flaw::BrokenEscape));
        reads(br"\X2\D83C\X0\", "\u{fffd}", Some(Flaw::NoCharacter));
        reads(br"C:\Plans\N\", r"C:\Plans\N\", Some(Flaw::LoneBackslash));
        reads(br"\X2\03B\X0\", r"\X2\03B\X0\", Some(Flaw::BrokenEscape));
        reads(b"Ann's", "Ann's", Some(Flaw::LoneApostrophe));
        reads("Tür".as_bytes(), "Tür", Some(Flaw::RawUtf8));
        reads(b"T\xFCr \x80", "Tür €", Some(Flaw::RawCodePage));
        reads(b"a\tb", "a\tb", Some(Flaw::Control));
    }

    #[test]
    fn encoded_text_is_ascii_and_reads_back() {
        let text = "a'\\S\\'ü🏠\n\0z";
        let mut encoded = String::new();
        encode(text, &mut encoded);
        assert_eq!(encoded, r"a''\\S\\''\X2\00FC\X0\\X4\0001F3E0\X0\\X2\000A0000\X0\z");
        reads(encoded.as_bytes(), text, None);
    }

    #[test]
    fn a_binary_counts_its_unused_bits() {
        let bits = [true, false, true, true, false, true];
        let mut encoded = String::new();
        encode_binary(&bits, &mut encoded);
        assert_eq!(encoded, "22D");
        assert_eq!(decode_binary(b"22D").collect::<Vec<_>>(), bits);
    }
}
