//! Averaged weights for a feature and a label, where there are many labels and most features meet only a few.

use std::ops::Range;

use super::chain::Label;
use super::samples::{Index, Samples};
use crate::simd::prefetch;

/// The weight that a learner found for a feature and a label.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LearnedWeight {
    pub key: u64,
    pub label: Label,
    pub value: f32,
}

/// Where a feature's cells lie.
#[derive(Clone, Copy, Default)]
struct Row {
    start: u32,
    len: u16,
    capacity: u16,
}

impl Row {
    fn cells(self) -> Range<usize> {
        self.start as usize..self.start as usize + usize::from(self.len)
    }
}

#[derive(Clone, Copy, Default)]
struct Cell {
    label: Label,
    value: f32,
}

#[derive(Default)]
pub struct SparseWeights {
    /// By the features' ids.
    rows: Vec<Row>,
    cells: Vec<Cell>,
    /// For each cell, the sum of its changes times the clock. Scoring does not read these, so they lie apart.
    moments: Vec<f32>,
    clock: u64,
}

impl SparseWeights {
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
    pub fn prefetch(&self, features: &[u32]) {
        for row in features.iter().filter_map(|&feature| self.rows.get(feature as usize)) {
            prefetch(self.cells.as_ptr().wrapping_add(row.start as usize));
        }
    }

    /// Adds the weights of `features` to each label's score.
    #[inline]
    pub fn sum(&self, features: &[u32], scores: &mut [f32]) {
        for &feature in features {
            for cell in self.row(feature) {
                scores[usize::from(cell.label)] += cell.value;
            }
        }
    }

    /// Replaces `scores` with a row of them for each of `positions`.
    pub fn score(&self, samples: &Samples, positions: Range<usize>, scores: &mut Vec<f32>) {
        scores.clear();
        scores.resize(positions.len() * samples.labels, 0.0);
        self.prefetch(samples.features.joined(positions.clone()));
        for (at, row) in positions.zip(scores.chunks_exact_mut(samples.labels)) {
            self.sum(samples.features.get(at), row);
        }
    }

    pub fn add(&mut self, feature: u32, label: Label, amount: f32) {
        let offset = match self.row(feature).iter().position(|cell| cell.label == label) {
            Some(offset) => offset,
            None => self.grow(feature as usize, label),
        };
        let at = self.rows[feature as usize].start as usize + offset;
        self.cells[at].value += amount;
        self.moments[at] += amount * self.clock as f32;
    }

    /// Gives a row a cell for `label`, and returns its offset. A full row moves to the end, with twice the capacity.
    fn grow(&mut self, feature: usize, label: Label) -> usize {
        if feature >= self.rows.len() {
            self.rows.resize(feature + 1, Row::default());
        }
        let row = &mut self.rows[feature];
        if row.len == row.capacity {
            let start = self.cells.len();
            self.cells.extend_from_within(row.cells());
            self.moments.extend_from_within(row.cells());
            row.start = start as u32;
            row.capacity = (2 * row.capacity).max(2);
            self.cells.resize(start + usize::from(row.capacity), Cell::default());
            self.moments.resize(self.cells.len(), 0.0);
        }
        let offset = usize::from(row.len);
        self.cells[row.start as usize + offset].label = label;
        row.len += 1;
        offset
    }

    /// The weights as they stand count once more towards the average.
    pub fn tick(&mut self) {
        self.clock += 1;
    }

    /// The averaged weights, a feature at a time.
    pub fn averages(&self, index: &Index) -> Vec<LearnedWeight> {
        let ticks = self.clock.max(1) as f32;
        let mut averages = Vec::new();
        for (row, &key) in self.rows.iter().zip(&index.keys) {
            for at in row.cells() {
                let Cell { label, value } = self.cells[at];
                averages.push(LearnedWeight { key, label, value: value - self.moments[at] / ticks });
            }
        }
        averages
    }
}

#[test]
fn weights_are_averaged_from_the_first_tick_and_survive_a_move() {
    let mut weights = SparseWeights::default();
    let mut index = Index::default();
    let one = index.id(70);
    let other = index.id(90);
    weights.add(one, 3, 2.0);
    weights.add(other, 0, 1.0);
    weights.tick();
    weights.tick();
    weights.add(one, 3, 4.0);
    weights.add(one, 1, -1.0);
    weights.add(one, 2, 8.0);
    weights.tick();
    weights.tick();
    assert_eq!(weights.get(one, 3), 6.0);
    let expected = [(70, 3, 4.0), (70, 1, -0.5), (70, 2, 4.0), (90, 0, 1.0)];
    assert_eq!(weights.averages(&index), expected.map(|(key, label, value)| LearnedWeight { key, label, value }));
}
