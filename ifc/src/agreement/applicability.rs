//! Whether a template applies to an object. One for an entity also covers its subtypes and its type objects.

use expressly_runtime::{AnyModel, Declaration, Instance, Value};
use foldhash::HashMap;

use super::Template;
use crate::vocabulary::Quantities;

pub(super) struct Applicability<'m> {
    model: &'m AnyModel,
    /// Each object's type object, gathered when a template first asks for a predefined type.
    types: Option<HashMap<Instance<'m>, Instance<'m>>>,
}

impl<'m> Applicability<'m> {
    pub(super) fn new(model: &'m AnyModel) -> Self {
        Self { model, types: None }
    }

    pub(super) fn allows(
        &mut self,
        template: &Template,
        object: Instance<'m>,
        words: &Quantities,
    ) -> bool {
        let schema = self.model.schema();
        let applies = |entry: &str| {
            let (entity, predefined) = entry
                .split_once('/')
                .map_or((entry, None), |(entity, predefined)| (entity, Some(predefined)));
            let Some(entity) = schema.find_declaration(entity.trim()) else { return false };
            let is_type_of = |own: Declaration| {
                occurrence_of(own, object).is_some_and(|occurrence| occurrence.is_a(entity))
            };
            (object.is_a(entity)
                || (words.type_object.has(object) && object.entities().any(is_type_of)))
                && predefined
                    .is_none_or(|wanted| self.has_predefined_type(object, wanted.trim(), words))
        };
        template.applies_to().next().is_none() || template.applies_to().any(applies)
    }

    /// An occurrence takes its predefined type from its type object; a user-defined one is named in a label.
    fn has_predefined_type(
        &mut self,
        object: Instance<'m>,
        wanted: &str,
        words: &Quantities,
    ) -> bool {
        let types = self.types.get_or_insert_with(|| words.typing.pairs(self.model).collect());
        let names = |holder: Instance<'m>| {
            ["PredefinedType", "ObjectType", "ElementType"]
                .map(|name| holder.get(name).unwrap_or(Value::Unset))
        };
        let mut stated = [object].into_iter().chain(types.get(&object).copied()).flat_map(names);
        stated.any(|value| value.as_str().is_some_and(|text| text.eq_ignore_ascii_case(wanted)))
    }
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
