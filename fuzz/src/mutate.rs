//! Mutations that keep a text's structure, so that most inputs get past the parser.

use std::ops::Range;

use expressly_ifc::{Schema, runtime::AttributeKind};
use fastrand::Rng;

/// How a language is cut up.
#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    ClearText,
    Xml,
    Express,
}

const NUMBERS: [&str; 9] =
    ["0", "1", "-1", "0.", "-0.5", "1.E308", "2147483648", "9223372036854775807", "16777215"];

/// Half of the time libFuzzer's own mutation, which has the dictionary; or else one of the structure.
pub fn mutate(language: Language, data: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let mut random = Rng::with_seed(seed.into());
    let mut text = data[..size].to_vec();
    if random.bool() || restructure(language, &mut text, &mut random).is_none() || text.len() > most
    {
        return libfuzzer_sys::fuzzer_mutate(data, size, most);
    }
    data[..text.len()].copy_from_slice(&text);
    text.len()
}

/// Words, numbers and strings.
fn tokens(text: &[u8]) -> Vec<Range<usize>> {
    let is_inner = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.#$".contains(byte);
    let (mut all, mut at) = (Vec::new(), 0);
    while let Some(&first) = text.get(at) {
        let rest = text[at + 1..].iter();
        let len = match first {
            b'\'' | b'"' => rest.take_while(|&&byte| byte != first).count() + 2,
            _ if is_inner(&first) => rest.take_while(|byte| is_inner(byte)).count() + 1,
            _ => 0,
        };
        all.extend((len > 0).then(|| at..text.len().min(at + len)));
        at += len.max(1);
    }
    all
}

/// Records, statements or lines of XML.
fn statements(text: &[u8], language: Language) -> Vec<Range<usize>> {
    let (end, mut at) = (if language == Language::Xml { b'\n' } else { b';' }, 0);
    let span = |part: &[u8]| {
        at += part.len();
        at - part.len()..at
    };
    text.split_inclusive(|&byte| byte == end).map(span).collect()
}

pub(crate) fn restructure(language: Language, text: &mut Vec<u8>, random: &mut Rng) -> Option<()> {
    let (tokens, statements) = (tokens(text), statements(text, language));
    let (token, statement) = (random.choice(&tokens)?.clone(), random.choice(&statements)?.clone());
    let (before, word) = (statement.start..statement.start, &text[token.clone()]);
    let sort = |byte: u8| {
        if byte.is_ascii_alphanumeric() { u8::from(byte.is_ascii_digit()) } else { byte }
    };
    let (span, new) = match random.u8(..12) {
        0 => (statement, Vec::new()),
        1 => (before, text[random.choice(&statements)?.clone()].to_vec()),
        2 => (token, text[random.choice(&tokens)?.clone()].to_vec()),
        3 => (token, random.choice(NUMBERS)?.into()),
        4 => (token, [b"(", word, b",", word, b")"].concat()),
        5 => (token.start + 1..token.start + 1, b"\n".into()),
        6 | 7 if language == Language::ClearText => {
            (before, record(crate::schema_of(text), random)?.into())
        }
        6 | 7 if language == Language::Xml => {
            (before, element(crate::schema_of(text), random)?.into())
        }
        _ => {
            let alike: Vec<_> =
                tokens.iter().filter(|own| sort(text[own.start]) == sort(word[0])).collect();
            (token, text[random.choice(alike)?.clone()].to_vec())
        }
    };
    text.splice(span, new);
    Some(())
}

/// A random entity's name and explicit attributes, each with a value that is roughly of its type.
fn instance(
    schema: &'static Schema,
    random: &mut Rng,
) -> Option<(&'static str, Vec<(&'static str, String)>)> {
    let entity = schema.declarations().nth(random.usize(..schema.declarations().count()))?;
    let mut values = Vec::new();
    for attribute in entity.attributes().filter(|own| own.kind() == AttributeKind::Explicit) {
        let named = attribute.named_type();
        let underlying = named.map_or(attribute.type_name(), |own| own.underlying());
        let one = |random: &mut Rng| match named.and_then(|own| own.items().nth(random.usize(..2)))
        {
            Some(item) => format!(".{item}."),
            None if underlying.contains("STRING") => format!("'{:022}'", random.u8(..20)),
            None if underlying.contains("REAL") => format!("{}.", random.i8(-1..4)),
            None if underlying.contains("INTEGER") => random.i8(-1..4).to_string(),
            None if ["BOOLEAN", "LOGICAL"].contains(&&*underlying) => ".T.".into(),
            None => format!("#{}", random.u8(1..40)),
        };
        let value = match attribute.type_name().contains(" OF ") {
            _ if attribute.is_optional() && random.bool() => "$".into(),
            true => format!(
                "({})",
                (0..random.u8(1..4)).map(|_| one(random)).collect::<Vec<_>>().join(",")
            ),
            false => one(random),
        };
        values.push((attribute.name(), value));
    }
    Some((entity.name(), values))
}

fn record(schema: &'static Schema, random: &mut Rng) -> Option<String> {
    let (name, values) = instance(schema, random)?;
    let values: Vec<_> = values.into_iter().map(|own| own.1).collect();
    Some(format!("\n#{}={}({});", random.u8(1..60), name.to_uppercase(), values.join(",")))
}

fn element(schema: &'static Schema, random: &mut Rng) -> Option<String> {
    let ((name, values), mut attributes, mut children) =
        (instance(schema, random)?, String::new(), String::new());
    for (attribute, value) in values.into_iter().filter(|own| own.1 != "$") {
        let words = value.replace(['(', ')', '\'', '.'], "").replace(',', " ");
        match words.strip_prefix('#').and_then(|own| own.split(' ').next()) {
            Some(number) => children += &format!("<{attribute} ref=\"i{number}\"/>"),
            None => attributes += &format!(" {attribute}=\"{words}\""),
        }
    }
    Some(format!("  <{name} id=\"i{}\"{attributes}>{children}</{name}>\n", random.u8(1..60)))
}
