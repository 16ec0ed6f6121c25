//! Worker threads, each with its own buffers, that take tasks from a queue.

use std::thread;

use crossbeam_channel::{Sender, select, unbounded};

use crate::error::{Error, Result};
use crate::tagger::Buffers;

pub trait Task: Send + 'static {
    /// Does the work and delivers its result.
    fn run(self, buffers: &mut Buffers);
}

/// The workers end when the pool is dropped and its queue is empty. Callers bound how many tasks are waiting.
pub struct Pool<T> {
    queue: Sender<T>,
    #[cfg(all(unix, feature = "daemon"))]
    express: Sender<T>,
}

impl<T: Task> Pool<T> {
    pub fn start(threads: usize) -> Result<Self> {
        let (queue, tasks) = unbounded::<T>();
        #[cfg(all(unix, feature = "daemon"))]
        let (express, express_tasks) = unbounded::<T>();
        #[cfg(not(all(unix, feature = "daemon")))]
        let express_tasks = crossbeam_channel::never::<T>();
        for _ in 0..threads {
            let tasks = tasks.clone();
            let express_tasks = express_tasks.clone();
            spawn("worker", move || {
                let mut buffers = Buffers::default();
                // When both queues have work the choice is random, so neither starves the other.
                while let Ok(task) = select! { recv(tasks) -> task => task, recv(express_tasks) -> task => task } {
                    task.run(&mut buffers);
                }
                // The pool is gone, but the other queue may still hold tasks.
                for task in tasks.try_iter().chain(express_tasks.try_iter()) {
                    task.run(&mut buffers);
                }
            })?;
        }
        Ok(Self {
            queue,
            #[cfg(all(unix, feature = "daemon"))]
            express,
        })
    }

    pub fn submit(&self, task: T) {
        let _workers_outlive_the_pool = self.queue.send(task);
    }

    /// For a small task that someone is waiting on: it does not queue behind the others.
    #[cfg(all(unix, feature = "daemon"))]
    pub fn submit_express(&self, task: T) {
        let _workers_outlive_the_pool = self.express.send(task);
    }
}

pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<()> {
    match thread::Builder::new().name(name.into()).spawn(work) {
        Ok(_detached) => Ok(()),
        Err(cause) => Err(Error::io("cannot start a thread", cause)),
    }
}
