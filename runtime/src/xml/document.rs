//! The instances of an XML document as they are gathered, and their records.
//!
//! Values are gathered as the text of ISO 10303-21 with two marks, which that text never has, for what
//! must wait until all is read: the numbers of instances, and the values that inverse attributes imply.

use std::ops::Range;

use foldhash::HashSet;

use crate::{
    Schema, parallel,
    schema::Scope,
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
    /// Its values in the document's text, or with a number from 1, in that of a later piece.
    pub(super) piece: u8,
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
    /// The text of each later piece, and the position that each id in it has in the whole.
    pieces: Vec<(String, Vec<u32>)>,
}

impl Document {
    /// Takes in a later piece, whose ids have these positions here.
    pub(super) fn append(&mut self, later: Self, ids: Vec<u32>) {
        let (piece, own) = (self.pieces.len() as u8 + 1, |id: u32| ids[id as usize]);
        self.records.extend(later.records.into_iter().map(|record| Record {
            id: own(record.id),
            piece,
            ..record
        }));
        let implied =
            |each: Implied| Implied { source: own(each.source), target: own(each.target), ..each };
        self.implied.extend(later.implied.into_iter().map(implied));
        self.pieces.push((later.text, ids));
    }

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
        self.implied.sort_by_key(|own| (own.source, own.attribute));
        let mut is_source = vec![false; numbers.len()];
        self.implied.iter().for_each(|own| is_source[own.source as usize] = true);
        let parts = parallel::map(parallel::ranges(self.records.len(), 1 << 15), |part| {
            let (mut text, mut starts, mut conflicts) = (String::new(), Vec::new(), Vec::new());
            for at in part {
                starts.push((at, text.len()));
                let (record, conflict) =
                    (&self.records[at], &mut |message| conflicts.push((at, message)));
                self.write_record(
                    schema,
                    record,
                    is_source[record.id as usize],
                    numbers,
                    &mut text,
                    conflict,
                );
            }
            (text, starts, conflicts)
        });
        drop(self);
        out.reserve(parts.iter().map(|part| part.0.len()).sum::<usize>() + 100);
        for (text, starts, conflicts) in parts {
            starts.into_iter().for_each(|(at, offset)| start(at, out.len() + offset));
            conflicts.into_iter().for_each(|(at, message)| conflict(at, message));
            out.push_str(&text);
        }
    }

    fn write_record(
        &self,
        schema: &'static Schema,
        record: &Record,
        is_source: bool,
        numbers: &[u64],
        out: &mut String,
        conflict: &mut dyn FnMut(String),
    ) {
        let piece = record.piece.checked_sub(1).map(|at| &self.pieces[usize::from(at)]);
        let text = &piece.map_or(&self.text, |own| &own.0)[record.values.clone()];
        let whole = |id: u32| piece.map_or(id, |own| own.1[id as usize]);
        let write_number = |id: u32, out: &mut String| {
            out.push('#');
            write_unsigned(numbers[id as usize], out);
        };
        write_number(record.id, out);
        out.push('=');
        if let Some(entity) = record.entity {
            write_keyword(schema, entity, out);
            out.push('(');
        }
        match record.entity.filter(|_| is_source) {
            None => replace_marks(text, out, |id, out| write_number(whole(id), out)),
            Some(entity) => {
                let in_whole = |value: &str| {
                    let mut own = String::new();
                    replace_marks(value, &mut own, |id, out| write_reference(whole(id), out));
                    own
                };
                let (shape, mut values) =
                    (schema.shape(entity), text.split(NEXT).map(in_whole).collect::<Vec<_>>());
                let own =
                    &self.implied[self.implied.partition_point(|own| own.source < record.id)..];
                for run in own[..own.partition_point(|own| own.source == record.id)]
                    .chunk_by(|a, b| a.attribute == b.attribute)
                {
                    let slot = usize::from(shape.slot(run[0].attribute));
                    if let Some((value, field)) = values.get_mut(slot).zip(shape.fields.get(slot))
                        && !merge(value, run, schema.aggregate_type(field.ty).is_some())
                    {
                        conflict(format!(
                            "{} is one instance, but several have this one nested in them; the first counts",
                            field.name
                        ));
                    }
                }
                replace_marks(&values.join(","), out, write_number);
            }
        }
        out.push_str(");\n");
    }
}

/// Appends the text with commas between its values, and its references as `reference` writes them.
fn replace_marks(mut text: &str, out: &mut String, reference: impl Fn(u32, &mut String)) {
    while let Some(mark) = text.bytes().position(|byte| byte < b' ') {
        out.push_str(&text[..mark]);
        let mut end = mark + 1;
        if text.as_bytes()[mark] == REFERENCE {
            let id;
            (end, id) = scan::unsigned(text.as_bytes(), end);
            reference(id as u32, out);
        } else {
            out.push(',');
        }
        text = &text[end..];
    }
    out.push_str(text);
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
