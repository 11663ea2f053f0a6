//! Finding an instance by the text of one of its attributes.

use std::{
    collections::BTreeSet,
    hash::BuildHasher,
    sync::{PoisonError, RwLock},
};

use foldhash::{HashMap, fast::RandomState};

use super::{Store, cell::Cell};

/// For each attribute that has been searched: its instances, ordered by the hash of their text.
#[derive(Default)]
pub(crate) struct Keys {
    hasher: RandomState,
    attributes: RwLock<HashMap<u16, BTreeSet<(u64, u32)>>>,
}

impl Store {
    /// The first instance whose explicit `attribute` has this text.
    pub(crate) fn find_by_text(&self, attribute: u16, text: &str) -> Option<u32> {
        let attribute = self.schema.original(attribute);
        let text_of = |index: u32| {
            let slot = self.shape(index).slot(attribute);
            self.string(*self.values(self.heads[index as usize]).get(usize::from(slot))?)
        };
        let hash = |text: &str| self.keys.hasher.hash_one(text);
        let search = |keys: &BTreeSet<(u64, u32)>| {
            let candidates = keys.range((hash(text), 0)..=(hash(text), u32::MAX));
            candidates
                .map(|&(_, index)| index)
                .find(|&index| text_of(index).as_deref() == Some(text))
        };
        let lock = &self.keys.attributes;
        if let Some(keys) = lock.read().unwrap_or_else(PoisonError::into_inner).get(&attribute) {
            return search(keys);
        }
        let owners = self.extent(Some(self.schema.owner(attribute)), 0..self.heads.len());
        let keys = owners.filter_map(|index| Some((hash(&text_of(index)?), index))).collect();
        search(
            lock.write().unwrap_or_else(PoisonError::into_inner).entry(attribute).or_insert(keys),
        )
    }

    /// Records that an instance's attribute now has, or no longer has, this value.
    pub(super) fn update_key(&mut self, index: u32, attribute: u16, cell: Cell, present: bool) {
        let mut attributes =
            std::mem::take(self.keys.attributes.get_mut().unwrap_or_else(PoisonError::into_inner));
        if let Some(keys) = attributes.get_mut(&attribute)
            && let Some(text) = self.string(cell)
        {
            let key = (self.keys.hasher.hash_one(&*text), index);
            _ = if present { keys.insert(key) } else { keys.remove(&key) };
        }
        self.keys.attributes = RwLock::new(attributes);
    }
}
