//! Adding, replacing and removing whole instances. A failed edit changes nothing.

use foldhash::HashSet;

use super::{
    edit::{ensure_readable, not_explicit},
    encode::{Wanted, encode},
};
use crate::{
    Error, ErrorKind, Handle, Instance, NewValue, Result, Value,
    message::{SHOWN, listing},
    schema::{Shape, tables::Type},
    store::{Slot, Store, cell::Cell},
};

/// Attributes with their values. The last one for each counts.
type Values = [(u16, NewValue)];

/// The cells of a record of this shape. `carried` has those that need no encoding.
fn cells(
    store: &mut Store,
    shape_id: u16,
    values: &Values,
    carried: &[(usize, Cell)],
) -> Result<Vec<Cell>> {
    let (schema, shape) = (store.schema, store.shapes.get(shape_id));
    let (entity, len) = (shape.name(schema), shape.fields.len());
    if let Some(illegality) = &shape.illegality {
        return Err(Error::new(ErrorKind::Invalid, illegality));
    }
    if let Some((id, _)) = values.iter().find(|(id, _)| usize::from(shape.slot(*id)) >= len) {
        return Err(not_explicit(&entity, schema.attribute_table(*id).name));
    }
    let cell = |position| {
        let shape = store.shapes.get(shape_id);
        let field = &shape.fields[position];
        let given = values.iter().rfind(|(id, _)| usize::from(shape.slot(*id)) == position);
        let (name, wanted) = (field.name, Wanted::of(store, field));
        let cell = match given.map(|(_, value)| value) {
            _ if field.derived => Ok(Cell::DERIVED),
            None if let Some(&(_, cell)) = carried.iter().find(|(at, _)| *at == position) => {
                Ok(cell)
            }
            None | Some(NewValue::Unset) if field.optional => Ok(Cell::UNSET),
            None | Some(NewValue::Unset) => {
                Err(Error::new(ErrorKind::Missing, format!("{name} is required")))
            }
            Some(value) => encode(store, value, wanted, name),
        };
        cell.map_err(|error| Error::new(error.kind(), format!("{entity}.{error}")))
    };
    (0..len).map(cell).collect()
}

pub(super) fn add(store: &mut Store, shape: u16, values: &Values) -> Result<u32> {
    store.atomically(|store| {
        let cells = cells(store, shape, values, &[])?;
        store.add(shape, &cells)
    })
}

/// Puts another record in an instance's place.
pub(super) fn replace(store: &mut Store, index: u32, shape: u16, values: &Values) -> Result<()> {
    rewrite(store, index, shape, values, &[])
}

fn rewrite(
    store: &mut Store,
    index: u32,
    shape: u16,
    values: &Values,
    carried: &[(usize, Cell)],
) -> Result<()> {
    ensure_accepted(store, index, store.shapes.get(shape))?;
    store.atomically(|store| {
        let cells = cells(store, shape, values, carried)?;
        store.rewrite(index, shape, &cells)
    })
}

/// Gives an instance another shape, with the values that it has. `given` takes the place of some;
/// an unset one may name an attribute that only the old shape has.
pub(super) fn change(
    store: &mut Store,
    index: u32,
    shape_id: u16,
    given: Vec<(&str, NewValue)>,
) -> Result<()> {
    ensure_readable(store, index)?;
    let (schema, record) = (store.schema, store.record(index));
    let (old, new) = (record.shape(), store.shapes.get(shape_id));
    let (mut values, mut carried) = (Vec::new(), Vec::new());
    for (at, &cell) in record.parts().1.iter().enumerate() {
        let field = old.fields.get(at);
        let is_given = |name: &str| given.iter().any(|(own, _)| own.eq_ignore_ascii_case(name));
        if cell == Cell::UNSET
            || cell == Cell::DERIVED
            || field.is_some_and(|field| is_given(field.name))
        {
            continue;
        }
        let heir = field.and_then(|field| {
            let same = new.fields.iter().position(|own| own.original == field.original);
            let at = same.or_else(|| {
                new.fields.iter().position(|own| own.name.eq_ignore_ascii_case(field.name))
            })?;
            Some((field, at, &new.fields[at])).filter(|(.., heir)| !heir.derived)
        });
        match heir {
            Some((field, at, heir)) if heir.declarations == field.declarations => {
                carried.push((at, cell))
            }
            Some((field, _, heir)) => {
                values.push((heir.original, Value::of(Slot { store, cell, ty: field.ty }).into()))
            }
            None => {
                let lost = match field {
                    Some(field) => format!("its {}; give that as unset to drop it", field.name),
                    None => format!(
                        "value {}, which belongs to no attribute; replace it instead",
                        at + 1
                    ),
                };
                let message =
                    format!("as {}, {} would lose {lost}", new.name(schema), record.label());
                return Err(Error::new(ErrorKind::Invalid, message));
            }
        }
    }
    for (name, value) in given {
        let is_kept =
            new.fields.iter().any(|field| !field.derived && field.name.eq_ignore_ascii_case(name));
        if is_kept || value != NewValue::Unset || old.find(schema, name).is_none() {
            values.push((new.require(schema, name)?, value));
        }
    }
    rewrite(store, index, shape_id, &values, &carried)
}

