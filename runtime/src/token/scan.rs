//! Finding the ends of tokens. Each function takes the text and an offset, and returns an offset.

use std::str::FromStr;

const ONES: u64 = u64::from_ne_bytes([1; 8]);
const HIGH: u64 = ONES * 0x80;

/// The byte at `at`; zero past the end.
#[inline(always)]
pub(crate) fn byte(text: &[u8], at: usize) -> u8 {
    text.get(at).copied().unwrap_or(0)
}

/// Eight bytes from `at`, the first lowest; zeros past the end.
#[inline(always)]
fn word(text: &[u8], at: usize) -> u64 {
    match text.get(at..at + 8).and_then(<[u8]>::first_chunk) {
        Some(bytes) => u64::from_le_bytes(*bytes),
        None => last_word(text, at),
    }
}

#[cold]
fn last_word(text: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(std::array::from_fn(|offset| byte(text, at + offset)))
}

/// The high bit of each byte outside `low..=high`. Exact up to the first such byte.
#[inline(always)]
fn outside(word: u64, low: u8, high: u8) -> u64 {
    let below = word.wrapping_sub(ONES * u64::from(low));
    (below | word.wrapping_add(ONES * u64::from(127 - high)) | word) & HIGH
}

/// The high bit of each byte that equals `wanted`. Exact up to the first such byte.
#[inline(always)]
fn equal(word: u64, wanted: u8) -> u64 {
    let difference = word ^ (ONES * u64::from(wanted));
    difference.wrapping_sub(ONES) & !difference & HIGH
}

/// The first byte that `stops` marks, looking at eight at a time. It must mark a zero byte.
#[inline(always)]
fn until(text: &[u8], mut at: usize, stops: impl Fn(u64) -> u64) -> usize {
    loop {
        match stops(word(text, at)) {
            0 => at += 8,
            marks => return at + marks.trailing_zeros() as usize / 8,
        }
    }
}

#[inline(always)]
pub(crate) fn digits_end(text: &[u8], at: usize) -> usize {
    until(text, at, |word| outside(word, b'0', b'9'))
}

/// The end of a run of digits, and their value, which is right for up to 19 of them.
#[inline(always)]
pub(crate) fn unsigned(text: &[u8], at: usize) -> (usize, u64) {
    let first = word(text, at);
    let count = outside(first, b'0', b'9').trailing_zeros() / 8;
    if (1..8).contains(&count) {
        // Shift the digits to the top, then add up neighbours in pairs, fours and eights.
        let digits = (first << (64 - 8 * count)) & (ONES * 0x0F);
        let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
        let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
        return (at + count as usize, fours.wrapping_mul(10_000 << 32 | 1) >> 32);
    }
    let end = digits_end(text, at);
    let add = |value: u64, digit: &u8| value.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
    (end, text.get(at..end).unwrap_or_default().iter().fold(0, add))
}

/// The end of what may be a keyword in upper case. A name found in the schema confirms it.
#[inline(always)]
pub(crate) fn upper_name_end(text: &[u8], at: usize) -> usize {
    until(text, at, |word| outside(word, b'0', b'_'))
}

/// The end of a keyword in any letter case, which may be user-defined (`!NAME`).
pub(crate) fn name_end(text: &[u8], mut at: usize) -> usize {
    at += usize::from(byte(text, at) == b'!');
    while matches!(byte(text, at), b'A'..=b'Z' | b'a'..=b'z' | b'0'..=b'9' | b'_') {
        at += 1;
    }
    at
}

/// The first apostrophe, backslash or byte that is not printable ASCII.
#[inline(always)]
pub(crate) fn plain_text_end(text: &[u8], at: usize) -> usize {
    until(text, at, |word| outside(word, b' ', b'~') | equal(word, b'\'') | equal(word, b'\\'))
}

pub(crate) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// Whether `\N\` or `\F\` stands at `at`. They lay out a printed file, and are no part of its data.
pub(crate) fn is_directive(text: &[u8], at: usize) -> bool {
    matches!(text.get(at..at + 3), Some([b'\\', b'N' | b'F', b'\\']))
}

pub(crate) fn spaces_end(text: &[u8], mut at: usize) -> usize {
    loop {
        at += match byte(text, at) {
            b'\\' if is_directive(text, at) => 3,
            other if is_space(other) => 1,
            _ => return at,
        };
    }
}

/// The text without the Ctrl-Z or zeros that some systems fill a file's last block with.
pub(crate) fn without_padding(text: &[u8]) -> &[u8] {
    let tail = text.iter().rev().take_while(|&&byte| matches!(byte, 0 | 0x1A) || is_space(byte));
    let content = text.len() - tail.count();
    &text[..spaces_end(text, content)]
}

/// The star that closes the comment whose inside starts at `at`. Line breaks may part it from its slash.
pub(crate) fn comment_close(text: &[u8], at: usize) -> Option<usize> {
    let next = |star: usize| text[star + 1..].iter().find(|byte| !matches!(byte, b'\n' | b'\r'));
    memchr::memchr_iter(b'*', &text[at..])
        .map(|len| at + len)
        .find(|&star| next(star) == Some(&b'/'))
}

/// The end of a token that is no string and need not be well-formed.
pub(crate) fn bare_end(text: &[u8], mut at: usize) -> usize {
    while at < text.len()
        && !is_space(text[at])
        && !is_directive(text, at)
        && !matches!(text[at], b',' | b'(' | b')' | b';' | b'\'' | b'"' | b'/' | b'=')
    {
        at += 1;
    }
    at
}

