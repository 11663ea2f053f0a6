//! Words made from typed expressions: sentences for people, and fingerprints for comparing.

pub(crate) mod fingerprint;
mod sentence;
mod term;

pub(crate) use self::sentence::{domain_sentence, unique_sentence};
use crate::schema::*;

/// Turns the expressions of one rule into words.
#[derive(Clone)]
pub(crate) struct Speaker<'a> {
    schema: &'a Schema,
    /// What SELF is called.
    this: &'static str,
    /// What "it" and "its" stand for.
    topic: Option<String>,
}

/// An expression in words, for a bound in a type.
pub(crate) fn term(schema: &Schema, expression: &Expr) -> String {
    Speaker { schema, this: "SELF", topic: None }.term(expression)
}

/// The attribute paths from SELF that a rule reads, whose values explain a violation.
pub(crate) fn witnesses(condition: &Expr) -> Vec<Vec<AttributeId>> {
    fn path(expression: &Expr) -> Option<Vec<AttributeId>> {
        match &expression.kind {
            Kind::This => Some(Vec::new()),
            Kind::Group(_) => path(&expression.operands[0]),
            Kind::Attribute(_, ids) if ids.len() == 1 => {
                Some([path(&expression.operands[0])?, ids.clone()].concat())
            }
            _ => None,
        }
    }
    fn gather(expression: &Expr, found: &mut Vec<Vec<AttributeId>>) {
        match path(expression) {
            Some(path) => {
                found.extend(Some(path).filter(|path| !path.is_empty() && !found.contains(path)))
            }
            None => expression.operands.iter().for_each(|operand| gather(operand, found)),
        }
    }
    let mut found = Vec::new();
    gather(condition, &mut found);
    let longer = found.clone();
    found.retain(|path| {
        !longer.iter().any(|other| other.len() > path.len() && other.starts_with(path))
    });
    found.truncate(6);
    found
}
