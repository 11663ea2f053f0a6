//! Changing the members of an aggregate attribute.

use super::{
    Position, Store,
    cell::{Cell, Content},
};
use crate::Result;

impl Store {
    /// Where the cells of a list are; an attribute that is not given has none.
    fn span(&self, position: Position) -> (usize, usize) {
        match self.value(position).content() {
            Content::List { start, len } => (start as usize, len as usize),
            _ => (0, 0),
        }
    }

    /// Appends a member.
    pub(crate) fn push(&mut self, position: Position, member: Cell) -> Result<()> {
        let (mut start, len) = self.span(position);
        if self.capacities.get(&position).is_none_or(|&capacity| capacity == len) {
            let mut grown = self.cells[start..start + len].to_vec();
            grown.resize(len * 2 + 2, Cell::UNSET);
            start = self.append_cells(&grown)?;
            self.capacities.insert(position, grown.len());
        }
        self.fit(position.index)?;
        self.cells[start + len] = member;
        self.reindex(position, member, true);
        self.put(position, Cell::list(start, len + 1));
        Ok(())
    }

    /// Takes out the members at these places, which are in order.
    pub(crate) fn take(&mut self, position: Position, places: &[usize]) -> Result<()> {
        if places.is_empty() {
            return Ok(());
        }
        self.fit(position.index)?;
        let ((start, len), mut places, mut kept) =
            (self.span(position), places.iter().peekable(), 0);
        for at in 0..len {
            let member = self.cells[start + at];
            if places.next_if_eq(&&at).is_some() {
                self.reindex(position, member, false);
            } else {
                self.cells[start + kept] = member;
                kept += 1;
            }
        }
        self.reindex(position, Cell::list(start, kept), true);
        self.put(position, Cell::list(start, kept));
        Ok(())
    }
}
