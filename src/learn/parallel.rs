//! Runs independent jobs on several threads, with results that do not depend on how many.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

/// The result of `work` on each of `jobs`, in their order.
pub fn in_parallel<J: Sync, R: Send>(jobs: &[J], threads: usize, work: impl Fn(&J) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take_jobs = || {
        let mine = std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&index| index < jobs.len());
        Vec::from_iter(mine.map(|index| (index, work(&jobs[index]))))
    };
    let mut results = thread::scope(|scope| {
        let others = Vec::from_iter((1..threads.min(jobs.len())).map(|_| scope.spawn(take_jobs)));
        let mut results = take_jobs();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
