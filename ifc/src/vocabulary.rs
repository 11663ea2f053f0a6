//! The entities and attributes that this crate reads, looked up once in a model's release.
//!
//! What a release lacks is simply never found, so one implementation serves them all.

use std::borrow::Cow;

use expressly_runtime::{AnyModel, Attribute, Declaration, Instance, Schema, Value};

/// An entity that a release may have.
#[derive(Clone, Copy)]
pub(crate) struct Kind(Option<Declaration>);

/// An attribute that a release may have.
#[derive(Clone, Copy)]
pub(crate) struct Slot(pub(crate) Option<Attribute>);

impl Kind {
    pub(crate) fn of(schema: &'static Schema, name: &str) -> Self {
        Self(schema.find_declaration(name))
    }

    pub(crate) fn slot(self, name: &str) -> Slot {
        Slot(self.0.and_then(|entity| entity.attribute(name).ok()))
    }

    pub(crate) fn has(self, instance: Instance<'_>) -> bool {
        self.0.is_some_and(|entity| instance.is_a(entity))
    }

    pub(crate) fn all(self, model: &AnyModel) -> impl Iterator<Item = Instance<'_>> {
        self.0.and_then(|entity| model.instances_of(entity.name()).ok()).into_iter().flatten()
    }
}

impl Slot {
    pub(crate) fn of(schema: &'static Schema, entity: &str, name: &str) -> Self {
        Kind::of(schema, entity).slot(name)
    }

    /// The value; unset if the instance is of another entity or could not be read.
    pub(crate) fn value(self, instance: Instance<'_>) -> Value<'_> {
        let attribute = self.0.filter(|attribute| instance.is_a(attribute.entity()));
        attribute.and_then(|attribute| instance.get(attribute).ok()).unwrap_or(Value::Unset)
    }

    /// A string, or the name of an enumeration item.
    pub(crate) fn text(self, instance: Instance<'_>) -> Option<Cow<'_, str>> {
        match self.value(instance) {
            Value::String(text) => Some(text),
            Value::Enumeration(item) => Some(item.into()),
            other => other.as_str().map(|text| text.to_owned().into()),
        }
    }

    pub(crate) fn one(self, instance: Instance<'_>) -> Option<Instance<'_>> {
        self.many(instance).next()
    }

    pub(crate) fn many(self, instance: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
        self.value(instance).instances()
    }
}

/// The attributes that make up sets of quantities, and tie them to objects.
pub(crate) struct Quantities {
    pub(crate) name: Slot,
    pub(crate) set: Kind,
    pub(crate) method: Slot,
    pub(crate) members: Slot,
    pub(crate) quantity_name: Slot,
    pub(crate) complex: Kind,
    pub(crate) parts: Slot,
    pub(crate) type_object: Kind,
    pub(crate) type_sets: Slot,
    pub(crate) definition: Relationship,
    pub(crate) typing: Relationship,
}

/// A relationship between one thing and others.
pub(crate) struct Relationship {
    pub(crate) kind: Kind,
    pub(crate) relating: Slot,
    pub(crate) related: Slot,
}

impl Relationship {
    pub(crate) fn of(schema: &'static Schema, entity: &str, relating: &str, related: &str) -> Self {
        let kind = Kind::of(schema, entity);
        Self { kind, relating: kind.slot(relating), related: kind.slot(related) }
    }

    /// Each related instance with the relating one.
    pub(crate) fn pairs<'m>(
        &self,
        model: &'m AnyModel,
    ) -> impl Iterator<Item = (Instance<'m>, Instance<'m>)> {
        self.kind.all(model).flat_map(|relationship| {
            let relating = self.relating.one(relationship);
            self.related.many(relationship).filter_map(move |related| Some((related, relating?)))
        })
    }
}

impl Quantities {
    pub(crate) fn of(schema: &'static Schema) -> Self {
        let [set, complex, type_object] =
            ["IfcElementQuantity", "IfcPhysicalComplexQuantity", "IfcTypeObject"]
                .map(|name| Kind::of(schema, name));
        Self {
            name: Slot::of(schema, "IfcRoot", "Name"),
            method: set.slot("MethodOfMeasurement"),
            members: set.slot("Quantities"),
            quantity_name: Slot::of(schema, "IfcPhysicalQuantity", "Name"),
            parts: complex.slot("HasQuantities"),
            type_sets: type_object.slot("HasPropertySets"),
            definition: Relationship::of(
                schema,
                "IfcRelDefinesByProperties",
                "RelatingPropertyDefinition",
                "RelatedObjects",
            ),
            typing: Relationship::of(
                schema,
                "IfcRelDefinesByType",
                "RelatingType",
                "RelatedObjects",
            ),
            set,
            complex,
            type_object,
        }
    }
}

/// An instance as messages name it.
pub(crate) fn label(instance: Instance<'_>) -> String {
    format!("#{} {}", instance.number(), instance.entity_name())
}
