//! Aggregates as XML gives them: rebuilding the dimensions of a flat row, and dividing a text into words.

use super::{
    LENGTHS,
    events::{Element, numbers},
    fixed_len, simple,
};
use crate::{
    Schema,
    schema::tables::{AggregateType, Type},
};

/// A member, with the numbers in its `pos`.
pub(super) type Placed<T> = (Vec<usize>, T);

/// Writes a flat row in `levels` dimensions: by each member's `pos`, or else by `arraySize`, or
/// else by the fixed bounds. `None` if none of them tells.
pub(super) fn nest<T>(
    members: &[Placed<T>],
    levels: &[&AggregateType],
    sizes: &[usize],
    out: &mut String,
    write: &mut impl FnMut(&T, &mut String),
) -> Option<()> {
    let is_positioned = members.iter().all(|(position, _)| position.len() == levels.len());
    let sizes = if sizes.len() == levels.len() { sizes } else { &[] };
    let row_len = |level: usize| {
        let len = |at: usize| sizes.get(at).copied().or(fixed_len(levels[at]));
        (level + 1..levels.len())
            .try_fold(1usize, |all, at| all.checked_mul(len(at)?))
            .filter(|&len| len > 0)
    };
    let lens = if is_positioned {
        Vec::new()
    } else {
        (0..levels.len()).map(row_len).collect::<Option<_>>()?
    };
    let inner = levels.len().saturating_sub(1);
    out.push('(');
    for (at, (position, member)) in members.iter().enumerate() {
        let starts_row = |&level: &usize| match is_positioned {
            true => at == 0 || members[at - 1].0[level] != position[level],
            false => at % lens[level] == 0,
        };
        let rows = (0..inner).find(starts_row).map_or(0, |level| inner - level);
        if at > 0 {
            out.extend(std::iter::repeat_n(')', rows).chain([',']));
        }
        out.extend(std::iter::repeat_n('(', rows));
        write(member, out);
    }
    out.extend(std::iter::repeat_n(')', if members.is_empty() { 1 } else { inner + 1 }));
    Some(())
}

/// Writes a value that is given as text: one simple value, or an aggregate of them as words.
/// `holder` is the element that has it as the attribute `name` or as its content.
pub(super) fn from_text(
    schema: &Schema,
    text: &str,
    ty: Type,
    name: &str,
    holder: &Element<'_>,
    out: &mut String,
) -> Option<()> {
    let (levels, member) = schema.dimensions(ty);
    let extra_bits = holder.layout("extraBits").next();
    let mut token =
        |word: &&str, out: &mut String| simple::token(schema, word, member, extra_bits, out);
    let stated = levels.first().and_then(|_| stated_words(text, name, holder));
    let is_text =
        levels.is_empty() && matches!(schema.underlying(ty), Type::String(_) | Type::Binary(_));
    match stated {
        // Writers leave an empty attribute for a value that is not given.
        None if !is_text && text.trim().is_empty() => out.push('$'),
        None if levels.is_empty() => token(&text, out),
        None if levels.len() == 1 => {
            for (at, word) in text.split_ascii_whitespace().enumerate() {
                out.push(if at == 0 { '(' } else { ',' });
                token(&word, out);
            }
            out.push(')');
        }
        _ => {
            let words = stated.unwrap_or_else(|| text.split_ascii_whitespace().collect());
            let words: Vec<_> = words.into_iter().map(|word| (Vec::new(), word)).collect();
            nest(&words, &levels, &holder.numbers("arraySize"), out, &mut token)?;
        }
    }
    Some(())
}

/// The words as the lengths in our processing instruction divide them, if those fit the text.
fn stated_words<'t>(text: &'t str, name: &str, holder: &Element<'_>) -> Option<Vec<&'t str>> {
    let lengths = holder.layout(LENGTHS).find_map(|line| {
        line.trim_start().strip_prefix(name).filter(|rest| rest.is_empty() || rest.starts_with(' '))
    })?;
    let (mut words, mut rest) = (Vec::new(), text);
    for (at, len) in numbers(lengths).into_iter().enumerate() {
        let (word, after) =
            if at == 0 { rest } else { rest.strip_prefix(' ')? }.split_at_checked(len)?;
        words.push(word);
        rest = after;
    }
    rest.is_empty().then_some(words)
}
