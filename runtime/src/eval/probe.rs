//! Answering a QUERY over all instances of an entity without testing each.
//!
//! Rules pair instances in nested queries: "no point is in a context of another dimension". The inner
//! condition is first run on a probe, a stand-in for every instance of one shape. It may ask for the
//! probe's type, compare it with an instance, and look for an instance among those that refer to it.
//! The answer to the last two is always no, and the instances for which it would be yes are noted.
//! For all the others the run would take the very same course, so only the noted ones need a test.
//! A condition that asks anything else of the probe is run on every instance.

use std::{cell::Cell as Shared, cell::RefCell};

use foldhash::HashMap;

use super::{Agg, Cx, Datum, Dynamic, Logical, Ref, Stop, aggregate::Members};
use crate::schema::AggregateKind;

/// Probing pays only with this many instances for each shape.
const FEWEST: usize = 8;
/// The steps that the probes may take, for each instance that they would spare.
const STEPS: i64 = 256;

pub(super) struct Probing {
    /// The probe that is under way, or `?`.
    probe: Shared<Ref>,
    /// The instances for which its run might have taken another course.
    noted: RefCell<Vec<u32>>,
    /// The shapes in each extent, by where the extent is.
    pub(super) shapes: RefCell<HashMap<*const u32, Vec<u16>>>,
}

impl Default for Probing {
    fn default() -> Self {
        Self {
            probe: Shared::new(Ref::UNSET),
            noted: RefCell::default(),
            shapes: RefCell::default(),
        }
    }
}

impl<'m> Cx<'m> {
    #[inline]
    pub(super) fn is_probe(&self, index: u32) -> bool {
        index == self.probing.probe.get().0 && index != Ref::UNSET.0
    }

    /// Gives up the probe, if this is it.
    #[inline]
    pub(super) fn reveal(&self, index: u32) {
        if self.is_probe(index) {
            self.halt(Stop::Probe);
        }
    }

    /// Notes that two instances have been told apart.
    #[inline]
    pub(super) fn note_difference(&self, a: u32, b: u32) {
        if self.is_probe(a) || self.is_probe(b) {
            self.probing.noted.borrow_mut().push(if self.is_probe(a) { b } else { a });
        }
    }

    /// Notes that `user` has been taken not to refer to the probe through `attribute`.
    pub(super) fn note_targets(&'m self, user: Dynamic<'m>, attribute: u16) {
        let (store, Dynamic::Instance(index)) = (self.store, user) else { return };
        self.reveal(index);
        if (index as usize) < store.heads.len() {
            let mut noted = self.probing.noted.borrow_mut();
            let before = noted.len();
            store.each_field(index, true, |field, cell| {
                if field == attribute {
                    store.each_target(cell, &mut |target| noted.push(target));
                }
            });
            self.spend(noted.len() - before);
        }
    }
}

impl<'m> Agg<'m> {
    /// The instances that refer to the probe through an attribute.
    pub(super) fn users_of_probe(attribute: u16, kind: AggregateKind) -> Self {
        Self::new(Members::Unknown { attribute }, kind)
    }

    /// The places of the members for which it may be other than `usual` whether the condition is TRUE.
    /// `None` if that may be so of any.
    #[inline]
    pub(super) fn exceptions(
        self,
        cx: &'m Cx<'m>,
        condition: &mut dyn FnMut(Ref) -> Logical,
        usual: bool,
    ) -> Option<Vec<usize>> {
        match self.members {
            Members::Instances(all) if all.len() >= FEWEST && self.kind != AggregateKind::Array => {
                probe(cx, all, condition, usual)
            }
            _ => None,
        }
    }
}

fn probe<'m>(
    cx: &'m Cx<'m>,
    all: &[u32],
    condition: &mut dyn FnMut(Ref) -> Logical,
    usual: bool,
) -> Option<Vec<usize>> {
    let probing = &cx.probing;
    let shapes = probing
        .shapes
        .borrow()
        .get(&all.as_ptr())
        .filter(|own| own.len() * FEWEST <= all.len())?
        .clone();
    if probing.probe.get().exists().is_true() || cx.stopped().is_some() {
        return None;
    }
    let is_usual = cx.on_trial(all.len() as i64 * STEPS, || {
        shapes.into_iter().all(|shape| {
            cx.scoped(|| {
                probing.probe.set(cx.blank(shape));
                condition(probing.probe.get()).is_true() == usual
            })
        })
    });
    probing.probe.set(Ref::UNSET);
    let noted = probing.noted.take();
    let mut places: Vec<usize> =
        noted.iter().filter_map(|index| all.binary_search(index).ok()).collect();
    places.sort_unstable();
    places.dedup();
    (is_usual == Some(true)).then_some(places)
}
