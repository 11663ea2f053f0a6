//! Parsing: from text to the syntax tree, with every mistake that one run can find.

mod declaration;
mod expected;
mod expression;
pub(crate) mod nesting;
mod statement;
pub(crate) mod tree;

use pest::Parser;

use self::{grammar::Grammar, tree::Name};
use crate::{diagnostic::Report, span::Span};

#[allow(
    unreachable_pub,
    missing_docs,
    clippy::upper_case_acronyms,
    reason = "derived from the grammar"
)]
mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/express.pest"]
    pub struct Grammar;
}

use grammar::Rule;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// The reserved words (7.2) that the grammar would let pass as names. Those of built-in functions
/// are allowed, because published schemas use them for attributes.
const RESERVED: &str = "abstract aggregate alias and andor array as bag based_on begin binary boolean by case \
    constant div entity enumeration escape extensible false fixed for from function generic generic_entity if in \
    integer like list local logical mod not number of oneof optional or procedure query real reference renamed \
    repeat return rule schema select self set skip string subtype subtype_constraint supertype then to \
    total_over true type unknown until use var while with xor";

pub(crate) fn parse(file: usize, text: &str, report: &mut Report) -> Vec<tree::Schema> {
    if let Some(start) = nesting::too_deep(text) {
        let message = format!("nested deeper than the limit of {} levels", nesting::MAX_NESTING);
        report.error(Span { file, start, end: start + 1 }, message);
        return Vec::new();
    }
    let mut builder =
        Builder { file, text, report, depth: 0, reserved: RESERVED.split(' ').collect() };
    match Grammar::parse(Rule::file, text) {
        Ok(pairs) => pairs
            .flat_map(|file| only(file, Rule::schema))
            .map(|schema| builder.schema(schema))
            .collect(),
        Err(error) => {
            builder.syntax_error(0, &error);
            Vec::new()
        }
    }
}

/// Builds the tree from what the grammar matched.
struct Builder<'a> {
    file: usize,
    text: &'a str,
    report: &'a mut Report,
    /// How many levels the enclosing expressions may add to the tree.
    depth: usize,
    reserved: std::collections::HashSet<&'static str>,
}

/// The parts of `pair` that match one rule.
fn only(pair: Pair<'_>, rule: Rule) -> impl Iterator<Item = Pair<'_>> {
    pair.into_inner().filter(move |part| part.as_rule() == rule)
}

fn first<'a>(pair: &Pair<'a>, rule: Rule) -> Option<Pair<'a>> {
    only(pair.clone(), rule).next()
}

fn has(pair: &Pair<'_>, rule: Rule) -> bool {
    first(pair, rule).is_some()
}

/// A part without which the grammar does not match.
fn required<'a>(pair: &Pair<'a>, rule: Rule) -> Pair<'a> {
    first(pair, rule).expect("the grammar requires this part")
}

impl Builder<'_> {
    fn span(&self, pair: &Pair<'_>) -> Span {
        let start = pair.as_span().start();
        Span { file: self.file, start, end: start + pair.as_str().trim_end().len() }
    }

    fn name(&self, pair: Pair<'_>) -> Name {
        Name { text: pair.as_str().into(), span: self.span(&pair) }
    }

    fn names(&self, pair: Pair<'_>) -> Vec<Name> {
        only(pair, Rule::name).map(|name| self.name(name)).collect()
    }

    /// A name that is being declared.
    fn new_name(&mut self, name: Name) -> Name {
        if self.reserved.contains(&*name.key()) {
            self.report.error(
                name.span,
                format!("`{}` is a reserved word, and cannot be a name", name.text),
            );
        }
        name
    }

    /// The name that a declaration starts with.
    fn declared_name(&mut self, pair: &Pair<'_>) -> Name {
        self.new_name(self.name(required(pair, Rule::name)))
    }
}