/// It is an error if a reference to the instance is of the right type now, and would not be with this shape.
fn ensure_accepted(store: &Store, index: u32, new: &Shape) -> Result<()> {
    let refuses = |&user: &u32| {
        let fields = store.shape(user).fields.iter().zip(store.record(user).parts().1);
        fields.into_iter().any(|(field, &cell)| {
            let declared =
                |&id: &u16| Slot { store, cell, ty: store.schema.attribute_table(id).ty };
            field.declarations.iter().map(declared).any(|slot| would_break(slot, index, new))
        })
    };
    let others = store.referrers().sources(index).filter(|&user| user != index);
    match &Vec::from_iter(others.filter(refuses))[..] {
        [] => Ok(()),
        users => Err(in_use(store, index, &format!("become {}", new.name(store.schema)), users)),
    }
}

fn would_break(slot: Slot<'_>, target: u32, new: &Shape) -> bool {
    let (slot, schema) = (slot.bare(), slot.store.schema);
    let is_lost = |ty| matches!(schema.underlying(ty), Type::Named(id) if slot.store.shape(target).types.contains(id) && !new.types.contains(id));
    match slot.members() {
        // A long list of an entity that stays is not searched, so that changing all its members is linear.
        Some(members)
            if matches!(schema.underlying(members.ty), Type::Named(_)) && !is_lost(members.ty) =>
        {
            false
        }
        Some(members) => members.iter().any(|member| would_break(member, target, new)),
        None => slot.cell == Cell::instance(target) && is_lost(slot.ty),
    }
}

pub(super) fn remove(store: &mut Store, index: u32) -> Result<()> {
    let others = || store.referrers().sources(index).filter(|&user| user != index);
    if others().next().is_none() {
        return store.atomically(|store| {
            store.remove(index);
            Ok(())
        });
    }
    let named: Vec<String> = others().take(SHOWN).map(|user| store.record(user).label()).collect();
    let message = format!(
        "{} cannot be removed while it is used by {}{}",
        store.record(index).label(),
        named.join(", "),
        others().nth(SHOWN).map_or("", |_| " and others"),
    );
    let (users, identity) = (store.users_now(index), store.identity.clone());
    Err(Error::in_use(message, move || {
        users
            .sources()
            .filter(|&user| user != index)
            .map(|user| Handle::new(identity.of(user), user))
            .collect()
    }))
}

/// Removes instances that may refer to each other. They are in order, each once.
pub(super) fn remove_all(store: &mut Store, indexes: &[u32]) -> Result<()> {
    let doomed: HashSet<u32> = indexes.iter().copied().collect();
    let users = |index: u32| store.referrers().sources(index).filter(|user| !doomed.contains(user));
    if let Some(&index) = indexes.iter().find(|&&index| users(index).next().is_some()) {
        return Err(in_use(store, index, "be removed", &Vec::from_iter(users(index))));
    }
    store.atomically(|store| {
        store.remove_all(indexes);
        Ok(())
    })
}

fn in_use(store: &Store, index: u32, refused: &str, users: &[u32]) -> Error {
    let named = listing(users.len(), users.iter().map(|&user| store.record(user).label()));
    let message =
        format!("{} cannot {refused} while it is used by {named}", store.record(index).label());
    let handles: Vec<Handle> =
        users.iter().map(|&user| Instance::new(store, user).handle()).collect();
    Error::in_use(message, move || handles.clone())
}
