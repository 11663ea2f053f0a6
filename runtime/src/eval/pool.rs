//! Scratch buffers for the aggregates and instances that a rule builds.
//!
//! A value names a buffer and a length, so values are `Copy`. Pushing onto a buffer leaves every
//! shorter view of it unchanged, which makes `Names := Names + x` an insert in place. Buffers are
//! reused from one evaluation to the next, so a warm pool allocates nothing.

use foldhash::HashMap;

use super::{Agg, Cx, Dynamic, Ref, Stop, aggregate::Members};

/// Marks a buffer that outlives the evaluation, because a remembered result refers to it.
const LASTING: u32 = 1 << 30;
/// The most values that may be alive at once: half a gigabyte of them.
const MOST_ALIVE: usize = 1 << 24;

#[derive(Default)]
pub(super) struct Buffer<'m> {
    pub(super) values: Vec<Dynamic<'m>>,
    /// For a constructed instance.
    pub(super) shape: u16,
    /// For a large aggregate that has been searched: the first position with each hash.
    pub(super) index: HashMap<u64, u32>,
    /// How many values the index covers.
    pub(super) indexed: usize,
}

#[derive(Default)]
pub(super) struct Pool<'m> {
    scratch: Vec<Buffer<'m>>,
    used: usize,
    alive: usize,
    lasting: Vec<Buffer<'m>>,
}

#[derive(Clone, Copy)]
pub(super) struct Mark(usize, usize);

impl<'m> Pool<'m> {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.release(Mark(0, 0));
    }

    #[inline]
    pub(super) fn mark(&self) -> Mark {
        Mark(self.used, self.alive)
    }

    /// Frees all that was built since the mark.
    #[inline]
    pub(super) fn release(&mut self, mark: Mark) {
        Mark(self.used, self.alive) = mark;
    }

    #[inline]
    pub(super) fn get(&self, id: u32) -> &Buffer<'m> {
        if id & LASTING == 0 {
            &self.scratch[id as usize]
        } else {
            &self.lasting[(id ^ LASTING) as usize]
        }
    }

    #[inline]
    pub(super) fn get_mut(&mut self, id: u32) -> &mut Buffer<'m> {
        if id & LASTING == 0 {
            &mut self.scratch[id as usize]
        } else {
            &mut self.lasting[(id ^ LASTING) as usize]
        }
    }

    /// Whether a view of `len` values reaches the end of a buffer that may grow.
    #[inline]
    pub(super) fn can_grow(&self, id: u32, len: u32) -> bool {
        id & LASTING == 0 && self.get(id).values.len() == len as usize
    }

    #[inline]
    pub(super) fn fresh(&mut self) -> u32 {
        match self.scratch.get_mut(self.used) {
            Some(buffer) if buffer.values.capacity() <= 1024 && buffer.indexed == 0 => {
                buffer.values.clear()
            }
            Some(buffer) => *buffer = Buffer::default(),
            None => self.scratch.push(Buffer::default()),
        }
        self.used += 1;
        self.used as u32 - 1
    }
}

impl<'m> Cx<'m> {
    /// Counts `count` new values, and returns whether there is room for them.
    #[inline]
    pub(super) fn afford(&self, count: usize) -> bool {
        let mut pool = self.pool.borrow_mut();
        pool.alive = pool.alive.saturating_add(count);
        if pool.alive > MOST_ALIVE {
            self.halt(Stop::Work);
        }
        self.spend(count)
    }

    /// A new buffer with these values; `None` once the evaluation has stopped.
    #[inline]
    pub(super) fn buffer(&self, values: &[Dynamic<'m>]) -> Option<u32> {
        self.afford(values.len() + 4).then(|| {
            let mut pool = self.pool.borrow_mut();
            let id = pool.fresh();
            pool.get_mut(id).values.extend_from_slice(values);
            id
        })
    }

    /// A new buffer with the first `len` values of another.
    #[inline]
    pub(super) fn duplicate(&self, source: u32, len: usize) -> Option<u32> {
        self.afford(len + 4).then(|| {
            let mut pool = self.pool.borrow_mut();
            let id = pool.fresh();
            let mut values = std::mem::take(&mut pool.get_mut(id).values);
            values.extend_from_slice(&pool.get(source).values[..len]);
            let shape = pool.get(source).shape;
            let copy = pool.get_mut(id);
            (copy.values, copy.shape) = (values, shape);
            id
        })
    }

    /// Evaluates something whose result holds no built value, and frees what it built.
    #[inline]
    pub(super) fn scoped<T>(&self, evaluate: impl FnOnce() -> T) -> T {
        let mark = self.pool.borrow().mark();
        let result = evaluate();
        self.pool.borrow_mut().release(mark);
        result
    }

    /// A copy of the value that stays valid after this evaluation.
    pub(super) fn preserve(&self, value: Dynamic<'m>) -> Dynamic<'m> {
        let copy = |id: u32, len: Option<u32>| {
            if id & LASTING != 0 {
                return Some(id);
            }
            let (mut values, shape) = {
                let pool = self.pool.borrow();
                let buffer = pool.get(id);
                (
                    buffer.values[..len.map_or(buffer.values.len(), |len| len as usize)].to_vec(),
                    buffer.shape,
                )
            };
            self.afford(values.len() + 4).then(|| {
                values.iter_mut().for_each(|value| *value = self.recurse(|| self.preserve(*value)));
                let lasting = &mut self.pool.borrow_mut().lasting;
                lasting.push(Buffer { values, shape, ..Buffer::default() });
                (lasting.len() as u32 - 1) | LASTING
            })
        };
        let copied = match value {
            Dynamic::Instance(index) if let Some(id) = Ref(index).buffer() => {
                copy(id, None).map(|id| Dynamic::Instance(Ref::constructed(id).0))
            }
            Dynamic::Aggregate(whole @ Agg { members: Members::Built { buffer, len }, .. }) => {
                copy(buffer, Some(len)).map(|buffer| {
                    Dynamic::Aggregate(Agg { members: Members::Built { buffer, len }, ..whole })
                })
            }
            _ => Some(value),
        };
        copied.unwrap_or(Dynamic::Unset)
    }
}
