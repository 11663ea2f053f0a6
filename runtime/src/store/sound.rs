//! Long aggregates whose members have all been found to be of their type.

use std::sync::{PoisonError, RwLock};

use foldhash::HashMap;

use super::Position;

/// For each, the declaration of the attribute that it was checked against. Members that an edit
/// appends are checked then, so only a new value needs another look.
#[derive(Default)]
pub(crate) struct Sound(RwLock<HashMap<Position, u16>>);

impl Sound {
    pub(crate) fn has(&self, position: Position, attribute: u16) -> bool {
        self.0.read().unwrap_or_else(PoisonError::into_inner).get(&position) == Some(&attribute)
    }

    pub(crate) fn note(&self, position: Position, attribute: u16) {
        self.0.write().unwrap_or_else(PoisonError::into_inner).insert(position, attribute);
    }

    pub(super) fn forget(&mut self, position: Position) {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).remove(&position);
    }
}
