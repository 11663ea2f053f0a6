//! The units outside SI that IFC recommends names for, by their legal definitions.

const INCH: f64 = 0.0254;
pub(crate) const FOOT: f64 = 0.3048;
const YARD: f64 = 0.9144;
const MILE: f64 = 1609.344;
const SURVEY_FOOT: f64 = 1200.0 / 3937.0;
const UK_GALLON: f64 = 0.00454609;
const US_GALLON: f64 = 231.0 * INCH * INCH * INCH;
pub(crate) const POUND: f64 = 0.45359237;
const POUND_FORCE: f64 = POUND * 9.80665;

/// A unit with its size in the coherent SI unit of its type.
pub(crate) struct Customary {
    pub(crate) name: &'static str,
    pub(crate) unit_type: &'static str,
    pub(crate) size: f64,
    /// Another size that the standard prints for it, or 0.
    pub(crate) printed: f64,
}

const fn unit(name: &'static str, unit_type: &'static str, size: f64) -> Customary {
    Customary { name, unit_type, size, printed: 0.0 }
}

pub(crate) static UNITS: [Customary; 33] = [
    unit("inch", "LENGTHUNIT", INCH),
    unit("foot", "LENGTHUNIT", FOOT),
    unit("US survey foot", "LENGTHUNIT", SURVEY_FOOT),
    unit("yard", "LENGTHUNIT", YARD),
    unit("mile", "LENGTHUNIT", MILE),
    unit("square inch", "AREAUNIT", INCH * INCH),
    unit("square foot", "AREAUNIT", FOOT * FOOT),
    unit("square yard", "AREAUNIT", YARD * YARD),
    Customary {
        printed: 43_560.0 * SURVEY_FOOT * SURVEY_FOOT,
        ..unit("acre", "AREAUNIT", 43_560.0 * FOOT * FOOT)
    },
    unit("square mile", "AREAUNIT", MILE * MILE),
    unit("cubic inch", "VOLUMEUNIT", INCH * INCH * INCH),
    unit("cubic foot", "VOLUMEUNIT", FOOT * FOOT * FOOT),
    unit("cubic yard", "VOLUMEUNIT", YARD * YARD * YARD),
    unit("litre", "VOLUMEUNIT", 0.001),
    unit("fluid ounce UK", "VOLUMEUNIT", UK_GALLON / 160.0),
    unit("fluid ounce US", "VOLUMEUNIT", US_GALLON / 128.0),
    Customary { printed: 0.000568, ..unit("pint UK", "VOLUMEUNIT", UK_GALLON / 8.0) },
    unit("pint US", "VOLUMEUNIT", US_GALLON / 8.0),
    Customary { printed: 0.004546, ..unit("gallon UK", "VOLUMEUNIT", UK_GALLON) },
    unit("gallon US", "VOLUMEUNIT", US_GALLON),
    unit("degree", "PLANEANGLEUNIT", std::f64::consts::PI / 180.0),
    unit("ounce", "MASSUNIT", POUND / 16.0),
    unit("pound", "MASSUNIT", POUND),
    unit("ton UK", "MASSUNIT", POUND * 2240.0),
    unit("ton US", "MASSUNIT", POUND * 2000.0),
    unit("lbf", "FORCEUNIT", POUND_FORCE),
    unit("kip", "FORCEUNIT", POUND_FORCE * 1000.0),
    unit("psi", "PRESSUREUNIT", POUND_FORCE / (INCH * INCH)),
    unit("ksi", "PRESSUREUNIT", POUND_FORCE * 1000.0 / (INCH * INCH)),
    unit("minute", "TIMEUNIT", 60.0),
    unit("hour", "TIMEUNIT", 3600.0),
    unit("day", "TIMEUNIT", 86_400.0),
    unit("btu", "ENERGYUNIT", 1_055.055_852_62),
];

impl Customary {
    /// The unit of that name, in any letter case.
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        UNITS.iter().find(|unit| unit.name.eq_ignore_ascii_case(name))
    }

    /// Whether `size` is this unit's, to within a share of it.
    pub(crate) fn has_size(&self, size: f64, tolerance: f64) -> bool {
        [self.size, self.printed].iter().any(|own| (size - own).abs() <= own * tolerance)
    }
}

/// A size to ten digits, which leaves out what rounding has added.
pub(crate) fn shown(size: f64) -> f64 {
    format!("{size:.9e}").parse().unwrap_or(size)
}

/// The symbol and the size in SI of the unit that people mean by a name, in any of its usual spellings.
/// `power` is 2 for an area and 3 for a volume, whose names may leave that out.
pub(crate) fn meant_by(name: &str, power: i32) -> Option<(String, f64)> {
    const LENGTHS: [(&str, &[&str], f64); 6] = [
        ("in", &["inch", "inches"], INCH),
        ("ft", &["foot", "feet"], FOOT),
        ("yd", &["yard", "yards"], YARD),
        ("m", &["metre", "meter"], 1.0),
        ("cm", &["centimetre", "centimeter"], 0.01),
        ("mm", &["millimetre", "millimeter"], 0.001),
    ];
    let name = name.to_lowercase().replace(['_', '-'], " ");
    let after = |prefixes: [&str; 2], power| {
        prefixes.iter().find_map(|own| Some((name.strip_prefix(own)?, power)))
    };
    let before = |suffixes: [char; 2], power| Some((name.strip_suffix(suffixes)?, power));
    let stated = after(["square", "sq"], 2)
        .or(after(["cubic", "cu"], 3))
        .or(before(['2', '²'], 2))
        .or(before(['3', '³'], 3));
    let (base, power) =
        stated.map_or((name.trim(), power), |(base, power)| (base.trim_matches([' ', '.']), power));
    match LENGTHS.iter().find(|(symbol, names, _)| *symbol == base || names.contains(&base)) {
        Some((symbol, _, size)) if power == 1 => Some(((*symbol).into(), *size)),
        Some((symbol, _, size)) => Some((format!("{symbol}{power}"), size.powi(power))),
        None if ["pound", "lb"].contains(&base) => Some(("lb".into(), POUND)),
        None => Customary::named(name.trim()).map(|known| (known.name.into(), known.size)),
    }
}
