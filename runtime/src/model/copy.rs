//! Copying instances from one model into another.

use foldhash::HashMap;

use super::{AnyModel, edit::ensure_readable};
use crate::{
    Error, ErrorKind, Handle, Instance, Result,
    store::{
        Slot, Store,
        cell::{Cell, Content, Place},
    },
};

struct Copier<'a> {
    /// The index that each instance will have, by the one that it has in its own model.
    copies: HashMap<u32, u32>,
    outside: &'a mut dyn FnMut(Instance<'_>) -> Option<Handle>,
}

impl AnyModel {
    /// Adds an instance with the same values as another, which refers to the same instances.
    pub fn duplicate<T>(&mut self, handle: Handle<T>) -> Result<Handle<T>> {
        let index = handle.resolve(&self.store)?;
        ensure_readable(&self.store, index)?;
        let copy = self.store.atomically(|store| {
            let (shape, values) = store.record(index).parts();
            let values = unshared(values.to_vec(), store)?;
            store.add(shape, &values)
        })?;
        Ok(Instance::new(&self.store, copy).handle().cast())
    }

    /// Adds a copy of each of `instances`, which are of one other model of the same schema, and
    /// returns their handles. Values are copied as they stand, also those that break the schema.
    ///
    /// A reference to one of `instances` leads to its copy. For any other, `outside` names the
    /// instance of this model that takes its place. With `None`, the reference is left out of its
    /// aggregate, or its attribute is unset. It is an error, and nothing is added, if a record or a
    /// value could not be read.
    pub fn copy_instances(
        &mut self,
        instances: &[Instance<'_>],
        mut outside: impl FnMut(Instance<'_>) -> Option<Handle>,
    ) -> Result<Vec<Handle>> {
        let first = self.store.heads.len() as u32;
        let (mut copies, mut distinct) = (HashMap::default(), Vec::new());
        for &instance in instances {
            if instance.schema() != self.schema()
                || !std::ptr::eq(instance.store, instances[0].store)
            {
                let message = format!(
                    "{} is not of one model of {:?} with the others",
                    instance.label(),
                    self.schema()
                );
                return Err(Error::new(ErrorKind::Schema, message));
            }
            copies.entry(instance.index).or_insert_with(|| {
                distinct.push(instance);
                first + distinct.len() as u32 - 1
            });
        }
        let mut copier = Copier { copies, outside: &mut outside };
        self.store.atomically(|store| {
            let records = distinct
                .iter()
                .map(|&instance| copier.record(store, instance))
                .collect::<Result<Vec<_>>>()?;
            store.add_all(&records)
        })?;
        Ok(instances
            .iter()
            .map(|instance| Instance::new(&self.store, copier.copies[&instance.index]).handle())
            .collect())
    }
}

/// The same values with lists of their own, because a list is edited in place.
fn unshared(mut cells: Vec<Cell>, store: &mut Store) -> Result<Vec<Cell>> {
    cells.retain(|&cell| cell != Cell::GAP);
    for cell in &mut cells {
        if let Content::List { start, len } | Content::Gapped { start, len } = cell.content() {
            let members = unshared(store.list(start, len).to_vec(), store)?;
            *cell = Cell::list(store.append_cells(&members)?, members.len());
        }
    }
    Ok(cells)
}

impl Copier<'_> {
    fn record(&mut self, store: &mut Store, instance: Instance<'_>) -> Result<(u16, Vec<Cell>)> {
        let refused = |why: &str| {
            Error::new(ErrorKind::Invalid, format!("{} cannot be copied: {why}", instance.label()))
        };
        let (record, leaves) = (instance.record(), &instance.shape().leaves);
        if leaves.is_empty() || record.place().is_none_or(|place| place.is(Place::DAMAGED)) {
            return Err(refused("it is not a record that could be read"));
        }
        let shape = store
            .shapes
            .combine(leaves)
            .ok_or_else(|| refused("too many combinations of entities"))?;
        let value =
            |&cell| self.value(store, instance.store, cell).map(|cell| cell.unwrap_or(Cell::UNSET));
        let cells = record.parts().1.iter().map(value).collect::<Result<_>>();
        Ok((shape, cells.map_err(|error| refused(&error.to_string()))?))
    }

    /// `None` for a reference that is left out.
    fn value(&mut self, store: &mut Store, source: &Store, cell: Cell) -> Result<Option<Cell>> {
        let mut token = |delimiter, token| store.append_token(delimiter, source.token(token)).start;
        Ok(Some(match cell.content() {
            Content::Unset | Content::Derived | Content::Integer(_) | Content::Item(_) => cell,
            Content::LargeInteger(own) | Content::Real(own) => cell.moved_to(token("", own)),
            Content::PlainText(own) | Content::EncodedText(own) => cell.moved_to(token("'", own)),
            Content::Binary(own) => cell.moved_to(token("\"", own)),
            Content::Instance(index) | Content::Stranger(index) => match self.copies.get(&index) {
                Some(&copy) => Cell::instance(copy),
                None => match (self.outside)(Instance::new(source, index)) {
                    Some(handle) => store.reference(handle.resolve(store)?)?,
                    None => return Ok(None),
                },
            },
            Content::List { start, len } | Content::Gapped { start, len } => {
                let members = source.list(start, len).iter().filter(|&&member| member != Cell::GAP);
                let members: Vec<Cell> = members
                    .filter_map(|&member| self.value(store, source, member).transpose())
                    .collect::<Result<_>>()?;
                Cell::list(store.append_cells(&members)?, members.len())
            }
            Content::Typed { ty, inner } => {
                match self.value(store, source, source.cells[inner as usize])? {
                    Some(inner) => Cell::typed(ty, store.append_cells(&[inner])?),
                    None => return Ok(None),
                }
            }
            _ => {
                let shown =
                    Slot { store: source, cell, ty: crate::schema::tables::Type::Generic }.show();
                return Err(Error::new(
                    ErrorKind::Invalid,
                    format!("its value {shown} could not be read"),
                ));
            }
        }))
    }
}
