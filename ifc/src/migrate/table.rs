//! What corresponds between releases, where no diff can tell. A test holds every line against the schemas.

use expressly_migrate::__private::Table;

#[rustfmt::skip]
pub(super) static TABLE: Table = Table {
    superseded: &[
        ("IfcDoorStyle", "IfcDoorType"),
        ("IfcWindowStyle", "IfcWindowType"),
    ],
    entities: &[
        ("IfcDoorType", "IfcDoorStyle"),
        ("IfcWindowType", "IfcWindowStyle"),
        ("IfcElectricDistributionPoint", "IfcElectricDistributionBoard"),
        ("IfcElectricDistributionBoard", "IfcElectricDistributionPoint"),
        ("IfcDistributionBoard", "IfcElectricDistributionBoard"),
        ("IfcDistributionBoardType", "IfcElectricDistributionBoardType"),
        ("IfcGasTerminalType", "IfcBurnerType"),
        ("IfcElectricHeaterType", "IfcSpaceHeaterType"),
        ("IfcQuantityNumber", "IfcQuantityCount"),
        ("IfcMaterialProperties", "IfcExtendedMaterialProperties"),
        ("IfcClassificationItem", "IfcClassificationReference"),
        ("IfcClassificationNotation", "IfcClassificationReference"),
        ("IfcEvent", "IfcProcedure"),
    ],
    stand_ins: &[
        ("IfcFeatureElementSubtraction", "IfcOpeningElement"),
        ("IfcFacility", "IfcBuilding"),
        ("IfcFacilityPart", "IfcBuildingStorey"),
        ("IfcProduct", "IfcBuildingElementProxy"),
        ("IfcElementType", "IfcBuildingElementProxyType"),
        ("IfcSpatialElementType", "IfcBuildingElementProxyType"),
    ],
    attributes: &[
        ("IfcActionRequest", "RequestID", "Identification"),
        ("IfcApproval", "ApprovalDateTime", "TimeOfApproval"),
        ("IfcApproval", "ApprovalStatus", "Status"),
        ("IfcApproval", "ApprovalLevel", "Level"),
        ("IfcApproval", "ApprovalQualifier", "Qualifier"),
        ("IfcApprovalRelationship", "RelatedApproval", "RelatedApprovals"),
        ("IfcAsymmetricIShapeProfileDef", "OverallWidth", "BottomFlangeWidth"),
        ("IfcAsymmetricIShapeProfileDef", "FlangeThickness", "BottomFlangeThickness"),
        ("IfcAsymmetricIShapeProfileDef", "FilletRadius", "BottomFlangeFilletRadius"),
        ("IfcBoundaryEdgeCondition", "LinearStiffnessByLengthX", "TranslationalStiffnessByLengthX"),
        ("IfcBoundaryEdgeCondition", "LinearStiffnessByLengthY", "TranslationalStiffnessByLengthY"),
        ("IfcBoundaryEdgeCondition", "LinearStiffnessByLengthZ", "TranslationalStiffnessByLengthZ"),
        ("IfcBoundaryFaceCondition", "LinearStiffnessByAreaX", "TranslationalStiffnessByAreaX"),
        ("IfcBoundaryFaceCondition", "LinearStiffnessByAreaY", "TranslationalStiffnessByAreaY"),
        ("IfcBoundaryFaceCondition", "LinearStiffnessByAreaZ", "TranslationalStiffnessByAreaZ"),
        ("IfcBoundaryNodeCondition", "LinearStiffnessX", "TranslationalStiffnessX"),
        ("IfcBoundaryNodeCondition", "LinearStiffnessY", "TranslationalStiffnessY"),
        ("IfcBoundaryNodeCondition", "LinearStiffnessZ", "TranslationalStiffnessZ"),
        ("IfcConstructionResource", "ResourceIdentifier", "Identification"),
        ("IfcCostSchedule", "ID", "Identification"),
        ("IfcCostValue", "CostType", "Category"),
        ("IfcElectricDistributionPoint", "DistributionPointFunction", "PredefinedType"),
        ("IfcExtendedMaterialProperties", "ExtendedProperties", "Properties"),
        ("IfcPermit", "PermitID", "Identification"),
        ("IfcProcedure", "ProcedureID", "Identification"),
        ("IfcProcedure", "ProcedureType", "PredefinedType"),
        ("IfcProjectOrder", "ID", "Identification"),
        ("IfcQuantityNumber", "NumberValue", "CountValue"),
        ("IfcReinforcingBar", "BarRole", "PredefinedType"),
        ("IfcSpace", "InteriorOrExteriorSpace", "PredefinedType"),
        ("IfcStairFlight", "NumberOfRiser", "NumberOfRisers"),
        ("IfcTask", "TaskId", "Identification"),
        ("IfcWindowStyle", "OperationType", "PartitioningType"),
        ("IfcWorkControl", "Identifier", "Identification"),
        ("IfcWorkControl", "WorkControlType", "PredefinedType"),
    ],
    types: &[
        ("IfcCountMeasure", "IfcNumericMeasure"),
        ("IfcNonNegativeLengthMeasure", "IfcLengthMeasure"),
        ("IfcPositiveRatioMeasure", "IfcRatioMeasure"),
        ("IfcNormalisedRatioMeasure", "IfcRatioMeasure"),
        ("IfcPositiveInteger", "IfcInteger"),
        ("IfcSoundPowerLevelMeasure", "IfcReal"),
        ("IfcSoundPressureLevelMeasure", "IfcReal"),
        ("IfcAreaDensityMeasure", "IfcReal"),
        ("IfcTemperatureRateOfChangeMeasure", "IfcReal"),
        ("IfcDate", "IfcLabel"),
        ("IfcDateTime", "IfcLabel"),
        ("IfcTime", "IfcLabel"),
        ("IfcDuration", "IfcLabel"),
        ("IfcURIReference", "IfcText"),
        ("IfcLabel", "IfcText"),
        ("IfcIdentifier", "IfcText"),
    ],
};

