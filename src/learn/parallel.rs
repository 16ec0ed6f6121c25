//! Runs independent jobs on several threads, with results that do not depend on how many.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{panic, thread};

/// The result of `work` on each of `jobs`, in their order.
pub fn in_parallel<J: Sync, R: Send>(jobs: &[J], threads: usize, work: impl Fn(&J) -> R + Sync) -> Vec<R> {
    let results = Vec::from_iter(jobs.iter().map(|_| Mutex::new(None)));
    for_each_index(jobs.len(), threads, &|index| {
        let result = work(&jobs[index]);
        *results[index].lock().expect("only this job locks it") = Some(result);
    });
    results.into_iter().map(|result| result.into_inner().ok().flatten().expect("every job has run")).collect()
}

/// Not generic, so that the code that starts threads is compiled once.
fn for_each_index(count: usize, threads: usize, work: &(dyn Fn(usize) + Sync)) {
    let next = AtomicUsize::new(0);
    let take_jobs = || {
        loop {
            let index = next.fetch_add(1, Relaxed);
            if index >= count {
                break;
            }
            work(index);
        }
    };
    thread::scope(|scope| {
        let others = Vec::from_iter((1..threads.min(count)).map(|_| scope.spawn(take_jobs)));
        take_jobs();
        for other in others {
            if let Err(cause) = other.join() {
                panic::resume_unwind(cause);
            }
        }
    });
}
