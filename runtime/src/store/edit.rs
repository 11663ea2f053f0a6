//! Changing cells and records, with every index kept up to date.

use super::{
    Store,
    cell::{Cell, Head, Place},
    computed::CONSTRUCTED,
    memory,
    referrers::Change,
};
use crate::{Error, ErrorKind, Result};

/// One value of one record.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    pub(crate) index: u32,
    pub(crate) at: usize,
}

impl Store {
    /// Runs an edit, and takes back the text and cells that it added if it fails.
    pub(crate) fn atomically<T>(&mut self, edit: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (text, cells) = (self.text.len(), self.cells.len());
        edit(self).inspect_err(|_| {
            self.text.truncate(text);
            self.cells.truncate(cells);
        })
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
    pub(crate) fn append_token(&mut self, delimiter: &str, token: &str) -> std::ops::Range<usize> {
        let start = self.text.len() + delimiter.len();
        [delimiter, token, delimiter, ","]
            .iter()
            .for_each(|part| self.text.extend(part.as_bytes()));
        start..start + token.len()
    }

    /// Adds a record under the next free number.
    pub(crate) fn add(&mut self, shape: u16, values: &[Cell]) -> Result<u32> {
        let number = match self.highest.checked_add(1) {
            Some(number) if self.heads.len() + 1 < CONSTRUCTED as usize => number,
            _ => return Err(Error::new(ErrorKind::Limit, "no instance number is left")),
        };
        let (start, index) = (self.append_cells(values)?, self.heads.len() as u32);
        self.heads.push(Head { start: start as u32, shape, len: values.len() as u16 });
        self.places.push(Place::new(number, 0, Place::NEW));
        self.numbers.set(number, Some(index));
        (self.highest, self.count) = (number, self.count + 1);
        values.iter().enumerate().for_each(|(at, &cell)| self.reindex(index, at, cell, true));
        self.computed.clear();
        Ok(index)
    }

    pub(crate) fn value(&self, Position { index, at }: Position) -> Cell {
        self.values(self.heads[index as usize])[at]
    }

    fn put(&mut self, Position { index, at }: Position, cell: Cell) {
        self.cells[self.heads[index as usize].start as usize + at] = cell;
        self.places[index as usize].mark(Place::EDITED);
        self.computed.clear();
    }

    pub(crate) fn set(&mut self, position: Position, cell: Cell) {
        self.reindex(position.index, position.at, self.value(position), false);
        self.reindex(position.index, position.at, cell, true);
        self.capacities.remove(&position);
        self.put(position, cell);
    }

    /// Appends a member to the list of `len` cells from `start`.
    pub(crate) fn push(
        &mut self,
        position: Position,
        (mut start, len): (usize, usize),
        member: Cell,
    ) -> Result<()> {
        if self.capacities.get(&position).is_none_or(|&capacity| capacity == len) {
            let mut grown = self.cells[start..start + len].to_vec();
            grown.resize(len * 2 + 2, Cell::UNSET);
            start = self.append_cells(&grown)?;
            self.capacities.insert(position, grown.len());
        }
        self.cells[start + len] = member;
        self.reindex(position.index, position.at, member, true);
        self.put(position, Cell::list(start, len + 1));
        Ok(())
    }

    /// Takes the member at `at` out of the list of `len` cells from `start`.
    pub(crate) fn pull(&mut self, position: Position, (start, len): (usize, usize), at: usize) {
        let (removed, rest) = (self.cells[start + at], Cell::list(start, len - 1));
        self.cells.copy_within(start + at + 1..start + len, start + at);
        self.reindex(position.index, position.at, removed, false);
        self.reindex(position.index, position.at, rest, true);
        self.put(position, rest);
    }

    /// Removes a record that nothing else refers to.
    pub(crate) fn remove(&mut self, index: u32) {
        let (head, number) = (self.heads[index as usize], self.places[index as usize].number);
        for at in 0..usize::from(head.len) {
            self.reindex(index, at, self.cells[head.start as usize + at], false);
        }
        if self.numbers.get(number) == Some(index) {
            self.numbers.set(number, None);
        }
        self.heads[index as usize] = Head::default();
        self.places[index as usize].mark(Place::EDITED);
        self.count -= 1;
        self.computed.clear();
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
