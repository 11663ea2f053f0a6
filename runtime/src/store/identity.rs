//! Telling the instances of one model from those of every other.

use std::sync::atomic::{AtomicU64, Ordering};

/// An instance is known by its index and by the model that it was first part of. So a handle
/// serves in a clone too, and what each of the two adds afterwards stays apart.
#[derive(Clone)]
pub(crate) struct Identity {
    own: u64,
    /// The models that this one is a clone of, oldest first, each with how many records it had then.
    ancestors: Vec<(u64, u32)>,
}

impl Identity {
    pub(super) fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self { own: NEXT.fetch_add(1, Ordering::Relaxed), ancestors: Vec::new() }
    }

    /// The identity of a clone of a model that has `len` records.
    pub(super) fn descendant(&self, len: u32) -> Self {
        let mut ancestors = self.ancestors.clone();
        if ancestors.last().is_none_or(|&(_, inherited)| inherited < len) {
            ancestors.push((self.own, len));
        }
        Self { ancestors, ..Self::new() }
    }

    /// The model that the instance at this index was first part of.
    #[inline]
    pub(crate) fn of(&self, index: u32) -> u64 {
        let first = self.ancestors.partition_point(|&(_, len)| len <= index);
        self.ancestors.get(first).map_or(self.own, |&(id, _)| id)
    }
}
