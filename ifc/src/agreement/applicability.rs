//! Whether a template applies to an object. One for an entity also covers its subtypes and
//! its type objects, and one for a type covers its occurrences.

use expressly_runtime::{Declaration, Instance, message::excerpt};

use crate::vocabulary::{Words, label, named};

/// What is wrong, if a set is attached to something that its template is not for.
pub(super) fn misfit<'a>(
    set: Instance<'_>,
    title: &str,
    applies_to: impl Iterator<Item = &'a str> + Clone,
) -> Option<String> {
    let words = Words::around(set);
    let allows = |object| {
        applies_to.clone().next().is_none()
            || applies_to.clone().any(|entry| covers(entry, object, words))
    };
    let mut misfits = words
        .defining
        .related_to(set)
        .chain(words.type_sets.users(set))
        .filter(|&object| !allows(object));
    let first = label(misfits.next()?);
    let others =
        Some(misfits.count()).filter(|&count| count > 0).map(|count| format!(" and {count} more"));
    let entities = excerpt(&applies_to.collect::<Vec<_>>().join(", "));
    Some(format!(
        "{title} applies to {entities}, but is attached to {first}{}",
        others.unwrap_or_default()
    ))
}

/// `entry` is an entity, perhaps with a predefined type (`IfcSlab/FLOOR`).
fn covers(entry: &str, object: Instance<'_>, words: &Words) -> bool {
    let (entity, predefined) = entry
        .split_once('/')
        .map_or((entry, None), |(entity, predefined)| (entity, Some(predefined)));
    let Some(entity) = object.schema().find_declaration(entity.trim()) else { return false };
    let is_type_of = |own: Declaration| {
        occurrence_of(own, object).is_some_and(|occurrence| occurrence.is_a(entity))
    };
    let type_object = || words.typing.relating_of(object);
    // An occurrence takes its predefined type from its type object; a user-defined one is named in a label.
    let has_predefined_type = |wanted: &str| {
        let names = |holder| {
            ["PredefinedType", "ObjectType", "ElementType"].map(|name| named(holder, &[name]))
        };
        let mut stated = [object].into_iter().chain(type_object()).flat_map(names);
        stated.any(|value| {
            value.as_str().is_some_and(|text| text.eq_ignore_ascii_case(wanted.trim()))
        })
    };
    (object.is_a(entity)
        || (words.type_object.has(object) && object.entities().any(is_type_of))
        || type_object().is_some_and(|own| own.is_a(entity)))
        && predefined.is_none_or(has_predefined_type)
}

/// The entity of the occurrences that a type entity is for: IfcWall for IfcWallType, IfcProduct for IfcTypeProduct.
fn occurrence_of(type_entity: Declaration, object: Instance<'_>) -> Option<Declaration> {
    let name = type_entity.name();
    let occurrence = match name.strip_prefix("IfcType") {
        Some(rest) => format!("Ifc{rest}"),
        None => name.strip_suffix("Type").or(name.strip_suffix("Style")).unwrap_or_default().into(),
    };
    object
        .schema()
        .find_declaration(&occurrence)
        .or_else(|| occurrence_of(type_entity.supertypes().next()?, object))
}
