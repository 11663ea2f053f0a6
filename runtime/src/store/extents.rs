//! The instances of each type, for programs that ask again and again.

use std::{
    collections::BTreeSet,
    sync::{
        OnceLock,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use super::Store;
use crate::{Schema, schema::Shape};

/// By declaration. A type gets its index when it is asked for a second time, so a program that
/// goes through a model once, as validation does, pays nothing for it.
pub(super) struct Extents {
    types: Box<[Extent]>,
    has_any: AtomicBool,
}

#[derive(Default)]
struct Extent {
    was_asked_for: AtomicBool,
    instances: OnceLock<BTreeSet<u32>>,
}

impl Extents {
    pub(super) fn new(schema: &Schema) -> Self {
        Self {
            types: schema.tables.declarations.iter().map(|_| Extent::default()).collect(),
            has_any: false.into(),
        }
    }

    pub(super) fn update(&mut self, shape: &Shape, index: u32, is_present: bool) {
        if *self.has_any.get_mut() {
            for ty in shape.types.iter() {
                if let Some(instances) = self.types[usize::from(ty)].instances.get_mut() {
                    _ = if is_present { instances.insert(index) } else { instances.remove(&index) };
                }
            }
        }
    }
}

impl Store {
    /// The instances of a type, in order.
    pub(crate) fn instances_of(&self, ty: u16) -> impl Iterator<Item = u32> {
        let (extent, scan) =
            (&self.extents.types[usize::from(ty)], |len| self.extent(Some(ty), 0..len));
        let indexed = extent.was_asked_for.swap(true, Relaxed).then(|| {
            self.extents.has_any.store(true, Relaxed);
            extent.instances.get_or_init(|| scan(self.heads.len()).collect())
        });
        let scanned = scan(if indexed.is_some() { 0 } else { self.heads.len() });
        indexed.into_iter().flatten().copied().chain(scanned)
    }
}
