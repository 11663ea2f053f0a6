//! Values as XML gives them, and rebuilding the dimensions of an aggregate from its flat row.

use super::{events::Element, fixed_len, simple};
use crate::{
    Schema,
    schema::tables::{AggregateType, Type},
};

/// A value, with references that are not numbered yet.
#[derive(Clone, Default, PartialEq)]
pub(super) enum Node {
    #[default]
    Unset,
    Token(Box<str>),
    /// By its position among the document's ids.
    Reference(u32),
    List(Vec<Node>),
    Typed(u16, Box<Node>),
}

impl Node {
    /// A list of tokens takes less room as one.
    pub(super) fn list(members: Vec<Node>) -> Self {
        let token = |member: &'_ Node| {
            if let Self::Token(token) = member { Some(token.clone()) } else { None }
        };
        match members
            .iter()
            .map(token)
            .collect::<Option<Vec<_>>>()
            .filter(|tokens| !tokens.is_empty())
        {
            Some(tokens) => Self::Token(format!("({})", tokens.join(",")).into()),
            None => Self::List(members),
        }
    }
}

pub(super) fn numbers(text: Option<&str>) -> Vec<usize> {
    text.unwrap_or_default().split_whitespace().map_while(|word| word.parse().ok()).collect()
}

/// Groups a flat row into `levels` dimensions: by each member's `pos`, or else by `arraySize`, or
/// else by the fixed bounds. `None` if none of them tells.
pub(super) fn nest(
    members: Vec<(Vec<usize>, Node)>,
    levels: &[&AggregateType],
    sizes: &[usize],
) -> Option<Node> {
    if levels.len() <= 1 || members.is_empty() {
        return Some(Node::list(members.into_iter().map(|(_, member)| member).collect()));
    }
    let positioned = members.iter().all(|(position, _)| position.len() == levels.len());
    let inner_len = |at: usize| {
        sizes.get(at).copied().filter(|_| sizes.len() == levels.len()).or(fixed_len(levels[at]))
    };
    let row_len = if positioned {
        1
    } else {
        (1..levels.len())
            .try_fold(1usize, |len, at| len.checked_mul(inner_len(at)?))
            .filter(|&len| len > 0)?
    };
    let (mut rows, mut last) = (Vec::<Vec<_>>::new(), None);
    for (at, (mut position, member)) in members.into_iter().enumerate() {
        let row = if positioned { position.remove(0) } else { at / row_len };
        if last.replace(row) != Some(row) {
            rows.push(Vec::new());
        }
        rows.last_mut()?.push((position, member));
    }
    let rows =
        rows.into_iter().map(|row| nest(row, &levels[1..], sizes.get(1..).unwrap_or_default()));
    Some(Node::list(rows.collect::<Option<_>>()?))
}

/// A value that is written as text: one simple value, or an aggregate of them as words.
/// `holder` is the element that has it as an attribute or as its content.
pub(super) fn from_text(
    schema: &Schema,
    text: &str,
    ty: Type,
    name: &str,
    holder: &Element,
) -> Option<Node> {
    let (levels, member) = schema.dimensions(ty);
    let token = |word: &str| {
        Node::Token(simple::token(schema, word, member, holder.get("extraBits")).into())
    };
    if levels.is_empty() {
        let is_text = matches!(schema.underlying(ty), Type::String(_) | Type::Binary(_));
        return Some(if text.trim().is_empty() && !is_text { Node::Unset } else { token(text) });
    }
    let words = match stated_words(text, name, holder) {
        Some(words) => words,
        // Writers leave an empty attribute for a list that is not given.
        None if text.trim().is_empty() => return Some(Node::Unset),
        None => text.split([' ', '\t', '\n', '\r']).filter(|word| !word.is_empty()).collect(),
    };
    nest(
        words.into_iter().map(|word| (Vec::new(), token(word))).collect(),
        &levels,
        &numbers(holder.get("arraySize")),
    )
}

/// The words as the lengths in our processing instruction divide them, if those fit the text.
fn stated_words<'t>(text: &'t str, name: &str, holder: &Element) -> Option<Vec<&'t str>> {
    let lengths = holder.instructions.iter().find_map(|line| {
        line.trim_start().strip_prefix(name).filter(|rest| rest.is_empty() || rest.starts_with(' '))
    })?;
    let (mut words, mut rest) = (Vec::new(), text);
    for (at, len) in numbers(Some(lengths)).into_iter().enumerate() {
        let (word, after) =
            if at == 0 { rest } else { rest.strip_prefix(' ')? }.split_at_checked(len)?;
        words.push(word);
        rest = after;
    }
    rest.is_empty().then_some(words)
}
