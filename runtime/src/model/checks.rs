//! The bodies of the generated functions that check one rule on a model or on a value.
#![allow(missing_docs, reason = "only generated code calls these")]

use super::{AnyModel, Model, encode::freeze};
use crate::{
    Error, ErrorKind, FindingKind, Logical, Result, StaticSchema,
    eval::{Datum, decide},
    schema::tables::{GlobalCheck, Type, TypeCheck},
    view::input::Encode,
};

pub fn check_model<S: StaticSchema>(model: &Model<S>, rule: GlobalCheck) -> Result<Logical> {
    decide(model.typed_store()?, "the rule", rule)
}

pub fn check_unique(model: &AnyModel, rule: &str) -> Result<Logical> {
    let findings = model.validate_rule(rule)?;
    match findings.iter().find(|finding| finding.kind() == FindingKind::Limit) {
        Some(undecided) => Err(Error::new(ErrorKind::Limit, undecided.to_string())),
        None => Ok(findings.is_empty().into()),
    }
}

/// Checks a value against one rule of its defined type.
pub fn check_value<S: StaticSchema>(
    model: &Model<S>,
    ty: impl Into<u16>,
    value: impl Encode,
    rule: TypeCheck,
) -> Result<Logical> {
    let ty = Type::Named(ty.into());
    let cell = freeze(model.typed_store()?, &value.encode())?;
    decide(&model.store, "the rule", |cx| rule(cx, cx.load(cell, ty, Datum::UNSET)))
}
