//! Values as ISO 10303-21 spells them. The store keeps its values in this form, whichever encoding
//! they came from, and decodes them when they are asked for.

pub(crate) mod scan;
pub(crate) mod string;

/// The shortest text that reads back as exactly this finite value.
pub fn write_real(value: f64, out: &mut String) {
    let text = format!("{value:?}");
    let (mantissa, exponent) = text
        .split_once('e')
        .map_or((&*text, None), |(mantissa, exponent)| (mantissa, Some(exponent)));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    out.extend([whole, ".", fraction.trim_end_matches('0')]);
    out.extend(exponent.into_iter().flat_map(|exponent| ["E", exponent]));
}

/// Quicker than the standard library's formatting.
#[cfg(feature = "xml")]
pub(crate) fn write_unsigned(value: u64, out: &mut String) {
    out.push_str(itoa::Buffer::new().format(value));
}

/// A string between its apostrophes.
pub fn quote(text: &str, out: &mut String) {
    out.push('\'');
    string::encode(text, out);
    out.push('\'');
}

#[test]
fn a_real_has_a_point_and_an_upper_case_exponent() {
    for (value, expected) in
        [(3.0, "3."), (-0.0, "-0."), (2.5, "2.5"), (1e-7, "1.E-7"), (1.25e300, "1.25E300")]
    {
        let mut text = String::new();
        write_real(value, &mut text);
        assert_eq!(text, expected);
    }
}
