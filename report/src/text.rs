//! Text for people to read.

use std::borrow::Cow;

/// Whether a character could steer a terminal, or reorder the text around it.
pub(crate) fn is_unsafe(symbol: char) -> bool {
    symbol.is_control()
        || matches!(symbol, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// Text from a model or a path, with the characters escaped that could steer a terminal or
/// reorder the text around them.
pub fn safe(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return text.into();
    }
    text.chars()
        .map(
            |symbol| {
                if is_unsafe(symbol) { symbol.escape_default().to_string() } else { symbol.into() }
            },
        )
        .collect::<String>()
        .into()
}

/// `1 error`, `2 errors`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
