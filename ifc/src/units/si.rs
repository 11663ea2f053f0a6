//! The SI units that IFC names, and how another unit relates to them.

/// Name, symbol and power of ten.
pub(super) const PREFIXES: [(&str, &str, i32); 16] = [
    ("EXA", "E", 18),
    ("PETA", "P", 15),
    ("TERA", "T", 12),
    ("GIGA", "G", 9),
    ("MEGA", "M", 6),
    ("KILO", "k", 3),
    ("HECTO", "h", 2),
    ("DECA", "da", 1),
    ("DECI", "d", -1),
    ("CENTI", "c", -2),
    ("MILLI", "m", -3),
    ("MICRO", "u", -6),
    ("NANO", "n", -9),
    ("PICO", "p", -12),
    ("FEMTO", "f", -15),
    ("ATTO", "a", -18),
];

/// The exponents of length, mass, time, current, temperature, amount, luminous intensity and angle.
pub(crate) type Dimensions = [i32; 8];

/// The unit type of each dimension.
pub(crate) const BASE: [&str; 8] = [
    "LENGTHUNIT",
    "MASSUNIT",
    "TIMEUNIT",
    "ELECTRICCURRENTUNIT",
    "THERMODYNAMICTEMPERATUREUNIT",
    "AMOUNTOFSUBSTANCEUNIT",
    "LUMINOUSINTENSITYUNIT",
    "PLANEANGLEUNIT",
];

/// An item of IfcSIUnitName.
pub(crate) struct SiUnit {
    pub(crate) name: &'static str,
    pub(super) symbol: &'static str,
    pub(crate) unit_type: &'static str,
    pub(super) dimensions: Dimensions,
}

/// Exponents in the order of [`Dimensions`]; the rest are zero.
pub(super) const fn dimensions(exponents: &[i32]) -> Dimensions {
    let mut all = [0; 8];
    all.split_at_mut(exponents.len()).0.copy_from_slice(exponents);
    all
}

const fn unit(
    name: &'static str,
    symbol: &'static str,
    unit_type: &'static str,
    exponents: &[i32],
) -> SiUnit {
    SiUnit { name, symbol, unit_type, dimensions: dimensions(exponents) }
}

/// The first of each unit type is the one that values are converted to.
pub(super) static UNITS: [SiUnit; 30] = [
    unit("METRE", "m", "LENGTHUNIT", &[1]),
    unit("SQUARE_METRE", "m2", "AREAUNIT", &[2]),
    unit("CUBIC_METRE", "m3", "VOLUMEUNIT", &[3]),
    unit("GRAM", "g", "MASSUNIT", &[0, 1]),
    unit("SECOND", "s", "TIMEUNIT", &[0, 0, 1]),
    unit("RADIAN", "rad", "PLANEANGLEUNIT", &[0, 0, 0, 0, 0, 0, 0, 1]),
    unit("STERADIAN", "sr", "SOLIDANGLEUNIT", &[0, 0, 0, 0, 0, 0, 0, 2]),
    unit("KELVIN", "K", "THERMODYNAMICTEMPERATUREUNIT", &[0, 0, 0, 0, 1]),
    unit("DEGREE_CELSIUS", "degC", "THERMODYNAMICTEMPERATUREUNIT", &[0, 0, 0, 0, 1]),
    unit("AMPERE", "A", "ELECTRICCURRENTUNIT", &[0, 0, 0, 1]),
    unit("MOLE", "mol", "AMOUNTOFSUBSTANCEUNIT", &[0, 0, 0, 0, 0, 1]),
    unit("CANDELA", "cd", "LUMINOUSINTENSITYUNIT", &[0, 0, 0, 0, 0, 0, 1]),
    unit("HERTZ", "Hz", "FREQUENCYUNIT", &[0, 0, -1]),
    unit("NEWTON", "N", "FORCEUNIT", &[1, 1, -2]),
    unit("PASCAL", "Pa", "PRESSUREUNIT", &[-1, 1, -2]),
    unit("JOULE", "J", "ENERGYUNIT", &[2, 1, -2]),
    unit("WATT", "W", "POWERUNIT", &[2, 1, -3]),
    unit("COULOMB", "C", "ELECTRICCHARGEUNIT", &[0, 0, 1, 1]),
    unit("VOLT", "V", "ELECTRICVOLTAGEUNIT", &[2, 1, -3, -1]),
    unit("FARAD", "F", "ELECTRICCAPACITANCEUNIT", &[-2, -1, 4, 2]),
    unit("OHM", "ohm", "ELECTRICRESISTANCEUNIT", &[2, 1, -3, -2]),
    unit("SIEMENS", "S", "ELECTRICCONDUCTANCEUNIT", &[-2, -1, 3, 2]),
    unit("WEBER", "Wb", "MAGNETICFLUXUNIT", &[2, 1, -2, -1]),
    unit("TESLA", "T", "MAGNETICFLUXDENSITYUNIT", &[0, 1, -2, -1]),
    unit("HENRY", "H", "INDUCTANCEUNIT", &[2, 1, -2, -2]),
    unit("LUMEN", "lm", "LUMINOUSFLUXUNIT", &[0, 0, 0, 0, 0, 0, 1, 2]),
    unit("LUX", "lx", "ILLUMINANCEUNIT", &[-2, 0, 0, 0, 0, 0, 1, 2]),
    unit("BECQUEREL", "Bq", "RADIOACTIVITYUNIT", &[0, 0, -1]),
    unit("GRAY", "Gy", "ABSORBEDDOSEUNIT", &[2, 0, -2]),
    unit("SIEVERT", "Sv", "DOSEEQUIVALENTUNIT", &[2, 0, -2]),
];

