//! Files whose lines are broken at a fixed column. A line break is no part of the data, wherever it
//! falls (ISO 10303-21, 5.6).
//!
//! The parser takes a break for white space, which is fast, and lets it find the next record after damage.
//! One inside a token therefore gives a syntax error, and only then are such breaks looked for.

use crate::store::Breaks;

/// Whether these two bytes may be neighbours in one token, escape or comment mark.
fn belong_together(before: u8, after: u8) -> bool {
    let is_inner = |byte: u8| byte.is_ascii_alphanumeric() || b"_.+-".contains(&byte);
    match (before, after) {
        (b'/', b'*') | (b'*', b'/') | (b'\'', b'\'') | (b'\\', _) | (_, b'\\') => true,
        _ => (is_inner(before) || b"#@!".contains(&before)) && is_inner(after),
    }
}

/// The text without the breaks that may lie inside tokens; `None` if it has none.
pub(super) fn join(text: &[u8]) -> Option<(Vec<u8>, Breaks)> {
    let (mut joined, mut breaks, mut copied, mut at) = (Vec::new(), Breaks::default(), 0, 0);
    while let Some(start) = memchr::memchr2(b'\n', b'\r', &text[at..]).map(|len| at + len) {
        at = start + text[start..].iter().take_while(|byte| matches!(byte, b'\n' | b'\r')).count();
        if let (Some(&before), Some(&after)) = (text[..start].last(), text.get(at))
            && belong_together(before, after)
        {
            joined.reserve_exact(text.len() - joined.len());
            joined.extend(&text[copied..start]);
            breaks.add(joined.len(), &text[start..at]);
            copied = at;
        }
    }
    (copied > 0).then(|| {
        joined.extend(&text[copied..]);
        (joined, breaks)
    })
}
