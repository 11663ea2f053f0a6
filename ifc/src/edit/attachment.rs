//! Which references only say something about their target, and so do not use it.
//!
//! A style refers to the solid that it colours, and a relationship to the walls that it relates. Such
//! an instance goes when its target goes, and comes along when its target is copied.

use expressly_runtime::{Attribute, Instance};

/// Entities other than relationships, each with the attribute that has what it is about.
const ATTACHED: [(&str, &str); 22] = [
    ("IfcApprovalPropertyRelationship", "ApprovedProperties"),
    ("IfcCoordinateOperation", "SourceCRS"),
    ("IfcDocumentInformationRelationship", "RelatingDocument"),
    ("IfcExternalReferenceRelationship", "RelatedResourceObjects"),
    ("IfcIndexedColourMap", "MappedTo"),
    ("IfcIndexedTextureMap", "MappedTo"),
    ("IfcMaterialClassificationRelationship", "ClassifiedMaterial"),
    ("IfcMaterialDefinitionRepresentation", "RepresentedMaterial"),
    ("IfcMaterialProperties", "Material"),
    ("IfcMaterialRelationship", "RelatingMaterial"),
    ("IfcPresentationLayerAssignment", "AssignedItems"),
    ("IfcProfileProperties", "ProfileDefinition"),
    ("IfcPropertyConstraintRelationship", "RelatedProperties"),
    ("IfcPropertyDependencyRelationship", "DependantProperty"),
    ("IfcRelServicesBuildings", "RelatingSystem"),
    ("IfcResourceApprovalRelationship", "RelatedResourceObjects"),
    ("IfcResourceConstraintRelationship", "RelatedResourceObjects"),
    ("IfcShapeAspect", "PartOfProductDefinitionShape"),
    ("IfcStyledItem", "Item"),
    ("IfcTextureCoordinateIndices", "TexCoordsOf"),
    ("IfcTextureMap", "MappedTo"),
    ("IfcTimeSeriesReferenceRelationship", "ReferencedTimeSeries"),
];

fn is_of_relationship(attribute: Attribute) -> bool {
    attribute.entity().name().starts_with("IfcRel")
}

/// Whether the attribute has what its instance is about. A project does use what it declares.
pub(super) fn is_about(attribute: Attribute) -> bool {
    let name = attribute.name();
    (is_of_relationship(attribute) && name.starts_with("Related") && name != "RelatedDefinitions")
        || ATTACHED.binary_search(&(attribute.entity().name(), name)).is_ok()
}

/// Whether an instance means nothing once this attribute has nothing left.
pub(super) fn is_essential(attribute: Attribute) -> bool {
    !attribute.is_optional()
        || is_about(attribute)
        || (is_of_relationship(attribute) && attribute.name().starts_with("Relat"))
}

/// The instances that are about `target`.
pub(super) fn attached_to(target: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
    target.roles().filter(|&role| is_about(role)).flat_map(move |role| target.used_in(role))
}

#[cfg(feature = "all-releases")]
#[test]
fn the_table_is_in_order_and_each_row_is_in_a_release() {
    assert!(ATTACHED.is_sorted());
    for (entity, name) in ATTACHED {
        let declares = |(_, schema): (_, &'static crate::Schema)| {
            schema
                .find_declaration(entity)
                .is_some_and(|own| own.own_attributes().any(|each| each.name() == name))
        };
        assert!(crate::releases().any(declares), "{entity}.{name}");
    }
}
