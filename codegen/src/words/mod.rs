//! Words made from typed expressions: sentences for people, and fingerprints for comparing.

mod claims;
pub(crate) mod fingerprint;
pub(crate) mod notation;
mod sentence;
mod term;

use std::{collections::HashMap, sync::Arc};

pub(crate) use self::{
    claims::{Claim, alternatives, counted_users, is_uniqueness, parts, without_not},
    sentence::{domain_sentence, unique_sentence},
};
use crate::schema::*;

/// Turns the expressions of one rule into words.
#[derive(Clone)]
pub(crate) struct Speaker<'a> {
    schema: &'a Schema,
    /// What SELF is called.
    this: &'static str,
    /// What "it" and "its" stand for.
    topic: Option<String>,
    /// What variables are called, if not by their names.
    names: Arc<HashMap<VariableId, String>>,
}

impl<'a> Speaker<'a> {
    fn new(schema: &'a Schema, this: &'static str) -> Self {
        Self { schema, this, topic: None, names: Arc::default() }
    }

    pub(crate) fn naming(schema: &'a Schema, names: HashMap<VariableId, String>) -> Self {
        Self { names: names.into(), ..Self::new(schema, "this instance") }
    }

    fn name(&self, variable: VariableId) -> String {
        self.names.get(&variable).unwrap_or(&self.schema[variable].name).clone()
    }
}

/// An expression in words, for a bound in a type.
pub(crate) fn term(schema: &Schema, expression: &Expr) -> String {
    Speaker::new(schema, "SELF").term(expression)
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
