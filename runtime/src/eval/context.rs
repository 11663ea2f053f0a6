//! The state of one thread's rule evaluation: scratch memory, limits, and remembered results.

use std::{
    borrow::Cow,
    cell::{Cell as Shared, RefCell},
};

use bumpalo::Bump;
use foldhash::HashMap;

use super::{
    Agg, Datum, Dynamic, Int, Logical, Ref, Stop, compare::Assumed, pool::Pool, probe::Probing,
    recent::Recent,
};
use crate::{
    Error, ErrorKind, Result,
    store::{Store, cell::Cell},
};

#[derive(Clone, Copy)]
enum Memo<'m> {
    Running,
    Done(Dynamic<'m>),
    Stopped(Stop),
}

/// A derivation, function or constant, and the instances that it was given.
type Key = (usize, [u32; 2]);

/// Calls this shallow are cheaper to repeat than to remember.
const REMEMBER_FROM: usize = 6;

pub struct Cx<'m> {
    pub(crate) store: &'m Store,
    pub(crate) bump: &'m Bump,
    pub(super) pool: RefCell<Pool<'m>>,
    depth: Shared<usize>,
    /// The steps left; negative once the evaluation has stopped.
    work: Shared<i64>,
    pub(super) probing: Probing,
    pub(crate) notes: RefCell<Vec<super::Note<'m>>>,
    memo: RefCell<HashMap<Key, Memo<'m>>>,
    pub(super) recent: Recent<'m>,
    extents: RefCell<HashMap<u16, &'m [u32]>>,
    /// Pairs of instances whose deep comparison is under way or has succeeded.
    pub(super) assumed: RefCell<Assumed>,
    /// Large stored lists that have been searched, with their copies from the second time on.
    pub(super) searched: RefCell<HashMap<(u32, u32), Option<u32>>>,
    /// Whether the evaluation has read a value that lies outside the file, as `?`.
    pub(crate) met_unknown: Shared<bool>,
    /// The first value that a SET already held, to explain a violation.
    pub(crate) repeated: Shared<Dynamic<'m>>,
    /// The member that the last QUERY over all or none stumbled on.
    pub(crate) culprit: Shared<Dynamic<'m>>,
}

/// Runs `work` with a fresh context.
pub(crate) fn evaluate<T>(store: &Store, work: impl for<'m> FnOnce(&'m Cx<'m>) -> T) -> T {
    let bump = Bump::new();
    let cx = Cx {
        store,
        bump: &bump,
        pool: RefCell::default(),
        depth: Shared::new(0),
        work: Shared::new(0),
        probing: Probing::default(),
        notes: RefCell::default(),
        memo: RefCell::default(),
        recent: Recent::new(),
        extents: RefCell::default(),
        assumed: RefCell::default(),
        searched: RefCell::default(),
        met_unknown: Shared::new(false),
        repeated: Shared::new(Dynamic::Unset),
        culprit: Shared::new(Dynamic::Unset),
    };
    // A thread that waits for an index in the middle of one evaluation may take up another.
    let outer = Stop::current();
    cx.begin();
    let result = work(&cx);
    Stop::replace(outer);
    result
}

/// Evaluates something for a user, who must learn if it stopped early.
pub(crate) fn decide<T>(
    store: &Store,
    what: &str,
    work: impl for<'c> FnOnce(&'c Cx<'c>) -> T,
) -> Result<T> {
    evaluate(store, |cx| {
        let result = work(cx);
        match cx.stopped() {
            None => Ok(result),
            Some(stop) => Err(Error::new(
                ErrorKind::Limit,
                format!("{what} could not be evaluated: {}", cx.describe(stop)),
            )),
        }
    })
}

impl<'m> Cx<'m> {
    /// Starts a new evaluation, which frees the last one's values.
    #[inline]
    pub(crate) fn begin(&self) {
        self.pool.borrow_mut().clear();
        self.work.set(self.store.limits.work.min(i64::MAX as u64) as i64);
        Stop::replace(None);
        self.met_unknown.set(false);
        self.repeated.set(Dynamic::Unset);
        self.culprit.set(Dynamic::Unset);
    }

    /// Allows this evaluation only a ten-thousandth of the work limit.
    pub(crate) fn ration(&self) {
        self.work.set(self.work.get() / 10_000);
    }

    /// Why the evaluation stopped early, which makes its result meaningless.
    #[inline]
    pub(crate) fn stopped(&self) -> Option<Stop> {
        Stop::current()
    }

