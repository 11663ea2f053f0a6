//! What ISO 10303-11 forbids, but has a meaning that code can be generated for. Published schemas
//! have such faults, so they are warnings. Each names its clause.

mod compatibility;
mod declarations;
mod expressions;
mod specialization;

use self::compatibility::Compatibility;
use crate::{diagnostic::Report, schema::*, span::Span};

struct Judge<'a> {
    schema: &'a Schema,
    report: &'a mut Report,
    types: Compatibility<'a>,
}

pub(super) fn check(schema: &mut Schema, report: &mut Report) {
    let mut judge = Judge { schema, report, types: Compatibility::new(schema) };
    schema.type_ids().for_each(|id| judge.declaration(id));
    schema.algorithms.iter().for_each(|own| judge.algorithm(own));
    schema.each_expression(&mut |root| root.walk(&mut |part| judge.expression(part)));
    let widening: Vec<bool> =
        (0..schema.attributes.len()).map(|id| judge.redeclaration(AttributeId(id))).collect();
    schema.attributes.iter_mut().zip(widening).for_each(|(own, widens)| own.widens = widens);
}

pub(super) fn forbid(
    report: &mut Report,
    span: Span,
    clause: &str,
    message: impl std::fmt::Display,
) {
    report.warn(span, format!("{message} (ISO 10303-11, {clause})"));
}

impl Judge<'_> {
    fn forbid(&mut self, span: Span, clause: &str, message: impl std::fmt::Display) {
        forbid(self.report, span, clause, message);
    }
}
