//! Averaged weights for a feature and a label, where there are many labels and most features meet only a few.

use super::chain::Label;
use super::samples::Index;
use super::{Random, Samples};
use crate::simd::prefetch;

/// A feature's key, a label, and their weight.
pub type Learned = (u64, Label, f32);

/// How long an online learner runs, and what seeds its order.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub epochs: usize,
    pub seed: u64,
}

impl Schedule {
    /// Calls `pass` with each epoch's number, from zero, and its order of `count` items.
    pub fn run(self, count: usize, mut pass: impl FnMut(usize, &[usize])) {
        let (mut random, mut order) = (Random::new(self.seed), Vec::from_iter(0..count));
        for epoch in 0..self.epochs {
            random.shuffle(&mut order);
            pass(epoch, &order);
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Row {
    start: u32,
    len: u16,
    room: u16,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    label: Label,
    value: f32,
}

#[derive(Default)]
pub struct Sparse {
    rows: Vec<Row>,
    cells: Vec<Cell>,
    /// For each cell, the sum of its changes times the clock. Scoring does not read these, so they lie apart.
    moments: Vec<f32>,
    clock: u64,
}

impl Sparse {
    #[inline]
    fn row(&self, feature: u32) -> &[Cell] {
        let row = self.rows.get(feature as usize).copied().unwrap_or_default();
        &self.cells[row.start as usize..][..row.len.into()]
    }

    #[inline]
    pub fn get(&self, feature: u32, label: Label) -> f32 {
        self.row(feature).iter().find(|cell| cell.label == label).map_or(0.0, |cell| cell.value)
    }

    /// Starts loading the rows of `features`.
    #[inline]
    pub fn foresee(&self, features: &[u32]) {
        for row in features.iter().filter_map(|&feature| self.rows.get(feature as usize)) {
            prefetch(self.cells.as_ptr().wrapping_add(row.start as usize));
        }
    }

    /// Adds the weights of `features` to each label's score.
    #[inline]
    pub fn sum(&self, features: &[u32], scores: &mut [f32]) {
        for &feature in features {
            self.row(feature).iter().for_each(|cell| scores[usize::from(cell.label)] += cell.value);
        }
    }

    /// Replaces `scores` with a row of them for each of `positions`.
    pub fn score(&self, samples: &Samples, positions: std::ops::Range<usize>, scores: &mut Vec<f32>) {
        scores.clear();
        scores.resize(positions.len() * samples.labels, 0.0);
        self.foresee(samples.features.joined(positions.clone()));
        for (at, row) in positions.zip(scores.chunks_exact_mut(samples.labels)) {
            self.sum(samples.features.get(at), row);
        }
    }

    pub fn add(&mut self, feature: u32, label: Label, amount: f32) {
        let known = self.row(feature).iter().position(|cell| cell.label == label);
        let offset = known.unwrap_or_else(|| self.grow(feature as usize, label));
        let at = self.rows[feature as usize].start as usize + offset;
        self.cells[at].value += amount;
        self.moments[at] += amount * self.clock as f32;
    }

    /// Gives a row a cell for `label`, and returns its offset. A full row moves to twice the room.
    fn grow(&mut self, feature: usize, label: Label) -> usize {
        if feature >= self.rows.len() {
            self.rows.resize(feature + 1, Row::default());
        }
        let row = &mut self.rows[feature];
        if row.len == row.room {
            let (old, start) = (row.start as usize..row.start as usize + usize::from(row.len), self.cells.len());
            *row = Row { start: start as u32, len: row.len, room: (2 * row.room).max(2) };
            self.cells.extend_from_within(old.clone());
            self.moments.extend_from_within(old);
            self.cells.resize(start + usize::from(row.room), Cell::default());
            self.moments.resize(self.cells.len(), 0.0);
        }
        self.cells[row.start as usize + usize::from(row.len)].label = label;
        row.len += 1;
        usize::from(row.len) - 1
    }

    /// The weights as they stand count once more towards the average.
    pub fn tick(&mut self) {
        self.clock += 1;
    }

    /// The averages, a feature at a time.
    pub fn learned(&self, index: &Index) -> Vec<Learned> {
        let mut learned = Vec::new();
        for (row, &key) in self.rows.iter().zip(&index.keys) {
            learned.extend((row.start as usize..).take(row.len.into()).map(|at| {
                (key, self.cells[at].label, self.cells[at].value - self.moments[at] / self.clock.max(1) as f32)
            }));
        }
        learned
    }
}

#[test]
fn weights_are_averaged_from_the_first_tick_and_survive_a_move() {
    let (mut weights, mut index) = (Sparse::default(), Index::default());
    let (one, other) = (index.id(70), index.id(90));
    weights.add(one, 3, 2.0);
    weights.add(other, 0, 1.0);
    (0..2).for_each(|_| weights.tick());
    [(3, 4.0), (1, -1.0), (2, 8.0)].into_iter().for_each(|(label, amount)| weights.add(one, label, amount));
    (0..2).for_each(|_| weights.tick());
    assert_eq!(weights.get(one, 3), 6.0);
    assert_eq!(weights.learned(&index), [(70, 3, 4.0), (70, 1, -0.5), (70, 2, 4.0), (90, 0, 1.0)]);
}