    pub(crate) fn describe(&self, stop: Stop) -> String {
        let limits = &self.store.limits;
        match stop {
            Stop::Cycle => "its references form a cycle".into(),
            Stop::Depth => format!("it goes past the depth limit of {} calls", limits.depth),
            Stop::Overflow => "an integer in it does not fit 64 bits".into(),
            Stop::Fault(piece) => format!("the schema has an error in {piece}"),
            Stop::Work | Stop::Probe => {
                format!("it goes past the work limit of {} steps", limits.work)
            }
        }
    }

    #[cold]
    pub(crate) fn halt(&self, stop: Stop) {
        stop.raise();
        self.work.set(-1);
    }

    /// Stands in the place of what depends on an error in the schema.
    pub fn faulty<T: Datum<'m>>(&self, piece: &'static &'static str) -> T {
        self.halt(Stop::Fault(piece));
        T::UNSET
    }

    /// Runs something that may take only so many steps, and whose stopping does not stop the evaluation.
    pub(super) fn on_trial<T>(&self, steps: i64, trial: impl FnOnce() -> T) -> Option<T> {
        let (work, noted) = (self.work.get(), (self.repeated.get(), self.culprit.get()));
        self.work.set(work.min(steps));
        let result = trial();
        let is_whole = Stop::replace(None).is_none();
        self.work.set(if is_whole { work - (work.min(steps) - self.work.get()) } else { work });
        self.repeated.set(noted.0);
        self.culprit.set(noted.1);
        is_whole.then_some(result)
    }

    /// Counts steps, and returns whether the evaluation may go on.
    #[inline]
    pub(crate) fn spend(&self, steps: usize) -> bool {
        let left = self.work.get().saturating_sub_unsigned(steps as u64);
        self.work.set(left);
        if left < 0 {
            self.halt(Stop::Work);
        }
        left >= 0
    }

    /// The condition of a loop that has no bounds.
    #[inline]
    pub fn running(&self) -> bool {
        self.spend(1)
    }

    /// The values of a REPEAT's variable; none if a bound is `?` (13.9.1).
    #[inline]
    pub fn steps(
        &self,
        from: impl Into<Int>,
        to: impl Into<Int>,
        by: impl Into<Int>,
    ) -> Steps<'_, 'm> {
        match (from.into().0, to.into().0, by.into().0) {
            (next, Some(to), Some(by)) if by != 0 => Steps { cx: self, next, to, by },
            _ => Steps { cx: self, next: None, to: 0, by: 1 },
        }
    }

    /// The same for bounds that are not all integers.
    pub fn real_steps(
        &self,
        from: super::Real,
        to: super::Real,
        by: super::Real,
    ) -> impl Iterator<Item = super::Real> {
        let rounds = ((to - from) / by).get().filter(|rounds| *rounds >= 0.0);
        self.steps(0, Int(rounds.map(|rounds| rounds as i64)), 1)
            .map(move |round| from + by * round.to::<super::Real>())
    }

    /// Runs a call that may recurse, within the depth limit and with enough stack.
    #[inline]
    pub fn deeper<T>(&self, fallback: T, call: impl FnOnce() -> T) -> T {
        let depth = self.depth.get();
        if depth >= self.store.limits.depth {
            self.halt(Stop::Depth);
        }
        if !self.spend(1) {
            return fallback;
        }
        self.depth.set(depth + 1);
        let result = if depth < REMEMBER_FROM { call() } else { with_stack(call) };
        self.depth.set(depth);
        result
    }

    /// Wraps the body of a recursive function.
    #[inline]
    pub fn recurse<T: Datum<'m>>(&self, body: impl FnOnce() -> T) -> T {
        self.deeper(T::UNSET, body)
    }

    /// Wraps the body of a recursive function of one or two instances. Deep calls are remembered,
    /// which keeps a long chain linear, and shows a cycle as a call that is already running.
    #[inline]
    pub fn recurse_on<T: Datum<'m>>(
        &'m self,
        function: impl Into<u16>,
        of: [Ref; 2],
        body: impl FnOnce() -> T,
    ) -> T {
        self.call(usize::from(function.into()) + (1 << 16), of, body)
    }

    #[inline]
    pub(super) fn call<T: Datum<'m>>(
        &'m self,
        id: usize,
        of: [Ref; 2],
        body: impl FnOnce() -> T,
    ) -> T {
        if self.depth.get() < REMEMBER_FROM || of.iter().any(|instance| instance.is_constructed()) {
            return self.recurse(body);
        }
        let mut body = Some(body);
        self.remember((id, of.map(|instance| instance.0)), &mut || {
            body.take().map_or(T::UNSET, |body| body()).dynamic()
        })
        .to()
    }

    /// Wraps the expression of a constant, which is evaluated once and so keeps its identity.
    pub fn constant<T: Datum<'m>>(
        &'m self,
        constant: impl Into<u16>,
        mut value: impl FnMut() -> T,
    ) -> T {
        self.remember((usize::from(constant.into()) + (1 << 16), [0; 2]), &mut || value().dynamic())
            .to()
    }

    fn remember(&'m self, key: Key, body: &mut dyn FnMut() -> Dynamic<'m>) -> Dynamic<'m> {
        let known = self.memo.borrow().get(&key).copied();
        match known {
            Some(Memo::Done(value)) => return value,
            Some(Memo::Running) => self.halt(Stop::Cycle),
            Some(Memo::Stopped(stop)) => self.halt(stop),
            None if self.stopped().is_some() => {}
            None => {
                self.memo.borrow_mut().insert(key, Memo::Running);
                let value = self.preserve(self.recurse(body));
                let mut memo = self.memo.borrow_mut();
                _ = match self.stopped() {
                    None => memo.insert(key, Memo::Done(value)),
                    // The work may have gone into another part of the rule.
                    Some(Stop::Work | Stop::Probe) => memo.remove(&key),
                    Some(stop) => memo.insert(key, Memo::Stopped(stop)),
                };
                return value;
            }
        }
        Dynamic::Unset
    }

    /// All instances of an entity, as a global rule sees them.
    pub fn extent(&self, entity: impl Into<u16>) -> Agg<'m> {
        let (store, entity) = (self.store, entity.into());
        let known = self.extents.borrow().get(&entity).copied();
        let all = known.unwrap_or_else(|| {
            let all: Vec<u32> = store.extent(Some(entity), 0..store.heads.len()).collect();
            let all = &*self.bump.alloc_slice_copy(&all);
            self.extents.borrow_mut().insert(entity, all);
            let mut shapes = std::collections::BTreeSet::new();
            all.iter().for_each(|&index| _ = shapes.insert(store.heads[index as usize].shape));
            self.probing
                .shapes
                .borrow_mut()
                .extend((!all.is_empty()).then(|| (all.as_ptr(), shapes.into_iter().collect())));
            all
        });
        Agg::instances(all, crate::schema::AggregateKind::Set)
    }

    #[inline]
    pub(crate) fn text(&self, cell: Cell) -> Option<&'m str> {
        Some(match self.store.string(cell)? {
            Cow::Borrowed(text) => text,
            Cow::Owned(text) => self.keep_text(&text),
        })
    }

    pub(crate) fn keep_text(&self, text: &str) -> &'m str {
        if self.spend(text.len() / 4) { self.bump.alloc_str(text) } else { "" }
    }

    pub(crate) fn keep_indexes(&self, indexes: Cow<'m, [u32]>) -> &'m [u32] {
        match indexes {
            Cow::Borrowed(indexes) => indexes,
            Cow::Owned(indexes) if self.spend(indexes.len()) => {
                self.bump.alloc_slice_copy(&indexes)
            }
            Cow::Owned(_) => &[],
        }
    }

    /// `{low <= item <= high}`, which is UNKNOWN if any of the three is `?` (12.2.4).
    #[inline]
    pub fn interval(&self, above: Logical, below: Logical) -> Logical {
        if above == Logical::Unknown || below == Logical::Unknown {
            Logical::Unknown
        } else {
            above & below
        }
    }
}

/// Continues on a new stack segment when this one runs low.
#[inline]
fn with_stack<T>(call: impl FnOnce() -> T) -> T {
    let (mut call, mut result) = (Some(call), None);
    grow(&mut || result = call.take().map(|call| call()));
    result.expect("the closure runs exactly once")
}

#[inline(never)]
fn grow(call: &mut dyn FnMut()) {
    stacker::maybe_grow(512 << 10, 8 << 20, call);
}

pub struct Steps<'a, 'm> {
    cx: &'a Cx<'m>,
    next: Option<i64>,
    to: i64,
    by: i64,
}

impl Iterator for Steps<'_, '_> {
    type Item = Int;

    #[inline]
    fn next(&mut self) -> Option<Int> {
        let within = |&value: &i64| if self.by > 0 { value <= self.to } else { value >= self.to };
        let value = self.next.filter(within).filter(|_| self.cx.running())?;
        self.next = value.checked_add(self.by);
        Some(value.into())
    }
}