/// Items that took the place of one that an enumeration lacks.
pub(super) const ITEMS: &[(&str, &str)] =
    &[("MODIFIEDADDED", "MODIFIED"), ("MODIFIEDDELETED", "DELETED")];

/// A list that became a reference in each member: the owner and its list, then the member, its reference, and the
/// inverse attributes that lead from the owner to the members and back.
#[rustfmt::skip]
pub(super) const INVERTED: &[[&str; 6]] = &[
    ["IfcDocumentInformation", "DocumentReferences", "IfcDocumentReference", "ReferencedDocument", "HasDocumentReferences", "ReferenceToDocument"],
    ["IfcLibraryInformation", "LibraryReference", "IfcLibraryReference", "ReferencedLibrary", "HasLibraryReferences", "ReferenceIntoLibrary"],
];

/// Standard sets, as IFC4 and IFC4.3 name them. Members whose names changed only in letter case need no line.
pub(super) const SETS: &[[&str; 2]] = &[
    ["Pset_ElectricDistributionBoardOccurrence", "Pset_DistributionBoardOccurrence"],
    ["Pset_ElectricDistributionBoardTypeCommon", "Pset_DistributionBoardTypeCommon"],
    ["Qto_ElectricDistributionBoardBaseQuantities", "Qto_DistributionBoardBaseQuantities"],
];

/// The item for a required enumeration that is not given: the first of these that it has.
pub(super) const DEFAULT_ITEMS: &[&str] = &["NOTDEFINED", "ELEMENT", "NOCHANGE", "TRUE_LENGTH"];

/// Required truth values that are false unless a model says otherwise.
pub(super) const FALSE_BY_DEFAULT: &[&str] =
    &["Sizeable", "ParameterTakesPrecedence", "DestabilizingLoad", "IsHeading"];
