//! Changing cells and records, with every index kept up to date.

use super::{
    Store,
    cell::{Cell, Content, Head, Place},
    computed::CONSTRUCTED,
    extents::Extents,
    memory,
    referrers::Change,
};
use crate::{Error, ErrorKind, Result, schema::shape::UNKNOWN};

/// One value of one record.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    pub(crate) index: u32,
    pub(crate) at: usize,
}

impl Store {
    /// Runs an edit, and takes back the text and cells that it added if it fails. No cell may be
    /// held across this.
    pub(crate) fn atomically<T>(&mut self, edit: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (text, cells) = (self.text.len(), self.cells.len());
        let result = edit(self);
        match result {
            Ok(_) => self.compact(),
            Err(_) => {
                self.text.truncate(text);
                self.cells.truncate(cells);
            }
        }
        result
    }

    /// Runs `work`, and takes back the text and cells that it added.
    pub(crate) fn tentatively<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (text, cells) = (self.text.len(), self.cells.len());
        let result = work(self);
        self.text.truncate(text);
        self.cells.truncate(cells);
        result
    }

    pub(crate) fn append_cells(&mut self, cells: &[Cell]) -> Result<usize> {
        let start = self.cells.len();
        if start + cells.len() >= u32::MAX as usize || cells.len() > Cell::MAX_LIST {
            return Err(Error::new(ErrorKind::Limit, "more values than a model can hold"));
        }
        self.cells.try_reserve(cells.len()).map_err(|_| memory::exhausted())?;
        self.cells.extend_from_slice(cells);
        Ok(start)
    }

    /// Appends a token between its delimiters, as it would stand in a file.
    pub(crate) fn append_token(
        &mut self,
        delimiter: &str,
        token: impl AsRef<[u8]>,
    ) -> std::ops::Range<usize> {
        let (start, delimiter, token) =
            (self.text.len() + delimiter.len(), delimiter.as_bytes(), token.as_ref());
        [delimiter, token, delimiter, b","].iter().for_each(|part| self.text.extend(*part));
        start..start + token.len()
    }

    /// Adds a record under the next free number.
    pub(crate) fn add(&mut self, shape: u16, values: &[Cell]) -> Result<u32> {
        self.add_all(&[(shape, values)]).map(|()| self.heads.len() as u32 - 1)
    }

    /// Adds records, which may refer to each other, under the next free numbers.
    pub(crate) fn add_all(&mut self, records: &[(u16, impl AsRef<[Cell]>)]) -> Result<()> {
        let (first, needed) = (self.heads.len(), records.len() + self.shadowed().len());
        if self.highest.checked_add(needed as u64).is_none()
            || first + records.len() >= CONSTRUCTED as usize
        {
            return Err(no_number_left());
        }
        for (shape, values) in records {
            let start =
                self.append_cells(values.as_ref()).inspect_err(|_| self.heads.truncate(first))?;
            self.heads.push(Head {
                start: start as u32,
                shape: *shape,
                len: values.as_ref().len() as u16,
            });
        }
        self.places.resize(self.heads.len(), Place::new(0, 0, Place::NEW));
        self.count += records.len();
        let added = first as u32..self.heads.len() as u32;
        added.clone().for_each(|index| self.give_number(index));
        for index in added {
            self.enter(index);
            self.touch(index);
        }
        Ok(())
    }

    fn give_number(&mut self, index: u32) {
        self.highest += 1;
        let place = &mut self.places[index as usize];
        *place = place.with_number(self.highest);
        self.large_numbers.extend(place.small_number().is_none().then_some((index, self.highest)));
        self.numbers
            .get_mut()
            .into_iter()
            .for_each(|numbers| numbers.set(self.highest, Some(index)));
    }

    fn release_number(&mut self, index: u32) {
        let number = self.number(index);
        self.numbers.get_mut().into_iter().for_each(|numbers| numbers.release(number, index));
    }

    fn is_shadowed(&self, index: u32) -> bool {
        self.shadowed().contains(&(self.number(index), index))
    }

    /// A reference to a record. Storing it gives the record a number of its own, if it shares one.
    pub(crate) fn reference(&self, index: u32) -> Result<Cell> {
        let needed = self.shadowed().len() as u64 + 1;
        match self.is_shadowed(index) && self.highest.checked_add(needed).is_none() {
            true => Err(no_number_left()),
            false => Ok(Cell::instance(index)),
        }
    }

    /// Gives a record another entity and other values, under the same number.
    pub(crate) fn rewrite(&mut self, index: u32, shape: u16, values: &[Cell]) -> Result<()> {
        let start = self.append_cells(values)? as u32;
        if self.heads[index as usize].shape == UNKNOWN {
            let users: Vec<u32> = self.referrers().sources(index).collect();
            for Head { start, len, .. } in
                users.into_iter().map(|user| self.heads[user as usize]).collect::<Vec<_>>()
            {
                self.befriend(start, len.into(), index);
            }
        }
        self.leave(index);
        self.sound = Default::default();
        self.heads[index as usize] = Head { start, shape, len: values.len() as u16 };
        self.places[index as usize].unmark(Place::DAMAGED);
        self.enter(index);
        self.touch(index);
        Ok(())
    }

    /// Makes ordinary references of those to `target`, whose entity was unknown.
    fn befriend(&mut self, start: u32, len: u32, target: u32) {
        for at in start as usize..(start + len) as usize {
            match self.cells[at].content() {
                Content::Stranger(own) if own == target => self.cells[at] = Cell::instance(own),
                Content::List { start, len } | Content::Gapped { start, len } => {
                    self.befriend(start, len, target)
                }
                Content::Typed { inner, .. } => self.befriend(inner, 1, target),
                _ => {}
            }
        }
    }

    /// A value; unset if its record stops short of it.
    pub(crate) fn value(&self, Position { index, at }: Position) -> Cell {
        self.values(self.heads[index as usize]).get(at).copied().unwrap_or(Cell::UNSET)
    }

    /// Gives a record that is about to be edited a value for each attribute. Values beyond those
    /// stay unless all are unset, because an edit must not lose them.
    pub(super) fn fit(&mut self, index: u32) -> Result<()> {
        let (head, fields) = (self.heads[index as usize], &self.shape(index).fields);
        let (values, len) = (self.values(head), fields.len() as u16);
        if head.len < len {
            let missing = fields[values.len()..]
                .iter()
                .map(|field| if field.derived { Cell::DERIVED } else { Cell::UNSET });
            let cells: Vec<Cell> = values.iter().copied().chain(missing).collect();
            self.heads[index as usize] =
                Head { start: self.append_cells(&cells)? as u32, len, ..head };
        } else if values[fields.len()..].iter().all(|&cell| cell == Cell::UNSET) {
            self.heads[index as usize].len = len;
        }
        Ok(())
    }

    /// Stores a value in a record that [fits](Self::fit). The indexes are the caller's concern.
    pub(super) fn put(&mut self, Position { index, at }: Position, cell: Cell) {
        self.cells[self.heads[index as usize].start as usize + at] = cell;
        self.touch(index);
    }

    /// Notes that a record has changed.
    fn touch(&mut self, index: u32) {
        self.places[index as usize].mark(Place::EDITED);
        self.computed.clear();
        self.is_edited = true;
        // The edit was checked against this schema, and may mean nothing in the one that was named.
        if std::mem::take(&mut self.origin.misnames_schema) && !self.origin.header_edited[2] {
            let own = vec![self.scope.name().into()];
            self.origin.former_schemas = Some(std::mem::replace(&mut self.header.schemas, own));
            self.origin.header_edited[2] = true;
        }
    }

    pub(crate) fn set(&mut self, position: Position, cell: Cell) -> Result<()> {
        self.fit(position.index)?;
        self.forget(position);
        self.reindex(position, cell, true);
        self.put(position, cell);
        Ok(())
    }

    /// Removes a record that nothing else refers to.
    pub(crate) fn remove(&mut self, index: u32) {
        self.leave(index);
        self.release_number(index);
        self.heads[index as usize] = Head::default();
        self.count -= 1;
        self.touch(index);
    }

    /// Removes records that no others refer to.
    pub(crate) fn remove_all(&mut self, indexes: &[u32]) {
        // Building an index again is quicker than taking this much out of it.
        if indexes.len() > self.count / 16 {
            (self.inverses, self.referrers, self.keys) = Default::default();
            self.extents = Extents::new(self.schema);
        }
        indexes.iter().for_each(|&index| self.remove(index));
    }

    /// Enters a record in the indexes.
    fn enter(&mut self, index: u32) {
        let head = self.heads[index as usize];
        for at in 0..usize::from(head.len) {
            self.reindex(Position { index, at }, self.values(head)[at], true);
        }
        self.extents.update(self.shapes.get(head.shape), index, true);
    }

    /// Takes a record out of the indexes.
    fn leave(&mut self, index: u32) {
        let head = self.heads[index as usize];
        (0..usize::from(head.len)).for_each(|at| self.forget(Position { index, at }));
        self.waste += if head.start as usize >= self.origin.cells { head.len.into() } else { 0 };
        self.extents.update(self.shapes.get(head.shape), index, false);
    }

    /// Forgets all that is known of a value that is about to go.
    fn forget(&mut self, position: Position) {
        let cell = self.value(position);
        self.reindex(position, cell, false);
        self.discard(cell);
        self.open.remove(&position);
        self.sound.forget(position);
    }

    /// Tells the indexes that a record's value now holds, or no longer holds, what `cell` does.
    pub(super) fn reindex(
        &mut self,
        Position { index: source, at }: Position,
        cell: Cell,
        refers: bool,
    ) {
        let field = self.shape(source).fields.get(at);
        let (attribute, indexed) = field.map_or((super::referrers::NO_ATTRIBUTE, false), |field| {
            (field.original, field.indexed)
        });
        let mut targets = Vec::new();
        if refers || self.inverses.get().is_some() || self.referrers.get().is_some() {
            self.each_target(cell, &mut |target| targets.push(target));
        }
        for index in [self.inverses.get_mut(), self.referrers.get_mut()].into_iter().flatten() {
            targets.iter().for_each(|&target| {
                index.update(Change { source, attribute, target, refers }, indexed)
            });
        }
        // In a file, a reference to the second record with a number would lead to the first.
        for target in targets {
            if refers && self.is_shadowed(target) {
                self.release_number(target);
                self.give_number(target);
                self.places[target as usize].mark(Place::RENUMBERED);
            }
        }
        self.update_key(source, attribute, cell, refers);
    }
}

fn no_number_left() -> Error {
    Error::new(ErrorKind::Limit, "no instance number is left")
}
