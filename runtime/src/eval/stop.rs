//! Why an evaluation has no answer.

use std::cell::Cell;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stop {
    Cycle,
    Depth,
    Work,
    Overflow,
    /// It has come to a piece of the schema that has an error, and this is that piece.
    Fault(&'static &'static str),
    /// A [probe](super::probe) was asked what only a real instance can tell.
    Probe,
}

thread_local! {
    /// Kept by the thread rather than the context, so that `a + b` in a rule needs no context.
    static STOP: Cell<Option<Stop>> = const { Cell::new(None) };
}

impl Stop {
    #[inline]
    pub(super) fn current() -> Option<Self> {
        STOP.get()
    }

    #[inline]
    pub(super) fn replace(stop: Option<Self>) -> Option<Self> {
        STOP.replace(stop)
    }

    /// Makes this the reason, unless there is an earlier one.
    #[cold]
    pub(super) fn raise(self) {
        STOP.set(STOP.get().or(Some(self)));
    }
}
