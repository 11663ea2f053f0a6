//! The instances of an XML document as they are gathered, and their records.
//!
//! Values are gathered as the text of ISO 10303-21 with two marks, which that text never has, for what
//! must wait until all is read: the numbers of instances, and the values that inverse attributes imply.

use std::ops::Range;

use foldhash::HashSet;

use crate::{
    Schema,
    schema::{Scope, shape::Shapes},
    token::{scan, write_unsigned},
};

/// Stands before the position of an id.
const REFERENCE: u8 = 1;
/// Stands between a record's values.
pub(super) const NEXT: char = '\x02';

pub(super) fn write_reference(id: u32, out: &mut String) {
    out.push(REFERENCE.into());
    write_unsigned(id.into(), out);
}

/// The ids that a value refers to.
pub(super) fn references(value: &str) -> impl Iterator<Item = u32> {
    memchr::memchr_iter(REFERENCE, value.as_bytes())
        .map(|at| scan::unsigned(value.as_bytes(), at + 1).1 as u32)
}

/// Appends the name that stands for a declaration in a record.
pub(super) fn write_keyword(schema: &'static Schema, id: u16, out: &mut String) {
    let start = out.len();
    out.push_str(Scope::new(schema, []).keyword(id));
    out[start..].make_ascii_uppercase();
}

pub(super) struct Record {
    pub(super) id: u32,
    /// `None` if the schema has none such. Its text then starts with its keyword and `(`.
    pub(super) entity: Option<u16>,
    /// Its values in the document's text.
    pub(super) values: Range<usize>,
    pub(super) offset: usize,
}

/// That an inverse attribute of `target` has `source`, whose `attribute` therefore refers to it.
pub(super) struct Implied {
    pub(super) source: u32,
    pub(super) attribute: u16,
    pub(super) target: u32,
}

#[derive(Default)]
pub(super) struct Document {
    pub(super) text: String,
    pub(super) records: Vec<Record>,
    pub(super) implied: Vec<Implied>,
}

impl Document {
    /// Appends every record to `out`. `start` is told where each starts, and `conflict` the position of each
    /// that is nested in several instances where it can have only one.
    pub(super) fn write(
        mut self,
        schema: &'static Schema,
        numbers: &[u64],
        out: &mut String,
        mut start: impl FnMut(usize, usize),
        mut conflict: impl FnMut(usize, String),
    ) {
        out.reserve(self.text.len() + self.records.len() * 40);
        self.implied.sort_by_key(|own| (own.source, own.attribute));
        let (shapes, mut is_source) = (Shapes::new(schema), vec![false; numbers.len()]);
        self.implied.iter().for_each(|own| is_source[own.source as usize] = true);
        for (at, Record { id, entity, values, .. }) in self.records.into_iter().enumerate() {
            start(at, out.len());
            out.push('#');
            write_unsigned(numbers[id as usize], out);
            out.push('=');
            let (mut text, merged) = (&self.text[values], &mut Vec::new());
            let joined;
            if let Some(entity) = entity {
                write_keyword(schema, entity, out);
                out.push('(');
                if std::mem::take(&mut is_source[id as usize]) {
                    let shape = shapes.get(Shapes::simple(entity));
                    merged.extend(text.split(NEXT).map(String::from));
                    let own = &self.implied[self.implied.partition_point(|own| own.source < id)..];
                    let own = &own[..own.partition_point(|own| own.source == id)];
                    for run in own.chunk_by(|a, b| a.attribute == b.attribute) {
                        let slot = usize::from(shape.slot(run[0].attribute));
                        if let Some((value, field)) =
                            merged.get_mut(slot).zip(shape.fields.get(slot))
                            && !merge(value, run, schema.aggregate_type(field.ty).is_some())
                        {
                            conflict(
                                at,
                                format!(
                                    "{} is one instance, but several have this one nested in them; the first counts",
                                    field.name
                                ),
                            );
                        }
                    }
                    joined = merged.join(",");
                    text = &joined;
                }
            }
            while let Some(mark) = text.bytes().position(|byte| byte < b' ') {
                out.push_str(&text[..mark]);
                let mut end = mark + 1;
                if text.as_bytes()[mark] == REFERENCE {
                    let id;
                    (end, id) = scan::unsigned(text.as_bytes(), end);
                    out.push('#');
                    write_unsigned(numbers[id as usize], out);
                } else {
                    out.push(',');
                }
                text = &text[end..];
            }
            out.extend([text, ");\n"]);
        }
    }
}

/// Adds what inverse attributes say to a value. Returns false if they contradict it.
fn merge(value: &mut String, implied: &[Implied], is_aggregate: bool) -> bool {
    if value == "$" {
        value.clear();
        if is_aggregate { value.push_str("()") } else { write_reference(implied[0].target, value) }
    }
    if !value.starts_with('(') {
        let own = references(value).next().filter(|_| value.as_bytes()[0] == REFERENCE);
        return own.is_none_or(|own| implied.iter().all(|each| each.target == own));
    }
    let mut known: HashSet<u32> = references(value).collect();
    value.pop();
    for Implied { target, .. } in implied.iter().filter(|own| known.insert(own.target)) {
        value.extend((value.len() > 1).then_some(','));
        write_reference(*target, value);
    }
    value.push(')');
    true
}
