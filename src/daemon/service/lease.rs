//! Lets a paused reply keep its model through a reload, but not through many.
//!
//! A client that stops reading would otherwise keep a copy of the models and dictionaries alive for as long as it likes.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::stream::Pipeline;

/// How many reloads may have their old models kept for paused replies.
const MOST_RETIRED: usize = 2;

/// A hold on a model, which the daemon can take back.
pub struct Lease {
    /// The model's place among the daemon's.
    pub index: usize,
    model: Mutex<Option<Arc<Pipeline>>>,
}

impl Lease {
    pub fn new(index: usize, model: Arc<Pipeline>) -> Self {
        Self { index, model: Mutex::new(Some(model)) }
    }

    /// `None` once it was taken back.
    pub fn model(&self) -> Option<Arc<Pipeline>> {
        self.model.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn revoke(&self) {
        let _dropped_after_the_lock = self.model.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}

/// The leases of the models that each reload replaced, the oldest first.
#[derive(Default)]
pub struct Retired(VecDeque<Vec<Weak<Lease>>>);

impl Retired {
    /// Adds one reload's, and takes back the oldest if too many are still held.
    pub fn add(&mut self, leases: Vec<Weak<Lease>>) {
        self.0.push_back(leases);
        self.0.retain(|leases| leases.iter().any(|lease| lease.strong_count() > 0));
        let excess = self.0.len().saturating_sub(MOST_RETIRED);
        for lease in self.0.drain(..excess).flatten().filter_map(|lease| lease.upgrade()) {
            lease.revoke();
        }
    }
}
