//! Writing a record as ISO 10303-21 text.

use std::fmt::Write;

use crate::{
    store::{
        Store,
        cell::{Cell, Content},
    },
    token::{quote, write_real},
};

fn separated<T>(
    out: &mut Vec<u8>,
    members: impl Iterator<Item = T>,
    mut write: impl FnMut(&mut Vec<u8>, T),
) {
    out.push(b'(');
    for (at, member) in members.enumerate() {
        out.extend((at > 0).then_some(b','));
        write(out, member);
    }
    out.push(b')');
}

/// Writes a record from its cells, in the standard's form.
pub(super) fn write_record(store: &Store, index: u32, out: &mut Vec<u8>) {
    let (shape, values) = (store.shape(index), store.values(store.heads[index as usize]));
    let name = |entity: u16| store.scope.keyword(entity).to_ascii_uppercase();
    out.extend(format!("#{}=", store.number(index)).bytes());
    if let [entity] = shape.leaves[..] {
        out.extend(name(entity).bytes());
        separated(out, values.iter(), |out, &cell| write_value(store, cell, out));
    } else {
        // The external mapping lists every entity, in alphabetical order (12.2.5.3).
        let mut entities = shape.entities.clone();
        entities.sort_by_key(|&entity| name(entity));
        out.push(b'(');
        for entity in entities {
            out.extend(name(entity).bytes());
            separated(out, shape.part(store.schema, entity), |out, at| {
                write_value(store, values[at], out)
            });
        }
        out.push(b')');
    }
    out.push(b';');
}

fn write_value(store: &Store, cell: Cell, out: &mut Vec<u8>) {
    let mut text = String::new();
    match cell.content() {
        Content::Unset | Content::Computed(_) => text.push('$'),
        Content::Derived => text.push('*'),
        Content::Integer(value) => _ = write!(text, "{value}"),
        Content::Real(_) => write_real(store.real(cell).unwrap_or_default(), &mut text),
        Content::PlainText(_) | Content::EncodedText(_) => {
            quote(&store.string(cell).unwrap_or_default(), &mut text)
        }
        Content::Binary(token) => {
            _ = write!(text, "\"{}\"", String::from_utf8_lossy(store.token(token)).to_uppercase())
        }
        Content::Item(symbol) => text.extend([".", store.schema.item(symbol), "."]),
        Content::Instance(index) | Content::Stranger(index) => {
            _ = write!(text, "#{}", store.number(index))
        }
        Content::Number(number) => _ = write!(text, "#{number}"),
        Content::LargeNumber(token) => out.extend(b"#".iter().chain(store.token(token))),
        Content::LargeInteger(token)
        | Content::Foreign(token)
        | Content::Malformed(token)
        | Content::Elsewhere(token) => out.extend(store.token(token)),
        Content::List { start, len } | Content::Gapped { start, len } => {
            let members = store.list(start, len).iter().filter(|&&member| member != Cell::GAP);
            separated(out, members, |out, &member| write_value(store, member, out))
        }
        Content::Typed { ty, inner } => {
            out.extend(store.scope.keyword(ty).to_ascii_uppercase().bytes());
            separated(out, std::iter::once(store.cells[inner as usize]), |out, cell| {
                write_value(store, cell, out)
            });
        }
    }
    out.extend(text.bytes());
}
