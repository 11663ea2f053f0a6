//! What each of IFC's measure types is measured in.

use super::si::{Dimensions, SiUnit, dimensions};

/// The sort of unit that the values of a type are in.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Measure {
    /// They are plain numbers, or no numbers at all.
    Plain,
    /// They are in the project's unit of this type, such as `LENGTHUNIT`.
    In(String),
}

/// The unit type of IfcMonetaryUnit, which has no attribute for it.
pub(crate) const MONEY: &str = "MONETARYUNIT";

impl Measure {
    /// For a defined type such as `IfcPositiveLengthMeasure`.
    pub(crate) fn of(type_name: &str) -> Self {
        let Some(name) =
            type_name.strip_prefix("Ifc").and_then(|name| name.strip_suffix("Measure"))
        else {
            return Self::Plain;
        };
        let name = ["Positive", "NonNegative", "Normalised"]
            .iter()
            .fold(name, |name, sign| name.trim_start_matches(sign));
        let name = match name {
            "Count" | "Descriptive" | "Numeric" | "PH" | "Ratio" | "CompoundPlaneAngle" => {
                return Self::Plain;
            }
            "ThermalConductivity" => "ThermalConductance",
            "SectionalAreaIntegral" => "SectionAreaIntegral",
            _ => name,
        };
        Self::In(name.to_ascii_uppercase() + "UNIT")
    }
}

/// The dimensions of the SI unit for each item of IfcDerivedUnitEnum that has an undisputed one.
pub(crate) fn derived_dimensions(unit_type: &str) -> Option<Dimensions> {
    Some(dimensions(match unit_type.strip_suffix("UNIT")? {
        "ACCELERATION" => &[1, 0, -2],
        "ANGULARVELOCITY" => &[0, 0, -1, 0, 0, 0, 0, 1],
        "AREADENSITY" => &[-2, 1],
        "CURVATURE" => &[-1, 0, 0, 0, 0, 0, 0, 1],
        "DYNAMICVISCOSITY" => &[-1, 1, -1],
        "HEATFLUXDENSITY" => &[0, 1, -3],
        "HEATINGVALUE" => &[2, 0, -2],
        "INTEGERCOUNTRATE" | "ROTATIONALFREQUENCY" => &[0, 0, -1],
        "IONCONCENTRATION" | "MASSDENSITY" => &[-3, 1],
        "ISOTHERMALMOISTURECAPACITY" => &[3, -1],
        "KINEMATICVISCOSITY" => &[2, 0, -1],
        "LINEARFORCE" | "LINEARSTIFFNESS" => &[0, 1, -2],
        "LINEARMOMENT" => &[1, 1, -2],
        "LINEARVELOCITY" => &[1, 0, -1],
        "MASSFLOWRATE" => &[0, 1, -1],
        "MASSPERLENGTH" => &[-1, 1],
        "MODULUSOFELASTICITY"
        | "MODULUSOFLINEARSUBGRADEREACTION"
        | "PLANARFORCE"
        | "SHEARMODULUS"
        | "SOUNDPRESSURE" => &[-1, 1, -2],
        "MODULUSOFROTATIONALSUBGRADEREACTION" => &[1, 1, -2, 0, 0, 0, 0, -1],
        "MODULUSOFSUBGRADEREACTION" => &[-2, 1, -2],
        "MOISTUREDIFFUSIVITY" | "VOLUMETRICFLOWRATE" => &[3, 0, -1],
        "MOLECULARWEIGHT" => &[0, 1, 0, 0, 0, -1],
        "MOMENTOFINERTIA" => &[4],
        "ROTATIONALMASS" => &[2, 1],
        "ROTATIONALSTIFFNESS" => &[2, 1, -2, 0, 0, 0, 0, -1],
        "SECTIONAREAINTEGRAL" => &[5],
        "SECTIONMODULUS" => &[3],
        "SOUNDPOWER" => &[2, 1, -3],
        "SPECIFICHEATCAPACITY" => &[2, 0, -2, 0, -1],
        "TEMPERATUREGRADIENT" => &[-1, 0, 0, 0, 1],
        "TEMPERATURERATEOFCHANGE" => &[0, 0, -1, 0, 1],
        "THERMALADMITTANCE" | "THERMALTRANSMITTANCE" => &[0, 1, -3, 0, -1],
        "THERMALCONDUCTANCE" => &[1, 1, -3, 0, -1],
        "THERMALEXPANSIONCOEFFICIENT" => &[0, 0, 0, 0, -1],
        "THERMALRESISTANCE" => &[0, -1, 3, 0, 1],
        "TORQUE" => &[2, 1, -2],
        "VAPORPERMEABILITY" => &[0, 0, 1],
        "WARPINGCONSTANT" => &[6],
        "WARPINGMOMENT" => &[3, 1, -2],
        _ => return None,
    }))
}

/// The dimensions that a unit of this type must have; `None` where they are not known.
pub(super) fn expected_dimensions(unit_type: &str) -> Option<Dimensions> {
    SiUnit::of_type(unit_type).map(|unit| unit.dimensions).or_else(|| derived_dimensions(unit_type))
}
