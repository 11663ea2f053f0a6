//! From instance numbers to indexes.

use std::{
    collections::BTreeSet,
    sync::atomic::{AtomicU32, Ordering::Relaxed},
};

use foldhash::HashMap;

use super::{Store, memory};
use crate::{parallel, schema::shape::VACANT};

/// A table for the numbers that are dense, and a hash map for any beyond it.
#[derive(Default)]
pub(crate) struct Numbers {
    /// The index plus one; zero for a number not in use.
    dense: Vec<AtomicU32>,
    sparse: HashMap<u64, u32>,
    /// The records whose number an earlier record has. References lead to the earlier one.
    pub(crate) shadowed: BTreeSet<(u64, u32)>,
}

impl Numbers {
    pub(crate) fn new(store: &Store) -> Self {
        let Store { heads, highest, .. } = store;
        let table = highest.saturating_add(1).min(heads.len() as u64 * 8 + 1024);
        // Without memory for the table, the map takes all.
        let mut numbers =
            Self { dense: memory::zeroed(table as usize).unwrap_or_default(), ..Self::default() };
        let used = |index: &usize| heads[*index].shape != VACANT;
        let parts = parallel::ranges(heads.len(), 1 << 13);
        // Whichever of two rivals is stored last, the pass below finds the other one.
        let spans = parallel::map(parts.clone(), |part| {
            let (mut first, mut last, mut is_rising) = (None, None, true);
            for index in part.filter(used) {
                let number = store.number(index as u32);
                if let Some(slot) = numbers.slot(number) {
                    slot.store(index as u32 + 1, Relaxed);
                }
                is_rising &= last < Some(number);
                (first, last) = (first.or(Some(number)), Some(number));
            }
            first.zip(last).map(|(first, last)| (first, last, is_rising))
        });
        // Numbers that only rise have no rivals.
        if *highest < numbers.dense.len() as u64
            && spans.iter().flatten().is_sorted_by(|a, b| a.1 < b.0)
            && spans.iter().flatten().all(|own| own.2)
        {
            return numbers;
        }
        let unplaced = parallel::map(parts, |part| {
            let lost =
                |index: &usize| numbers.get(store.number(*index as u32)) != Some(*index as u32);
            part.filter(used).filter(lost).collect::<Vec<_>>()
        });
        for index in unplaced.into_iter().flatten() {
            let (number, index) = (store.number(index as u32), index as u32);
            let rival = numbers.get(number);
            numbers.shadowed.extend(rival.map(|rival| (number, rival.max(index))));
            numbers.set(number, Some(rival.map_or(index, |rival| rival.min(index))));
        }
        numbers
    }

    #[inline]
    fn slot(&self, number: u64) -> Option<&AtomicU32> {
        self.dense.get(usize::try_from(number).ok()?)
    }

    #[inline]
    pub(crate) fn get(&self, number: u64) -> Option<u32> {
        match self.slot(number) {
            Some(slot) => slot.load(Relaxed).checked_sub(1),
            None => self.sparse.get(&number).copied(),
        }
    }

    /// Takes its number from a record. The next record with that number is found by it from now on.
    pub(super) fn release(&mut self, number: u64, index: u32) {
        if !self.shadowed.remove(&(number, index)) {
            let heir = self.shadowed.range((number, 0)..=(number, u32::MAX)).next().copied();
            heir.iter().for_each(|heir| _ = self.shadowed.remove(heir));
            self.set(number, heir.map(|(_, index)| index));
        }
    }

    pub(super) fn set(&mut self, number: u64, index: Option<u32>) {
        if self.sparse.is_empty() && number == self.dense.len() as u64 {
            self.dense.push(AtomicU32::new(0));
        }
        match (self.slot(number), index) {
            (Some(slot), _) => slot.store(index.map_or(0, |index| index + 1), Relaxed),
            (None, Some(index)) => _ = self.sparse.insert(number, index),
            (None, None) => _ = self.sparse.remove(&number),
        }
    }
}

impl Clone for Numbers {
    fn clone(&self) -> Self {
        let dense = self.dense.iter().map(|slot| slot.load(Relaxed).into()).collect();
        Self { dense, sparse: self.sparse.clone(), shadowed: self.shadowed.clone() }
    }
}
