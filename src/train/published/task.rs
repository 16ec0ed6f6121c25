//! What training any of the three engines is given.

use crate::engine::{Ablation, Example};
use crate::learn::Schedule;

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub examples: &'a [Example],
    /// How many there are.
    pub tags: usize,
    pub schedule: Schedule,
    pub threads: usize,
    pub without: &'a [Ablation],
}

impl Task<'_> {
    /// Whether `--without` has left it in.
    pub fn uses(&self, component: Ablation) -> bool {
        !self.without.contains(&component)
    }
}
