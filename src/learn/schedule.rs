//! The epochs of an online learner, each in a new random order.

use super::random::Random;

/// How long an online learner runs, and what seeds its order.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub epochs: usize,
    pub seed: u64,
}

impl Schedule {
    /// Calls `pass` with each epoch's number, from zero, and its order of `count` items.
    pub fn run(self, count: usize, mut pass: impl FnMut(usize, &[usize])) {
        let mut random = Random::new(self.seed);
        let mut order = Vec::from_iter(0..count);
        for epoch in 0..self.epochs {
            random.shuffle(&mut order);
            pass(epoch, &order);
        }
    }
}
