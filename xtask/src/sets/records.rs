//! The records of a file of templates. The runtime reads only with a generated schema, and this
//! crate must build without one.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};

/// A value. One that names its type is a list of that one value.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    /// `$`, a number, or an enumeration item between its dots.
    Word(String),
    /// As it stands between the apostrophes.
    Text(String),
    Reference(u64),
    List(Vec<Value>),
}

pub(super) struct Record {
    pub(super) entity: String,
    pub(super) values: Vec<Value>,
}

pub(super) fn parse(text: &str) -> Result<BTreeMap<u64, Record>> {
    let (_, mut rest) = text.split_once("DATA;").context("it has no data section")?;
    let mut records = BTreeMap::new();
    while let Some(record) = rest.trim_start().strip_prefix('#') {
        let (number, body) = record.split_once('=').context("a record has no `=`")?;
        let open = body.find('(').with_context(|| format!("#{number} has no values"))?;
        rest = &body[open..];
        let Some(Value::List(values)) = value(&mut rest, 0) else {
            bail!("#{number} cannot be read")
        };
        rest =
            rest.trim_start().strip_prefix(';').with_context(|| format!("#{number} has no `;`"))?;
        records
            .insert(number.trim().parse()?, Record { entity: body[..open].trim().into(), values });
    }
    if !rest.trim_start().starts_with("ENDSEC") {
        bail!("what follows #{} is no record", records.keys().last().unwrap_or(&0));
    }
    Ok(records)
}

fn value(rest: &mut &str, depth: usize) -> Option<Value> {
    *rest = rest.trim_start();
    if let Some(inside) = rest.strip_prefix('\'') {
        let mut end = inside.find('\'')?;
        while inside[end..].starts_with("''") || inside[..end].ends_with("\\S\\") {
            end += 1 + usize::from(inside[end..].starts_with("''"));
            end += inside[end..].find('\'')?;
        }
        *rest = &inside[end + 1..];
        return Some(Value::Text(inside[..end].into()));
    }
    let (word, after) = rest.split_at(rest.find(['(', ',', ')'])?);
    let Some(inside) = after.strip_prefix('(').filter(|_| depth < 16) else {
        *rest = after;
        return Some(match word.trim().strip_prefix('#') {
            Some(number) => Value::Reference(number.parse().ok()?),
            None => Value::Word(word.trim().into()),
        });
    };
    *rest = inside;
    let mut members = Vec::new();
    while !rest.trim_start().starts_with(')') {
        members.push(value(rest, depth + 1)?);
        *rest = rest.trim_start();
        *rest = rest.strip_prefix(',').or(rest.starts_with(')').then_some(rest))?;
    }
    *rest = &rest.trim_start()[1..];
    Some(Value::List(members))
}

impl Value {
    /// A string, decoded and trimmed; empty for any other value.
    pub(super) fn text(&self) -> Result<String> {
        let mut rest = match self {
            Self::Text(raw) => raw.as_str(),
            Self::List(typed) if typed.len() == 1 => return typed[0].text(),
            _ => return Ok(String::new()),
        };
        let (mut text, whole) = (String::new(), rest);
        while let Some((plain, escaped)) = rest.split_once('\\') {
            let parts = match escaped.split_at_checked(2) {
                Some(("X\\", digits)) => digits.split_at_checked(2),
                Some(("X2", digits)) => {
                    digits.strip_prefix('\\').and_then(|own| own.split_once("\\X0\\"))
                }
                _ => None,
            };
            let decoded = parts.and_then(|(digits, after)| {
                let code = |group| u16::from_str_radix(str::from_utf8(group).ok()?, 16).ok();
                let codes: Vec<u16> =
                    digits.as_bytes().chunks(4).map(code).collect::<Option<_>>()?;
                Some((String::from_utf16(&codes).ok()?, after))
            });
            let (decoded, after) = decoded
                .with_context(|| format!("'{whole}' has an escape other than \\X\\ and \\X2\\"))?;
            text.extend([plain, &decoded]);
            rest = after;
        }
        Ok((text + rest).replace("''", "'").trim().into())
    }

    pub(super) fn members(&self) -> &[Value] {
        if let Self::List(members) = self { members } else { &[] }
    }
}
