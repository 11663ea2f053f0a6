//! Writing the values that make up most of a model, straight from their cells: numbers, strings, references, and
//! lists of numbers or references. They come out as `write` would have them.

use super::simple;
use crate::{
    schema::{
        shape::Field,
        tables::{Form, Type},
    },
    store::{
        Store,
        cell::{Cell, Content},
    },
    token::write_unsigned,
};

/// Appends a value to its instance's `attributes` or `elements`. False, with both as they were, for any other value.
pub(super) fn write(
    store: &Store,
    field: &Field,
    cell: Cell,
    attributes: &mut String,
    elements: &mut String,
) -> bool {
    let (schema, name, lens) = (store.schema, field.name, (attributes.len(), elements.len()));
    let is_entity = |ty| matches!(schema.form_of(ty), Some(Form::Entity));
    let written = match (cell.content(), field.list) {
        (Content::Instance(target), _) if is_entity(field.ty) => {
            elements.extend([
                "    <",
                name,
                " xsi:type=\"",
                &store.record(target).entity_name(),
                "\"",
            ]);
            reference(store, target, elements);
            Some(())
        }
        (Content::List { start, len: len @ 1.. }, Some(ty)) if is_entity(ty.of) => {
            elements.extend(["    <", name, ">\n"]);
            let written = store.list(start, len).iter().try_for_each(|member| {
                let Content::Instance(target) = member.content() else { return None };
                elements.extend(["      <", &store.record(target).entity_name()]);
                reference(store, target, elements);
                Some(())
            });
            elements.extend(["    </", name, ">\n"]);
            written
        }
        (Content::List { start, len: len @ 1.. }, Some(ty)) => {
            attributes.extend([" ", name, "=\""]);
            let of = schema.underlying(ty.of);
            let written = store.list(start, len).iter().try_for_each(|&member| {
                number(store, member, of, attributes).map(|()| attributes.push(' '))
            });
            attributes.pop();
            attributes.push('"');
            written
        }
        (content, _) => {
            attributes.extend([" ", name, "=\""]);
            let written = match (content, schema.underlying(field.ty)) {
                (Content::PlainText(_), Type::String(_)) => {
                    let text = store.string(cell).filter(|text| {
                        !text.bytes().any(|byte| matches!(byte, b'&' | b'<' | b'>' | b'"'))
                    });
                    text.map(|text| attributes.push_str(&text))
                }
                (_, ty) => number(store, cell, ty, attributes),
            };
            attributes.push('"');
            written
        }
    };
    if written.is_none() {
        attributes.truncate(lens.0);
        elements.truncate(lens.1);
    }
    written.is_some()
}

/// The rest of an element that refers to an instance.
fn reference(store: &Store, target: u32, out: &mut String) {
    out.push_str(" ref=\"i");
    write_unsigned(store.record(target).number(), out);
    out.push_str("\" xsi:nil=\"true\"/>\n");
}

fn number(store: &Store, cell: Cell, ty: Type, out: &mut String) -> Option<()> {
    match (cell.content(), ty) {
        (Content::Real(token), Type::Real) => {
            match simple::plain_decimal(str::from_utf8(store.token(token)).ok()?) {
                Some((whole, fraction)) => {
                    out.extend([whole, if fraction.is_empty() { "" } else { "." }, fraction])
                }
                None => out.push_str(&simple::real(store.real(cell)?)),
            }
        }
        (Content::Integer(value @ 0..), Type::Integer) => write_unsigned(value.unsigned_abs(), out),
        _ => return None,
    }
    Some(())
}
