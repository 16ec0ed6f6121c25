//! Worker threads, each with its own buffers, that take tasks from one queue.

use std::thread;

use crossbeam_channel::{Sender, unbounded};

use crate::error::{Error, Result};
use crate::tagger::Buffers;

pub trait Task: Send + 'static {
    /// Does the work and delivers its result.
    fn run(self, buffers: &mut Buffers);
}

/// The workers end when the pool is dropped and its queue is empty. Callers bound how many tasks are waiting.
pub struct Pool<T> {
    queue: Sender<T>,
}

impl<T: Task> Pool<T> {
    pub fn start(threads: usize) -> Result<Self> {
        let (queue, tasks) = unbounded::<T>();
        for _ in 0..threads {
            let tasks = tasks.clone();
            spawn("worker", move || {
                let mut buffers = Buffers::default();
                tasks.iter().for_each(|task| task.run(&mut buffers));
            })?;
        }
        Ok(Self { queue })
    }

    pub fn submit(&self, task: T) {
        let _workers_outlive_the_pool = self.queue.send(task);
    }
}

pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<()> {
    let spawned = thread::Builder::new().name(name.into()).spawn(work);
    spawned.map(drop).map_err(|cause| Error::io("cannot start a thread", cause))
}
