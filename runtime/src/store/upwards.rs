//! Who refers to a few instances, and who to those, without the index of all references.
//!
//! That index costs a tenth of validating a large model, and a fifth of its memory. Most models name what
//! an instance refers to before the instance, so one pass over the cells follows most paths to their end.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::{Store, cell::Head};
use crate::parallel;

/// With more passes, or more references than this share of the instances, the index is quicker.
const MOST_PASSES: usize = 5;
const SHARE: usize = 8;

struct Marks(Vec<AtomicU64>);

impl Marks {
    #[inline]
    fn has(&self, index: u32) -> bool {
        self.0[index as usize / 64].load(Relaxed) >> (index % 64) & 1 == 1
    }

    /// Returns whether the mark is new.
    fn add(&self, index: u32) -> bool {
        !self.has(index)
            && self.0[index as usize / 64].fetch_or(1 << (index % 64), Relaxed) >> (index % 64) & 1
                == 0
    }
}

impl Store {
    /// For each of `starts`, and each instance that leads to one of them and is not of one of the types `ends`:
    /// that instance with each of its referrers, in order. `None` where the index is the better way.
    pub(crate) fn upwards(&self, starts: &[u32], ends: &[u16]) -> Option<Vec<(u32, u32)>> {
        if self.is_edited || self.referrers.get().is_some() || starts.len() > self.count / SHARE {
            return None;
        }
        let marks = Marks((0..self.heads.len().div_ceil(64)).map(|_| 0.into()).collect());
        starts.iter().for_each(|&start| _ = marks.add(start));
        for _ in 0..MOST_PASSES {
            let has_grown = AtomicBool::new(false);
            let mut edges = parallel::map(parallel::ranges(self.heads.len(), 1 << 17), |part| {
                let mut edges = Vec::new();
                self.each_referrer(part, &marks, |source, head| {
                    for &cell in self.values(head) {
                        self.each_target(cell, &mut |target| {
                            edges.extend(marks.has(target).then_some((target, source)))
                        });
                    }
                    if !ends.iter().any(|&end| self.shape(source).types.contains(end))
                        && marks.add(source)
                    {
                        has_grown.store(true, Relaxed);
                    }
                });
                edges
            })
            .concat();
            if edges.len() > self.count / SHARE {
                break;
            } else if !has_grown.into_inner() {
                edges.sort_unstable();
                edges.dedup();
                return Some(edges);
            }
        }
        None
    }

    /// Visits the records in a range that refer to a marked one.
    fn each_referrer(
        &self,
        part: std::ops::Range<usize>,
        marks: &Marks,
        mut visit: impl FnMut(u32, Head),
    ) {
        let last_end =
            |heads: &[Head]| heads.iter().rfind(|head| head.len > 0).map_or(0, Head::end);
        let (mut at, cells) =
            (last_end(&self.heads[..part.start]), &self.cells[..last_end(&self.heads[..part.end])]);
        let mut record = part.start;
        while let Some(len) = cells[at..].iter().position(|cell| {
            // One test for all cells, since which of them are references cannot be predicted.
            let (is_reference, target) = cell.target_or_zero();
            is_reference & marks.has(target)
        }) {
            record += self.heads[record..].iter().take_while(|head| head.end() <= at + len).count();
            visit(record as u32, self.heads[record]);
            at = self.heads[record].end();
        }
    }
}
