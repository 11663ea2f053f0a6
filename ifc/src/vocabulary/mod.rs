//! The entities and attributes that this crate reads, looked up once in a model's release.
//!
//! What a release lacks is simply never found, so one implementation serves them all.

use std::{borrow::Cow, sync::OnceLock};

use expressly_runtime::{
    AnyModel, Attribute, Declaration, Error, ErrorKind, Instance, Schema, Value,
};

mod quantity_kind;

use self::quantity_kind::Kinds;
pub use self::quantity_kind::QuantityKind;

/// An entity that a release may have.
#[derive(Clone, Copy)]
pub(crate) struct Kind(pub(crate) Option<Declaration>);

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
        text(self.value(instance))
    }

    pub(crate) fn one(self, instance: Instance<'_>) -> Option<Instance<'_>> {
        match self.value(instance) {
            Value::Instance(one) => Some(one),
            other => other.instances().next(),
        }
    }

    /// Whether the instance has this attribute.
    pub(crate) fn is_of(self, instance: Instance<'_>) -> bool {
        self.0.is_some_and(|attribute| instance.is_a(attribute.entity()))
    }

    /// The instances that refer to `target` through this attribute.
    pub(crate) fn users(self, target: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
        self.0.map(|attribute| target.used_in(attribute)).into_iter().flatten()
    }

    pub(crate) fn name(self) -> &'static str {
        self.0.map_or("", Attribute::name)
    }

    pub(crate) fn many(self, instance: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
        self.value(instance).instances()
    }
}

/// A relationship between one thing and others.
#[derive(Clone, Copy)]
pub(crate) struct Relationship {
    pub(crate) kind: Kind,
    pub(crate) relating: Slot,
    pub(crate) related: Slot,
}

impl Relationship {
    fn of(schema: &'static Schema, entity: &str, relating: &str, related: &str) -> Self {
        let kind = Kind::of(schema, entity);
        Self { kind, relating: kind.slot(relating), related: kind.slot(related) }
    }

    /// The relationships in which an instance is among the related.
    pub(crate) fn over(self, related: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
        self.related.users(related).filter(move |&relationship| self.kind.has(relationship))
    }

    /// The relationships in which an instance is the relating one.
    pub(crate) fn under(self, relating: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
        self.relating.users(relating).filter(move |&relationship| self.kind.has(relationship))
    }

