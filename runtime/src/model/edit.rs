//! Adding, changing and removing instances. A failed edit changes nothing.

use super::encode::{Wanted, encode};
use crate::{
    Error, ErrorKind, Instance, NewValue, Result,
    eval::{Ref, evaluate},
    message::listing,
    store::{
        Position, Store,
        cell::{Cell, Content, Place},
    },
};

/// An explicit attribute of one instance.
struct Target {
    position: Position,
    wanted: Wanted,
    optional: bool,
    name: String,
}

/// Adds an instance. `values` pairs attributes with their values; the last one for each counts.
pub(super) fn add(store: &mut Store, shape_id: u16, values: &[(u16, NewValue)]) -> Result<u32> {
    let (schema, shape) = (store.schema, store.shapes.get(shape_id));
    let entity = shape.name(schema);
    if let Some(illegality) = &shape.illegality {
        return Err(Error::new(ErrorKind::Invalid, illegality));
    }
    if let Some((id, _)) =
        values.iter().find(|(id, _)| usize::from(shape.slot(*id)) >= shape.fields.len())
    {
        return Err(not_explicit(&entity, schema.attribute_table(*id).name));
    }
    let len = shape.fields.len();
    store.atomically(|store| {
        let mut cells = Vec::with_capacity(len);
        for position in 0..len {
            let shape = store.shapes.get(shape_id);
            let field = &shape.fields[position];
            let given = values.iter().rfind(|(id, _)| usize::from(shape.slot(*id)) == position);
            let (name, wanted) = (field.name, Wanted::of(store, field));
            let cell = match given.map(|(_, value)| value) {
                _ if field.derived => Ok(Cell::DERIVED),
                None | Some(NewValue::Unset) if field.optional => Ok(Cell::UNSET),
                None | Some(NewValue::Unset) => {
                    Err(Error::new(ErrorKind::Missing, format!("{name} is required")))
                }
                Some(value) => encode(store, value, wanted, name),
            };
            cells
                .push(cell.map_err(|error| Error::new(error.kind(), format!("{entity}.{error}")))?);
        }
        store.add(shape_id, &cells)
    })
}

fn target(store: &Store, index: u32, attribute: u16) -> Result<Target> {
    let (head, shape, record) =
        (store.heads[index as usize], store.shape(index), store.record(index));
    let at = usize::from(shape.slot(attribute));
    let Some(field) = shape.fields.get(at) else {
        return Err(not_explicit(&record.label(), store.schema.attribute_table(attribute).name));
    };
    if usize::from(head.len) != shape.fields.len()
        || store.places[index as usize].is(Place::DAMAGED)
    {
        let message =
            format!("{} cannot be edited: its values do not match its attributes", record.label());
        return Err(Error::new(ErrorKind::Invalid, message));
    }
    let name = format!("{} of {}", field.name, record.label());
    Ok(Target {
        position: Position { index, at },
        wanted: Wanted::of(store, field),
        optional: field.optional,
        name,
    })
}

pub(super) fn set(store: &mut Store, index: u32, attribute: u16, value: &NewValue) -> Result<()> {
    let target = target(store, index, attribute)?;
    let cell = match value {
        NewValue::Unset if target.optional => Cell::UNSET,
        NewValue::Unset => {
            return Err(Error::new(ErrorKind::Missing, format!("{} is required", target.name)));
        }
        _ => store.atomically(|store| encode(store, value, target.wanted, &target.name))?,
    };
    store.set(target.position, cell);
    Ok(())
}

/// The cells of an aggregate attribute; none if it is not given.
fn members(store: &Store, target: &Target) -> Result<(usize, usize)> {
    match store.value(target.position).content() {
        Content::List { start, len } => Ok((start as usize, len as usize)),
        Content::Unset => Ok((0, 0)),
        _ => Err(Error::new(ErrorKind::Invalid, format!("{} holds no aggregate", target.name))),
    }
}

pub(super) fn push(store: &mut Store, index: u32, attribute: u16, value: &NewValue) -> Result<()> {
    let target = target(store, index, attribute)?;
    let members = members(store, &target)?;
    store.atomically(|store| {
        let member = encode(store, value, target.wanted.member(store), &target.name)?;
        store.push(target.position, members, member)
    })
}

/// Removes the first member that equals `value`, and returns whether there was one.
pub(super) fn pull(
    store: &mut Store,
    index: u32,
    attribute: u16,
    value: &NewValue,
) -> Result<bool> {
    let target = target(store, index, attribute)?;
    let ((start, len), wanted) = (members(store, &target)?, target.wanted.member(store));
    let sought = store.atomically(|store| encode(store, value, wanted, &target.name))?;
    let found = evaluate(store, |cx| {
        store.cells[start..start + len].iter().position(|&member| {
            cx.begin();
            let [a, b] = [member, sought].map(|cell| cx.load(cell, wanted.encoded, Ref(index)));
            a.tag() == b.tag() && cx.same(a, b).is_true()
        })
    });
    Ok(found.map(|at| store.pull(target.position, (start, len), at)).is_some())
}

pub(super) fn remove(store: &mut Store, index: u32) -> Result<()> {
    let instance = Instance::new(store, index);
    let users: Vec<_> = instance.referrers().filter(|user| user.index != index).collect();
    if !users.is_empty() {
        let named = listing(users.len(), users.iter().map(|user| user.label()));
        let message = format!("{} cannot be removed while it is used by {named}", instance.label());
        return Err(Error::in_use(message, users.iter().map(|user| user.handle()).collect()));
    }
    store.remove(index);
    Ok(())
}

fn not_explicit(holder: &str, attribute: &str) -> Error {
    Error::new(
        ErrorKind::Invalid,
        format!("{attribute} is not an explicit attribute of {holder}, so it cannot be set"),
    )
}
