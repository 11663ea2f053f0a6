//! Making rooted instances, and relating objects by them.

use expressly_runtime::{AnyModel, Handle, NewValue, Result};

use crate::{
    GlobalId,
    vocabulary::{Kind, Relationship, Words},
};

/// Adds an IfcRoot on behalf of `owner`, whose owner history it shares. IFC2x3 demands one.
pub(super) fn create_root(
    model: &mut AnyModel,
    entity: &str,
    owner: Handle,
    values: Vec<(&str, NewValue)>,
) -> Result<Handle> {
    let words = Words::of(model.schema());
    let any = || {
        Kind::of(model.schema(), "IfcOwnerHistory")
            .all(model)
            .next()
            .filter(|_| words.history.0.is_some_and(|own| !own.is_optional()))
    };
    let history = words.history.one(model.instance(owner)?).or_else(any).map(|own| own.handle());
    model.create(
        entity,
        [("GlobalId", GlobalId::random().into()), ("OwnerHistory", history.into())]
            .into_iter()
            .chain(values),
    )
}

/// Adds a relationship of one object.
pub(super) fn create_relationship(
    model: &mut AnyModel,
    sort: Relationship,
    relating: NewValue,
    related: Handle,
) -> Result<Handle> {
    let values =
        vec![(sort.relating.name(), relating), (sort.related.name(), vec![related].into())];
    create_root(model, sort.kind.0.map_or("", |own| own.name()), related, values)
}

/// Relates an object by a relationship that `relating` has, or else by a new one.
pub(super) fn relate(
    model: &mut AnyModel,
    sort: Relationship,
    relating: Handle,
    related: Handle,
) -> Result<()> {
    let existing = sort.under(model.instance(relating)?).next().map(|own| own.handle());
    match existing {
        Some(existing) => model.push_value(existing, sort.related.name(), related),
        None => create_relationship(model, sort, relating.into(), related).map(drop),
    }
}