impl SiUnit {
    pub(crate) fn of_type(unit_type: &str) -> Option<&'static Self> {
        UNITS.iter().find(|unit| unit.unit_type == unit_type)
    }

    /// Its scale with a prefix of this power of ten, which is squared for areas and cubed for volumes.
    pub(super) fn scale(&self, prefix: i32) -> Scale {
        let ten_power = match self.name {
            "SQUARE_METRE" => prefix * 2,
            "CUBIC_METRE" => prefix * 3,
            "GRAM" => prefix - 3,
            _ => prefix,
        };
        let offset = if self.name == "DEGREE_CELSIUS" { 273.15 } else { 0.0 };
        Scale { factor: 1.0, ten_power, offset, dimensions: self.dimensions }
    }
}

/// How a unit's values become SI values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub(super) factor: f64,
    /// Kept apart from the factor, because dividing by a power of ten is exact more often.
    ten_power: i32,
    offset: f64,
    pub(super) dimensions: Dimensions,
}

fn shifted(value: f64, ten_power: i32) -> f64 {
    let power = 10f64.powi(ten_power.saturating_abs());
    if ten_power < 0 { value / power } else { value * power }
}

impl Scale {
    pub(super) const ONE: Self =
        Self { factor: 1.0, ten_power: 0, offset: 0.0, dimensions: [0; 8] };

    pub(crate) fn apply(self, value: f64) -> f64 {
        let scaled = shifted(value * self.factor, self.ten_power);
        if self.offset == 0.0 { scaled } else { scaled + self.offset }
    }

    pub(crate) fn revert(self, value: f64) -> f64 {
        shifted(value - self.offset, self.ten_power.saturating_neg()) / self.factor
    }

    pub(super) fn scaled(factor: f64) -> Self {
        Self { factor, ..Self::ONE }
    }

    /// As a factor of another unit, a temperature is a difference, and has no offset.
    pub(super) fn times(self, other: Self, exponent: i32) -> Self {
        let add = |own: i32, other: i32| own.saturating_add(other.saturating_mul(exponent));
        Self {
            factor: self.factor * other.factor.powi(exponent),
            ten_power: add(self.ten_power, other.ten_power),
            offset: 0.0,
            dimensions: std::array::from_fn(|at| add(self.dimensions[at], other.dimensions[at])),
        }
    }
}
