//! Derived values that have been handed to the user, kept so that views of them can be `Copy`.

use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;

use super::cell::Cell;
use crate::Result;

/// Instance indexes from here up are nodes: instances that a derivation constructed.
pub(crate) const CONSTRUCTED: u32 = 1 << 31;

pub(crate) enum Node {
    Integer(i64),
    Real(f64),
    Text(Box<str>),
    /// One character, `0` or `1`, for each bit.
    Binary(Box<str>),
    List(Box<[Cell]>),
    Typed(u16, Cell),
    Instance {
        shape: u16,
        values: Box<[Cell]>,
    },
}

/// Grows while the model is shared, and is emptied by any edit.
#[derive(Default)]
pub(crate) struct Computed {
    nodes: boxcar::Vec<Node>,
    known: Mutex<HashMap<(u32, u16), Cell>>,
    closed: Mutex<HashMap<u32, u32>>,
}

impl Computed {
    pub(crate) fn node(&self, index: u32) -> &Node {
        &self.nodes[index as usize]
    }

    pub(crate) fn push(&self, node: Node) -> Cell {
        Cell::computed(self.nodes.push(node))
    }

    /// The value of an instance's attribute, derived at most once between edits.
    pub(crate) fn remember(
        &self,
        key: (u32, u16),
        derive: impl FnOnce() -> Result<Cell>,
    ) -> Result<Cell> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&cell) = known().get(&key) {
            return Ok(cell);
        }
        let cell = derive()?;
        Ok(*known().entry(key).or_insert(cell))
    }

    /// A node with the members of a list that has gaps, which starts at the cell `start`.
    pub(crate) fn without_gaps(&self, start: u32, cells: &[Cell]) -> u32 {
        let members =
            || Node::List(cells.iter().copied().filter(|&cell| cell != Cell::GAP).collect());
        let mut closed = self.closed.lock().unwrap_or_else(PoisonError::into_inner);
        *closed.entry(start).or_insert_with(|| self.nodes.push(members()) as u32)
    }

    /// The members of a node that is a list.
    pub(crate) fn list(&self, node: u32) -> &[Cell] {
        if let Node::List(cells) = self.node(node) { cells } else { &[] }
    }

    pub(crate) fn clear(&mut self) {
        let known = self.known.get_mut().unwrap_or_else(PoisonError::into_inner);
        if !known.is_empty() || !self.nodes.is_empty() {
            *self = Self::default();
        }
    }
}
