//! Simple values between their XML text and their ISO 10303-21 token.

use std::fmt::Write;

use crate::{
    Logical, Schema,
    schema::tables::{Form, Type},
    store::Plain,
    token::{quote, string, write_real, write_unsigned},
};

/// Appends the token for a text where `ty` is declared. What is no value of that type becomes a string,
/// which validation then reports.
pub(super) fn token(
    schema: &Schema,
    text: &str,
    ty: Type,
    extra_bits: Option<&str>,
    out: &mut String,
) {
    let word = text.trim();
    let is_name = || {
        word.starts_with(|first: char| first.is_ascii_alphabetic())
            && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    match schema.underlying(ty) {
        Type::Real if let Some((whole, fraction)) = plain_decimal(word) => {
            out.extend([whole, ".", fraction])
        }
        Type::Integer | Type::Number if let Ok(value) = word.parse::<i64>() => {
            out.extend((value < 0).then_some('-'));
            write_unsigned(value.unsigned_abs(), out);
        }
        Type::Integer | Type::Number | Type::Real
            if let Some(value) = word.parse().ok().filter(|value: &f64| value.is_finite()) =>
        {
            write_real(value, out)
        }
        Type::Boolean | Type::Logical
            if let Some(at) = ["false", "0", "unknown", "unknown", "true", "1"]
                .iter()
                .position(|known| known.eq_ignore_ascii_case(word)) =>
        {
            out.push_str([".F.", ".U.", ".T."][at / 2])
        }
        Type::Named(_) if matches!(schema.form_of(ty), Some(Form::Enumeration(_))) && is_name() => {
            let start = out.len();
            out.extend([".", word, "."]);
            out[start..].make_ascii_uppercase();
        }
        Type::Binary(_) if let Some(bits) = bits(word, extra_bits) => {
            out.push('"');
            string::encode_binary(&bits, out);
            out.push('"');
        }
        // Where no type is known, a number is one if it would be written back the same.
        Type::Generic
            if let Some((whole, fraction)) =
                plain_decimal(text).filter(|_| text.len() <= 15 && text != "-0")
                && (whole == text || (!fraction.is_empty() && !text.ends_with('0'))) =>
        {
            out.push_str(text)
        }
        _ => quote(text, out),
    }
}

/// The whole part and the fraction of a number that either encoding can take from the other as it stands,
/// which spares converting it to binary and back.
pub(super) fn plain_decimal(word: &str) -> Option<(&str, &str)> {
    let (whole, fraction) = word.split_at(word.bytes().take_while(|&byte| byte != b'.').count());
    let (digits, fraction) =
        (whole.strip_prefix('-').unwrap_or(whole), fraction.get(1..).unwrap_or_default());
    let fraction = fraction.trim_end_matches('0');
    let is_plain = digits.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
        && match digits.as_bytes() {
            [b'0'] => fraction.len() <= 20 && !fraction.starts_with("0000"),
            [b'1'..=b'9', ..] => digits.len() <= 15 && digits.len() + fraction.len() <= 17,
            _ => false,
        };
    is_plain.then_some((whole, fraction))
}

/// Hexadecimal digits, less the bits that only fill the last byte.
fn bits(digits: &str, extra: Option<&str>) -> Option<Vec<bool>> {
    let digits: Vec<u32> = digits
        .chars()
        .filter(|symbol| !symbol.is_whitespace())
        .map(|digit| digit.to_digit(16))
        .collect::<Option<_>>()?;
    let len = (digits.len() * 4)
        .checked_sub(extra.map_or(Some(0), |extra| extra.trim().parse().ok())?)?;
    Some(
        digits
            .iter()
            .flat_map(|digit| [8, 4, 2, 1].map(|bit| digit & bit != 0))
            .take(len)
            .collect(),
    )
}

/// Whether a bit that only fills the last byte is set.
pub(super) fn has_set_padding(digits: &str, extra: &str) -> bool {
    bits(digits, None)
        .zip(bits(digits, Some(extra)))
        .is_some_and(|(all, own)| all[own.len()..].contains(&true))
}

pub(super) fn extra_bits(bits: &[bool]) -> usize {
    bits.len().next_multiple_of(8) - bits.len()
}

pub(super) fn real(value: f64) -> String {
    format!("{value:?}").trim_end_matches(".0").into()
}

/// The XML text of a value, if it is of the declared type, so that it reads back the same.
pub(super) fn text(schema: &Schema, value: &Plain<'_>, ty: Type) -> Option<String> {
    Some(match (value, schema.underlying(ty)) {
        (Plain::Integer(value), Type::Integer | Type::Number | Type::Real) => value.to_string(),
        // Only a REAL is known to be one when it has no point.
        (Plain::Real(value), Type::Real) => real(*value),
        (Plain::Real(value), Type::Integer | Type::Number) => format!("{value:?}"),
        (Plain::Logical(value), Type::Boolean | Type::Logical) => match value {
            Logical::False => "false",
            Logical::Unknown => "unknown",
            Logical::True => "true",
        }
        .into(),
        (Plain::Item(item), Type::Named(_)) if schema.is_simple(ty) => item.to_ascii_lowercase(),
        (Plain::Invalid(token), Type::Named(_)) if schema.is_simple(ty) => {
            let item = token.strip_prefix('.')?.strip_suffix('.')?;
            item.chars()
                .all(|symbol| symbol.is_ascii_alphanumeric() || symbol == '_')
                .then(|| item.to_ascii_lowercase())?
        }
        (Plain::Text(text), Type::String(_)) => text.to_string(),
        (Plain::Binary(bits), Type::Binary(_)) => {
            let byte = |bits: &[bool]| {
                (0..8).fold(0u8, |byte, at| byte << 1 | u8::from(bits.get(at) == Some(&true)))
            };
            bits.chunks(8).map(|bits| format!("{:02X}", byte(bits))).collect()
        }
        _ => return None,
    })
}

/// Text for an attribute or an element; an error is a character that XML 1.0 cannot hold.
pub(super) fn escape(text: &str) -> Result<String, char> {
    let mut out = String::with_capacity(text.len());
    for symbol in text.chars() {
        match symbol {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\t' | '\n' | '\r' | '\u{7f}'..='\u{9f}' | '\u{2028}' => {
                _ = write!(out, "&#{};", u32::from(symbol))
            }
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => return Err(symbol),
            _ => out.push(symbol),
        }
    }
    Ok(out)
}
