//! Reclaiming the text and cells of values that edits added and later replaced.
//!
//! What was read stays where it is. All that edits added lies behind it, and only edited records
//! lead there.

use super::{
    Store,
    cell::{Cell, Content, Place, Token},
};

/// Less waste than this many cells is not worth a pass.
const LEAST: usize = 1 << 16;

/// The text and the cells that edits added and that are still in use.
#[derive(Default)]
struct Kept {
    text: Vec<u8>,
    cells: Vec<Cell>,
}

impl Store {
    /// The cells that a value points to, if any.
    fn inner(&self, cell: Cell) -> Option<(usize, usize)> {
        match cell.content() {
            Content::List { start, len } | Content::Gapped { start, len } => {
                Some((start as usize, len as usize))
            }
            Content::Typed { inner, .. } => Some((inner as usize, 1)),
            _ => None,
        }
    }

    /// The token of a value, if an edit added it.
    fn added_token(&self, cell: Cell) -> Option<Token> {
        match cell.content() {
            Content::LargeInteger(token)
            | Content::Real(token)
            | Content::PlainText(token)
            | Content::EncodedText(token)
            | Content::Binary(token) => Some(token).filter(|token| token.start >= self.origin.len),
            _ => None,
        }
    }

    /// Counts a value that is no longer in use.
    pub(super) fn discard(&mut self, cell: Cell) {
        self.waste += self.added_token(cell).map_or(0, |token| self.token(token).len() / 8 + 1);
        if let Some((start, len)) =
            self.inner(cell).filter(|&(start, _)| start >= self.origin.cells)
        {
            self.waste += len;
            (start..start + len).for_each(|at| self.discard(self.cells[at]));
        }
    }

    /// Moves what is in use together, once the waste would pay for the work. Every cell that is not
    /// in a record is out of date afterwards.
    pub(super) fn compact(&mut self) {
        let added = self.cells.len() - self.origin.cells + (self.text.len() - self.origin.len) / 8;
        if self.waste < LEAST + self.heads.len() / 4 + added / 4 {
            return;
        }
        let mut kept = Kept::default();
        for index in 0..self.heads.len() {
            if self.places[index].is(Place::EDITED) {
                let head = self.heads[index];
                self.heads[index].start =
                    self.keep_cells(head.start as usize, head.len.into(), &mut kept) as u32;
            }
        }
        self.text.truncate(self.origin.len);
        self.text.extend(kept.text);
        self.cells.truncate(self.origin.cells);
        self.cells.extend(kept.cells);
        self.open.clear();
        self.waste = 0;
    }

    /// Returns where the cells will be.
    fn keep_cells(&mut self, start: usize, len: usize, kept: &mut Kept) -> usize {
        let (base, first) = (self.origin.cells, kept.cells.len());
        if start < base {
            (start..start + len).for_each(|at| self.cells[at] = self.keep(self.cells[at], kept));
            return start;
        }
        kept.cells.resize(first + len, Cell::UNSET);
        for at in 0..len {
            kept.cells[first + at] = self.keep(self.cells[start + at], kept);
        }
        base + first
    }

    fn keep(&mut self, cell: Cell, kept: &mut Kept) -> Cell {
        if let Some(token) = self.added_token(cell) {
            // The end of a very long token is found by what stands around it.
            let end = (token.start + self.token(token).len() + 2).min(self.text.len());
            let moved = self.origin.len + kept.text.len() + 1;
            kept.text.extend(&self.text[token.start - 1..end]);
            return cell.moved_to(moved);
        }
        match self.inner(cell) {
            Some((start, len)) if start >= self.origin.cells => {
                cell.moved_to(self.keep_cells(start, len, kept))
            }
            _ => cell,
        }
    }
}
