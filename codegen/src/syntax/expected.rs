//! Syntax errors in words: what was expected, and what was found.

use pest::{
    Parser,
    error::{Error, ErrorVariant, InputLocation},
};

use super::{Builder, Grammar, Pair, Rule, tree::Name};
use crate::span::Span;

impl Builder<'_> {
    /// Reports why a declaration did not match. Returns the name that it meant to declare.
    pub(super) fn broken(&mut self, pair: &Pair<'_>) -> Option<Name> {
        let span = self.span(pair);
        // A nested algorithm ends `broken` early, so read on; the error is the first one either way.
        if let Err(error) = Grammar::parse(Rule::lone_item, &self.text[span.start..]) {
            self.syntax_error(span.start, &error);
        }
        let mut words = pair
            .as_str()
            .split(|c: char| !(c.is_ascii_alphanumeric() || c == '_'))
            .filter(|word| !word.is_empty());
        words.nth(1).map(|name| Name { text: name.into(), span })
    }

    pub(super) fn syntax_error(&mut self, offset: usize, error: &Error<Rule>) {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        let (start, rest) = (offset + at, &self.text[offset + at..]);
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let len = rest
            .find(|c| !is_word(c))
            .unwrap_or(rest.len())
            .max(rest.chars().next().map_or(0, char::len_utf8));
        let found = match &rest[..len] {
            "" => "the end of the file".into(),
            "'" => "a string that is never closed, or is out of place".into(),
            _ if rest.starts_with("(*") => "a remark that is never closed".into(),
            word => format!("`{}`", word.escape_debug()),
        };
        let mut expected: Vec<String> = match &error.variant {
            ErrorVariant::ParsingError { positives, .. } => {
                positives.iter().filter_map(|&rule| describe(rule)).collect()
            }
            ErrorVariant::CustomError { .. } => Vec::new(),
        };
        expected.sort();
        expected.dedup();
        if expected.iter().any(|what| what == "an expression") {
            expected.retain(|what| !["a name", "`(`", "`SELF`"].contains(&&**what));
        }
        let keywords: Vec<String> = expected
            .iter()
            .filter_map(|what| Some(what.strip_prefix('`')?.strip_suffix('`')?.into()))
            .collect();
        let message = match expected.split_last() {
            None => format!("unexpected {found}"),
            Some((only, [])) => format!("expected {only}, found {found}"),
            Some((last, others)) => {
                format!("expected {} or {last}, found {found}", others.join(", "))
            }
        };
        let report = self.report.error(Span { file: self.file, start, end: start + len }, message);
        if len > 3 {
            report.suggest(&rest[..len], keywords.iter().map(String::as_str));
        }
    }
}

fn describe(rule: Rule) -> Option<String> {
    use Rule::*;
    let words = match rule {
        semi => "`;`",
        comma => "`,`",
        colon => "`:`",
        assign => "`:=`",
        equals => "`=`",
        open | arguments | names | width => "`(`",
        close => "`)`",
        close_bracket => "`]`",
        close_brace => "`}`",
        drawn_from => "`<*`",
        bar => "`|`",
        bounds => "`[`",
        interval_relation => "`<` or `<=`",
        name | attribute | explicit | derived | inverse | import | parameter | local | constant
        | place | unique_rule | subtypes | subtypes_factor | increment | label => "a name",
        relation | addition | multiplication | power => "an operator",
        expression | simple_expression | element | domain_rule | case_action | prefix | real
        | integer | query | call | aggregate | interval | indeterminate | encoded_string
        | binary => "an expression",
        type_expression | aggregate_type | simple_type | generic_type => "a type",
        statement | block => "a statement",
        lone_item | broken => "a declaration",
        file | schema => "`SCHEMA`",
        EOI => "the end of the file",
        SELF_ => "`SELF`",
        _ => {
            return Some(format!("`{rule:?}`"))
                .filter(|keyword| !keyword.contains(char::is_lowercase));
        }
    };
    Some(words.into())
}