/// Whether a value may end just before `at`.
pub(crate) fn ends_value(text: &[u8], at: usize) -> bool {
    let at = spaces_end(text, at);
    matches!([byte(text, at), byte(text, at + 1)], [b',' | b')', _] | [b'/', b'*'])
}

/// The closing apostrophe of the string whose inside starts at `at`.
///
/// An apostrophe closes a string only where a value may end. That keeps a lost apostrophe from
/// turning the records after it inside out.
pub(crate) fn string_end(text: &[u8], start: usize) -> Option<usize> {
    let close = |mut at: usize, escapes: bool| loop {
        at += memchr::memchr2(b'\'', b'\\', text.get(at..)?)?;
        at += match text[at..] {
            [b'\'', b'\'', ..] | [b'\\', b'\\', ..] => 2,
            [b'\\', b'S', b'\\', _, ..] if escapes => 4,
            [b'\\', b'P', _, b'\\', ..] | [b'\\', b'X', b'0', b'\\', ..]
                if text[at + 2] != b'\'' =>
            {
                4
            }
            [b'\\', b'N' | b'F', b'\\', ..] if escapes => 3,
            [b'\\', ..] => 1,
            _ => return Some(at),
        };
    };
    if let Some(end) = close(start, true).filter(|&end| ends_value(text, end + 1)) {
        return Some(end);
    }
    // The writer may have meant `\S\` as text, or left an apostrophe inside a word undoubled.
    let mut at = start;
    loop {
        let end = close(at, false)?;
        if memchr::memchr3(b'\n', b'\r', b';', &text[at..end]).is_some() {
            return None;
        }
        if ends_value(text, end + 1) {
            return Some(end);
        }
        if matches!(text[end - 1], b',' | b'(') {
            return None;
        }
        at = end + 1;
    }
}

/// The length of a token too long for its cell to record.
#[cold]
pub(crate) fn token_len(text: &[u8], start: usize) -> usize {
    let end = match text[start - 1] {
        b'\'' => string_end(text, start),
        b'"' => memchr::memchr(b'"', &text[start..]).map(|len| start + len),
        _ => Some(bare_end(text, start)),
    };
    end.unwrap_or(start) - start
}

/// Whether `#123=` stands at `at`.
pub(crate) fn starts_record(text: &[u8], at: usize) -> bool {
    let end = digits_end(text, at + 1);
    byte(text, at) == b'#' && end > at + 1 && byte(text, spaces_end(text, end)) == b'='
}

pub(crate) fn has_word(text: &[u8], at: usize, word: &[u8]) -> bool {
    text.get(at..at + word.len()).is_some_and(|found| found.eq_ignore_ascii_case(word))
}

pub(crate) fn parse<T: FromStr>(token: &[u8]) -> Option<T> {
    str::from_utf8(token).ok()?.parse().ok()
}

/// The constants that EXPRESS has built in, as edition 3 names them.
#[cold]
fn constant(token: &[u8]) -> Option<f64> {
    match token {
        b"@PI" => Some(std::f64::consts::PI),
        b"@CONST_E" => Some(std::f64::consts::E),
        _ => None,
    }
}

/// The value of a well-formed real.
#[inline]
pub(crate) fn parse_real(token: &[u8]) -> Option<f64> {
    // Up to 15 digits and their power of ten are exact, so one division rounds correctly.
    const POWERS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let digits = token.strip_prefix(b"-").unwrap_or(token);
    if digits.len() > 15 {
        return parse(token);
    }
    let (mut value, mut decimals) = (0u64, 0);
    for (at, &digit) in digits.iter().enumerate() {
        match digit {
            b'0'..=b'9' => value = value * 10 + u64::from(digit - b'0'),
            b'.' => decimals = digits.len() - at - 1,
            _ => return parse(token).or_else(|| constant(token)),
        }
    }
    let magnitude = value as f64 / POWERS[decimals];
    Some(if digits.len() < token.len() { -magnitude } else { magnitude })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_of_any_length_have_their_value() {
        for len in 1..=19 {
            let digits = &"9081726354453627189"[..len];
            let text = format!("#{digits},");
            assert_eq!(unsigned(text.as_bytes(), 1), (len + 1, digits.parse().unwrap()));
        }
    }

    #[test]
    fn reals_equal_the_standard_library_to_the_bit() {
        for token in
            ["0.", "-0.", "0.1", "-12.375", "0.825584735689", "1.E-5", "+3.5", "6.862581386977263"]
        {
            let expected: f64 = token.parse().unwrap();
            assert_eq!(
                parse_real(token.as_bytes()).unwrap().to_bits(),
                expected.to_bits(),
                "{token}"
            );
        }
    }

    #[test]
    fn a_string_ends_where_a_value_may_end() {
        let inside = |text: &'static str| string_end(text.as_bytes(), 1).map(|end| &text[1..end]);
        assert_eq!(inside(r"'a'',b',$"), Some("a'',b"));
        assert_eq!(inside(r"'\S\', 1')"), Some(r"\S\', 1"));
        assert_eq!(inside(r"'\PA\\S\', 1')"), Some(r"\PA\\S\', 1"));
        assert_eq!(inside(r"'D:\S\','x')"), Some(r"D:\S\"));
        assert_eq!(inside("'Ann's wall',$"), Some("Ann's wall"));
        assert_eq!(inside("'lost,$);\n#2=A('b');"), None);
    }
}
