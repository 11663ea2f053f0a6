//! The recent results of functions that construct instances.
//!
//! Many placements share a few directions, and the rules of each would normalise and cross them again. A result is
//! kept only when its arguments come a second time, so a model that shares nothing pays next to nothing.

use std::cell::Cell as Shared;

use super::{Cx, Datum, Dynamic, Ref};

const SLOTS: usize = 256;

/// By the hash of a call: the last such call, and its result once it has been repeated.
pub(super) struct Recent<'m>(std::cell::OnceCell<Box<[Shared<Slot<'m>>]>>);

#[derive(Clone, Copy)]
struct Slot<'m> {
    call: (u16, [u32; 2]),
    result: Option<Dynamic<'m>>,
}

impl Recent<'_> {
    pub(super) fn new() -> Self {
        Self(Default::default())
    }
}

impl<'m> Cx<'m> {
    /// Wraps the body of a function of one or two instances that constructs others, and notes nothing for a message.
    #[inline]
    pub fn cached<T: Datum<'m>>(
        &'m self,
        function: impl Into<u16>,
        of: [Ref; 2],
        mut body: impl FnMut() -> T,
    ) -> T {
        self.recent_result((function.into(), of.map(|own| own.0)), &mut || body().dynamic()).to()
    }

    fn recent_result(
        &'m self,
        call: (u16, [u32; 2]),
        body: &mut dyn FnMut() -> Dynamic<'m>,
    ) -> Dynamic<'m> {
        if call.1.iter().any(|&index| Ref(index).is_constructed()) {
            return body();
        }
        let empty = Slot { call: (u16::MAX, [0; 2]), result: None };
        let slots = self.recent.0.get_or_init(|| vec![Shared::new(empty); SLOTS].into());
        let mixed = (u64::from(call.0) << 48 ^ u64::from(call.1[0]) << 24 ^ u64::from(call.1[1]))
            .wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let slot = &slots[(mixed >> 56) as usize % SLOTS];
        let result = match slot.get() {
            Slot { call: own, .. } if own != call => {
                slot.set(Slot { call, result: None });
                return body();
            }
            Slot { result: Some(result), .. } => result,
            Slot { result: None, .. } => {
                let result = self.preserve(body());
                let is_whole = self.stopped().is_none() && !self.met_unknown.get();
                slot.set(Slot { call, result: is_whole.then_some(result) });
                result
            }
        };
        self.anew(result)
    }

    /// The value with new instances in the place of constructed ones, as another call would have made them.
    fn anew(&'m self, value: Dynamic<'m>) -> Dynamic<'m> {
        let Some(source) = value.to::<Ref>().buffer() else { return value };
        let len = self.pool.borrow().get(source).values.len();
        let Some(copy) = self.duplicate(source, len) else { return Dynamic::Unset };
        for at in 0..len {
            let inner = self.pool.borrow().get(copy).values[at];
            if inner.to::<Ref>().is_constructed() {
                let inner = self.recurse(|| self.anew(inner));
                self.pool.borrow_mut().get_mut(copy).values[at] = inner;
            }
        }
        Ref::constructed(copy).dynamic()
    }
}
