//! The ways in which scoring takes the features that a feature set lists.

use fearless_simd::Simd;

use super::features::{Features, Rows, Scorer, Sink};
use super::lanes::Score;
use crate::learn::Chunk;
use crate::model::TagId;
use crate::simd::prefetch;

/// Adds up the weights of the features that it is given.
pub struct Sum<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize, const CELLS: bool> {
    pub scorer: W,
    pub rows: W::Rows<N>,
    pub at: usize,
    pub score: Score<S, N>,
}

impl<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize, const CELLS: bool> Sum<'a, F, W, S, N, CELLS> {
    #[inline(always)]
    fn take(&mut self, feature: F::Feature) -> &'a [Chunk; N] {
        let (free, row) = self.scorer.find(feature, self.at);
        self.score.shared += i32::from(free);
        self.rows.row(row)
    }
}

impl<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize, const CELLS: bool> Sink<F::Feature>
    for Sum<'a, F, W, S, N, CELLS>
{
    #[inline(always)]
    fn row(&mut self, feature: F::Feature) {
        let row = self.take(feature);
        self.score.lanes.add_row(row);
    }

    #[inline(always)]
    fn cell(&mut self, feature: F::Feature, tag: TagId) {
        let row = self.take(feature);
        self.score.shared += i32::from(row.as_flattened()[tag.index().min(16 * N - 1)]);
    }

    #[inline(always)]
    fn single(&mut self, feature: F::Feature) {
        self.score.shared += i32::from(self.scorer.find(feature, self.at).0);
    }

    #[inline(always)]
    fn wants_cells(&self) -> bool {
        CELLS
    }
}

/// Takes only the lane of `tag` from each row.
pub struct OneLane<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize> {
    pub sum: Sum<'a, F, W, S, N, true>,
    pub tag: TagId,
}

impl<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize> Sink<F::Feature> for OneLane<'a, F, W, S, N> {
    #[inline(always)]
    fn row(&mut self, feature: F::Feature) {
        self.sum.cell(feature, self.tag);
    }

    #[inline(always)]
    fn cell(&mut self, feature: F::Feature, tag: TagId) {
        self.sum.cell(feature, tag);
    }

    #[inline(always)]
    fn single(&mut self, feature: F::Feature) {
        self.sum.single(feature);
    }
}

/// Prefetches the weights of the features that it is given.
pub struct Foresight<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize>(pub Sum<'a, F, W, S, N, true>);

impl<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize> Sink<F::Feature> for Foresight<'a, F, W, S, N> {
    #[inline(always)]
    fn row(&mut self, feature: F::Feature) {
        let row = self.0.rows.row(self.0.scorer.find(feature, self.0.at).1);
        prefetch(&row[0]);
        prefetch(&row[N - 1]);
    }

    #[inline(always)]
    fn cell(&mut self, feature: F::Feature, _: TagId) {
        self.row(feature);
    }

    #[inline(always)]
    fn single(&mut self, _: F::Feature) {}
}

/// Sums cells for every tag at once, apart from the rows.
pub struct EveryCell<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize> {
    pub rows: Sum<'a, F, W, S, N, true>,
    pub cells: Sum<'a, F, W, S, N, true>,
}

impl<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize> Sink<F::Feature> for EveryCell<'a, F, W, S, N> {
    #[inline(always)]
    fn row(&mut self, feature: F::Feature) {
        self.rows.row(feature);
    }

    #[inline(always)]
    fn cell(&mut self, feature: F::Feature, _: TagId) {
        self.cells.row(feature);
    }

    #[inline(always)]
    fn single(&mut self, feature: F::Feature) {
        self.cells.single(feature);
    }
}