    /// What an instance is related to. Of several, the first counts.
    pub(crate) fn relating_of(self, related: Instance<'_>) -> Option<Instance<'_>> {
        self.over(related).find_map(|relationship| self.relating.one(relationship))
    }

    /// What is related to an instance.
    pub(crate) fn related_to(self, relating: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
        self.under(relating).flat_map(move |relationship| self.related.many(relationship))
    }
}

/// Declares [`Words`] with the names that each of its fields is looked up by.
macro_rules! words {
    ($($field:ident: $sort:ident($($name:literal),+),)*) => {
        /// The entities and attributes that working with elements needs.
        pub(crate) struct Words {
            $(pub(crate) $field: $sort,)*
            pub(crate) kinds: Kinds,
        }

        impl Words {
            fn new(schema: &'static Schema) -> Self {
                Self { $($field: $sort::of(schema, $($name),+),)* kinds: Kinds::of(schema) }
            }
        }
    };
}

words! {
    global_id: Slot("IfcRoot", "GlobalId"),
    history: Slot("IfcRoot", "OwnerHistory"),
    name: Slot("IfcRoot", "Name"),
    definition: Kind("IfcObjectDefinition"),
    relationship: Kind("IfcRelationship"),
    object: Kind("IfcObject"),
    context: Kind("IfcContext"),
    project: Kind("IfcProject"),
    type_object: Kind("IfcTypeObject"),
    group: Kind("IfcGroup"),
    product: Kind("IfcProduct"),
    element: Kind("IfcElement"),
    spatial: Kind("IfcSpatialElement"),
    structure: Kind("IfcSpatialStructureElement"),
    building: Kind("IfcBuilding"),
    storey: Kind("IfcBuildingStorey"),
    space: Kind("IfcSpace"),

    typing: Relationship("IfcRelDefinesByType", "RelatingType", "RelatedObjects"),
    containing: Relationship("IfcRelContainedInSpatialStructure", "RelatingStructure", "RelatedElements"),
    aggregating: Relationship("IfcRelAggregates", "RelatingObject", "RelatedObjects"),
    nesting: Relationship("IfcRelNests", "RelatingObject", "RelatedObjects"),
    voiding: Relationship("IfcRelVoidsElement", "RelatingBuildingElement", "RelatedOpeningElement"),
    filling: Relationship("IfcRelFillsElement", "RelatingOpeningElement", "RelatedBuildingElement"),
    projecting: Relationship("IfcRelProjectsElement", "RelatingElement", "RelatedFeatureElement"),
    adhering: Relationship("IfcRelAdheresToElement", "RelatingElement", "RelatedSurfaceFeatures"),
    // The one relationship in which the dependent side is called the relating one.
    porting: Relationship("IfcRelConnectsPortToElement", "RelatedElement", "RelatingPort"),
    grouping: Relationship("IfcRelAssignsToGroup", "RelatingGroup", "RelatedObjects"),
    defining: Relationship("IfcRelDefinesByProperties", "RelatingPropertyDefinition", "RelatedObjects"),
    making: Relationship("IfcRelAssociatesMaterial", "RelatingMaterial", "RelatedObjects"),
    classifying: Relationship("IfcRelAssociatesClassification", "RelatingClassification", "RelatedObjects"),

    type_sets: Slot("IfcTypeObject", "HasPropertySets"),
    overriding: Slot("IfcRelOverridesProperties", "OverridingProperties"),
    property_set: Kind("IfcPropertySet"),
    properties: Slot("IfcPropertySet", "HasProperties"),
    property_name: Slot("IfcProperty", "Name"),
    complex_property: Kind("IfcComplexProperty"),
    property_parts: Slot("IfcComplexProperty", "HasProperties"),
    nominal_value: Slot("IfcPropertySingleValue", "NominalValue"),
    single_unit: Slot("IfcPropertySingleValue", "Unit"),
    quantity_set: Kind("IfcElementQuantity"),
    method: Slot("IfcElementQuantity", "MethodOfMeasurement"),
    quantities: Slot("IfcElementQuantity", "Quantities"),
    quantity_name: Slot("IfcPhysicalQuantity", "Name"),
    complex_quantity: Kind("IfcPhysicalComplexQuantity"),
    quantity_parts: Slot("IfcPhysicalComplexQuantity", "HasQuantities"),
    quantity_unit: Slot("IfcPhysicalSimpleQuantity", "Unit"),

    material: Kind("IfcMaterial"),
    material_of_set: Slot("IfcMaterialProperties", "Material"),

    placement: Slot("IfcProduct", "ObjectPlacement"),
    placed_in: Slot("IfcLocalPlacement", "PlacementRelTo"),

    representation_context: Kind("IfcRepresentationContext"),
    styled_item: Kind("IfcStyledItem"),
    layer: Kind("IfcPresentationLayerAssignment"),

    units_in_context: Slot("IfcProject", "UnitsInContext"),
    assigned_units: Slot("IfcUnitAssignment", "Units"),
    named_unit_type: Slot("IfcNamedUnit", "UnitType"),
    derived_unit_type: Slot("IfcDerivedUnit", "UnitType"),
    currency: Slot("IfcMonetaryUnit", "Currency"),
    si_unit: Kind("IfcSIUnit"),
    si_prefix: Slot("IfcSIUnit", "Prefix"),
    si_name: Slot("IfcSIUnit", "Name"),
    converted_unit: Kind("IfcConversionBasedUnit"),
    conversion: Slot("IfcConversionBasedUnit", "ConversionFactor"),
    conversion_offset: Slot("IfcConversionBasedUnitWithOffset", "ConversionOffset"),
    measure_value: Slot("IfcMeasureWithUnit", "ValueComponent"),
    measure_unit: Slot("IfcMeasureWithUnit", "UnitComponent"),
    unit_elements: Slot("IfcDerivedUnit", "Elements"),
    element_unit: Slot("IfcDerivedUnitElement", "Unit"),
    element_exponent: Slot("IfcDerivedUnitElement", "Exponent"),
}

impl Words {
    /// The words of a release, which are looked up once.
    pub(crate) fn of(schema: &'static Schema) -> &'static Self {
        struct Known(&'static Schema, Words, OnceLock<Box<Known>>);
        static FIRST: OnceLock<Box<Known>> = OnceLock::new();
        let mut link = &FIRST;
        loop {
            let Known(own, words, next) =
                &**link.get_or_init(|| Box::new(Known(schema, Self::new(schema), OnceLock::new())));
            if *own == schema {
                return words;
            }
            link = next;
        }
    }

    pub(crate) fn around(instance: Instance<'_>) -> &'static Self {
        Self::of(instance.schema())
    }

    /// Whether it is a site, a storey, a space or the like. IFC2x3 has only the narrower entity.
    pub(crate) fn is_spatial(&self, instance: Instance<'_>) -> bool {
        self.spatial.has(instance) || self.structure.has(instance)
    }
}

/// The value of the first of these attributes that an instance has; unset if it has none.
pub(crate) fn named<'m>(instance: Instance<'m>, names: &[&str]) -> Value<'m> {
    let attribute = names.iter().find_map(|name| instance.find_attribute(name));
    Slot(attribute).value(instance)
}

/// The text of a string or the name of an enumeration item.
pub(crate) fn text(value: Value<'_>) -> Option<Cow<'_, str>> {
    match value {
        Value::String(text) => Some(text),
        Value::Enumeration(item) => Some(item.into()),
        Value::Typed(_, inner) => text(*inner),
        _ => None,
    }
}

/// An instance as messages name it.
pub(crate) fn label(instance: Instance<'_>) -> String {
    format!("#{} {}", instance.number(), instance.entity_name())
}

/// An error for a model that cannot answer what it was asked.
pub(crate) fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, message)
}
