//! Adding, changing and removing instances. Each edit keeps every index up to date, and a failed
//! one changes nothing.

use super::{
    Store,
    cell::{Cell, Content, Head, Place},
    computed::CONSTRUCTED,
    encode::Wanted,
    referrers::Change,
};
use crate::{
    Error, ErrorKind, Handle, NewValue, Result, eval::Ref, schema::shape::VACANT,
    validate::message::listing,
};

/// One value of one record.
struct Target {
    index: u32,
    position: usize,
    /// Its index in the cells.
    cell: usize,
    wanted: Wanted,
    optional: bool,
    name: String,
}

impl Store {
    pub(crate) fn resolve<T>(&self, handle: Handle<T>) -> Result<u32> {
        let problem = match self.heads.get(handle.index as usize) {
            _ if handle.model != self.id => "the handle belongs to another model".into(),
            None => "the handle is to a derived value, which is not part of the model".into(),
            Some(head) if head.shape == VACANT => {
                format!("#{} was removed", self.places[handle.index as usize].number)
            }
            Some(_) => return Ok(handle.index),
        };
        Err(Error::new(ErrorKind::Handle, problem))
    }

    /// Adds an instance. `values` pairs attributes with their values; the last one for each counts.
    pub(crate) fn add(&mut self, shape_id: u16, values: &[(u16, NewValue)]) -> Result<u32> {
        let (schema, shape) = (self.schema, self.shapes.get(shape_id));
        let entity = shape.name(schema);
        if let Some(illegality) = &shape.plan(schema).illegality {
            return Err(Error::new(ErrorKind::Invalid, illegality));
        }
        if let Some((id, _)) =
            values.iter().find(|(id, _)| usize::from(shape.slot(*id)) >= shape.fields.len())
        {
            return Err(not_explicit(&entity, schema.attribute_table(*id).name));
        }
        let number = match self.highest.checked_add(1) {
            Some(number) if self.heads.len() + 1 < CONSTRUCTED as usize => number,
            _ => return Err(Error::new(ErrorKind::Limit, "no instance number is left")),
        };
        let len = shape.fields.len();
        let start = self.atomically(|store| {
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
                    Some(value) => store.encode(value, wanted, name),
                };
                cells.push(
                    cell.map_err(|error| Error::new(error.kind(), format!("{entity}.{error}")))?,
                );
            }
            store.append_cells(&cells)
        })?;
        let index = self.heads.len() as u32;
        self.heads.push(Head { start: start as u32, shape: shape_id, len: len as u16 });
        self.places.push(Place::new(number, 0, Place::NEW));
        self.numbers.set(number, Some(index));
        (self.highest, self.count) = (number, self.count + 1);
        (0..len)
            .for_each(|position| self.reindex(index, position, self.cells[start + position], true));
        self.computed.clear();
        Ok(index)
    }

    fn target(&self, index: u32, attribute: u16) -> Result<Target> {
        let (head, shape, instance) =
            (self.heads[index as usize], self.shape(index), self.instance(index));
        let position = usize::from(shape.slot(attribute));
        let Some(field) = shape.fields.get(position) else {
            return Err(not_explicit(
                &instance.label(),
                self.schema.attribute_table(attribute).name,
            ));
        };
        if usize::from(head.len) != shape.fields.len()
            || self.places[index as usize].is(Place::DAMAGED)
        {
            let message = format!(
                "{} cannot be edited: its values do not match its attributes",
                instance.label()
            );
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        let name = format!("{} of {}", field.name, instance.label());
        let cell = head.start as usize + position;
        Ok(Target {
            index,
            position,
            cell,
            wanted: Wanted::of(self, field),
            optional: field.optional,
            name,
        })
    }

    fn replace(&mut self, target: &Target, cell: Cell) {
        self.cells[target.cell] = cell;
        self.places[target.index as usize].mark(Place::EDITED);
        self.computed.clear();
    }

    pub(crate) fn set(&mut self, index: u32, attribute: u16, value: &NewValue) -> Result<()> {
        let target = self.target(index, attribute)?;
        let cell = match value {
            NewValue::Unset if target.optional => Cell::UNSET,
            NewValue::Unset => {
                return Err(Error::new(ErrorKind::Missing, format!("{} is required", target.name)));
            }
            _ => self.atomically(|store| store.encode(value, target.wanted, &target.name))?,
        };
        self.reindex(index, target.position, self.cells[target.cell], false);
        self.reindex(index, target.position, cell, true);
        self.capacities.remove(&(index, target.position));
        self.replace(&target, cell);
        Ok(())
    }

    /// The cells of an aggregate attribute; none if it is not given.
    fn members(&self, target: &Target) -> Result<(usize, usize)> {
        match self.cells[target.cell].content() {
            Content::List { start, len } => Ok((start as usize, len as usize)),
            Content::Unset => Ok((0, 0)),
            _ => Err(Error::new(ErrorKind::Invalid, format!("{} holds no aggregate", target.name))),
        }
    }

    pub(crate) fn push(&mut self, index: u32, attribute: u16, value: &NewValue) -> Result<()> {
        let target = self.target(index, attribute)?;
        let (key, (mut start, len)) = ((index, target.position), self.members(&target)?);
        let member = self.atomically(|store| {
            let member = store.encode(value, target.wanted.member(store), &target.name)?;
            if store.capacities.get(&key).is_none_or(|&capacity| capacity == len) {
                let mut grown = store.cells[start..start + len].to_vec();
                grown.resize(len * 2 + 2, Cell::UNSET);
                start = store.append_cells(&grown)?;
                store.capacities.insert(key, grown.len());
            }
            Ok(member)
        })?;
        self.cells[start + len] = member;
        self.reindex(index, target.position, member, true);
        self.replace(&target, Cell::list(start, len + 1));
        Ok(())
    }

    /// Removes the first member that equals `value`, and returns whether there was one.
    pub(crate) fn pull(&mut self, index: u32, attribute: u16, value: &NewValue) -> Result<bool> {
        let target = self.target(index, attribute)?;
        let ((start, len), wanted) = (self.members(&target)?, target.wanted.member(self));
        let sought = self.atomically(|store| store.encode(value, wanted, &target.name))?;
        let found = self.evaluate(|cx| {
            self.cells[start..start + len].iter().position(|&member| {
                cx.begin();
                let [a, b] = [member, sought].map(|cell| cx.load(cell, wanted.encoded, Ref(index)));
                a.tag() == b.tag() && cx.same(a, b).is_true()
            })
        });
        let Some(at) = found else { return Ok(false) };
        let (removed, rest) = (self.cells[start + at], Cell::list(start, len - 1));
        self.cells.copy_within(start + at + 1..start + len, start + at);
        self.reindex(index, target.position, removed, false);
        self.reindex(index, target.position, rest, true);
        self.replace(&target, rest);
        Ok(true)
    }

    pub(crate) fn remove(&mut self, index: u32) -> Result<()> {
        let instance = self.instance(index);
        let users: Vec<_> = instance.referrers().filter(|user| user.index != index).collect();
        if !users.is_empty() {
            let named = listing(users.len(), users.iter().map(|user| user.label()));
            let message =
                format!("{} cannot be removed while it is used by {named}", instance.label());
            return Err(Error::in_use(message, users.iter().map(|user| user.handle()).collect()));
        }
        let (head, number) = (self.heads[index as usize], instance.number());
        for position in 0..usize::from(head.len) {
            self.reindex(index, position, self.cells[head.start as usize + position], false);
        }
        if self.numbers.get(number) == Some(index) {
            self.numbers.set(number, None);
        }
        self.heads[index as usize] = Head::default();
        self.places[index as usize].mark(Place::EDITED);
        self.count -= 1;
        self.computed.clear();
        Ok(())
    }

    /// Tells the indexes that a record's value now holds, or no longer holds, what `cell` does.
    fn reindex(&mut self, source: u32, position: usize, cell: Cell, refers: bool) {
        let field = self.shape(source).fields.get(position);
        let (attribute, indexed) = field.map_or((super::referrers::NO_ATTRIBUTE, false), |field| {
            (field.original, field.indexed)
        });
        let mut targets = Vec::new();
        self.each_target(cell, &mut |target| targets.push(target));
        for index in [self.inverses.get_mut(), self.referrers.get_mut()].into_iter().flatten() {
            targets.iter().for_each(|&target| {
                index.update(Change { source, attribute, target, refers }, indexed)
            });
        }
        self.update_key(source, attribute, cell, refers);
    }
}

fn not_explicit(holder: &str, attribute: &str) -> Error {
    Error::new(
        ErrorKind::Invalid,
        format!("{attribute} is not an explicit attribute of {holder}, so it cannot be set"),
    )
}
