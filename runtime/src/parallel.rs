//! Running pieces of work on rayon's threads, with results in order.

use rayon::prelude::*;

/// Maps each job. A single job runs on this thread, so a small model starts no others.
pub(crate) fn map<T: Send, U: Send>(jobs: Vec<T>, work: impl Fn(T) -> U + Sync) -> Vec<U> {
    let mut slots: Vec<(Option<T>, Option<U>)> =
        jobs.into_iter().map(|job| (Some(job), None)).collect();
    let run = |(job, result): &mut (Option<T>, Option<U>)| *result = job.take().map(&work);
    if slots.len() <= 1 {
        slots.iter_mut().for_each(run);
    } else {
        // Jobs differ in cost, so each may be stolen on its own.
        slots.par_iter_mut().with_max_len(1).for_each(run);
    }
    slots.into_iter().filter_map(|(_, result)| result).collect()
}

/// `0..len` in consecutive pieces of `size`.
pub(crate) fn ranges(len: usize, size: usize) -> Vec<std::ops::Range<usize>> {
    (0..len).step_by(size).map(|start| start..len.min(start + size)).collect()
}
