//! What messages are made of, so that those of your own checks read like the others.

/// How many members of a list a message shows.
pub(crate) const SHOWN: usize = 4;

/// The known name that `name` is most likely a misspelling of, ignoring letter case.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_ascii_lowercase();
    let allowed = (name.len() / 4).clamp(1, 4);
    known
        .into_iter()
        .filter(|known| known.len().abs_diff(name.len()) <= allowed)
        .filter(|known| letters_apart(&name, known) <= 2 * allowed)
        .map(|known| (strsim::osa_distance(&name, &known.to_ascii_lowercase()), known))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, known)| known)
}

/// How many ASCII letters one name has that the other lacks. An edit changes that by two at most, and it is
/// far quicker to count.
fn letters_apart(a: &str, b: &str) -> usize {
    let mut counts = [0_i32; 32];
    for (name, step) in [(a, 1), (b, -1)] {
        name.bytes()
            .filter(u8::is_ascii_alphabetic)
            .for_each(|letter| counts[usize::from(letter % 32)] += step);
    }
    counts.iter().map(|count| count.unsigned_abs() as usize).sum()
}

/// Text from a model as it may stand in a message: shortened, with control characters escaped.
pub fn excerpt(text: &str) -> String {
    const MOST: usize = 80;
    let mut shown = String::new();
    for (count, character) in text.chars().enumerate() {
        match character {
            _ if count == MOST => return shown + "...",
            _ if character.is_control() => shown.extend(character.escape_default()),
            _ => shown.push(character),
        }
    }
    shown
}

/// [`excerpt`] of raw bytes.
pub(crate) fn raw_excerpt(bytes: &[u8]) -> String {
    excerpt(&String::from_utf8_lossy(&bytes[..bytes.len().min(400)]))
}

/// The first few of `len` members, and how many more there are.
pub(crate) fn listing(len: usize, members: impl Iterator<Item = String>) -> String {
    let mut shown: Vec<String> = members.take(SHOWN).collect();
    if len > SHOWN {
        shown.push(format!("and {} more", len - SHOWN));
    }
    shown.join(", ")
}
