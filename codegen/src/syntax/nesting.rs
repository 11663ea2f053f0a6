//! Refusing text that nests too deeply, before a recursive parser meets it.

/// The most levels of brackets, remarks, statements, aggregate types and nested algorithms.
pub(crate) const MAX_NESTING: usize = 128;

/// The deepest expression tree. A chain of operators adds a level for each.
pub(crate) const MAX_DEPTH: usize = 1024;

/// The offset at which the text passes [`MAX_NESTING`].
pub(super) fn too_deep(text: &str) -> Option<usize> {
    const BLOCKS: [&str; 7] = ["if", "repeat", "case", "begin", "alias", "function", "procedure"];
    let (bytes, mut at) = (text.as_bytes(), 0);
    let (mut remarks, mut brackets, mut blocks, mut aggregates) = (0usize, 0usize, 0usize, 0usize);
    let until =
        |from: usize, end: char| text[from..].find(end).map_or(text.len(), |len| from + len + 1);
    while at < bytes.len() {
        let start = at;
        at += 1;
        match bytes[start..] {
            [b'(', b'*', ..] => (remarks, at) = (remarks + 1, at + 1),
            [b'*', b')', ..] if remarks > 0 => (remarks, at) = (remarks - 1, at + 1),
            _ if remarks > 0 => {}
            [b'-', b'-', ..] => at = until(at, '\n'),
            [b'\'', ..] => at = until(at, '\''),
            [b'(' | b'[' | b'{', ..] => brackets += 1,
            [b')' | b']' | b'}', ..] => brackets = brackets.saturating_sub(1),
            [b';', ..] => (brackets, aggregates) = (0, 0),
            [first, ..] if first.is_ascii_alphabetic() => {
                at += bytes[at..]
                    .iter()
                    .take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_')
                    .count();
                let word = &text[start..at];
                let is_block =
                    |word: &str| BLOCKS.iter().any(|block| block.eq_ignore_ascii_case(word));
                let ends = word
                    .split_at_checked(4)
                    .is_some_and(|(end, rest)| end.eq_ignore_ascii_case("end_") && is_block(rest));
                blocks = (blocks + usize::from(is_block(word)))
                    .saturating_sub(usize::from(ends || word.eq_ignore_ascii_case("end")));
                aggregates += usize::from(word.eq_ignore_ascii_case("of"));
            }
            _ => {}
        }
        if remarks.max(brackets).max(blocks).max(aggregates) > MAX_NESTING {
            return Some(start);
        }
    }
    None
}
