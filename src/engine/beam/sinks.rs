//! What scoring does with the features that a feature set lists: sum their weights in one of three ways, or prefetch
//! them.

use fearless_simd::Simd;

use super::features::Sink;
use super::score::{Score, TagScores};
use super::weights::Weights;
use crate::model::TagId;
use crate::simd::{Chunk, LANES, Rows};

/// Finds the weights of the features of one step.
#[derive(Clone, Copy)]
pub struct Lookup<'a, W, const N: usize> {
    pub weights: W,
    pub rows: Rows<'a, N>,
    pub at: usize,
}

impl<'a, W, const N: usize> Lookup<'a, W, N> {
    /// Adds the feature's tag-free weight to `sum`, and returns its row.
    #[inline(always)]
    fn take<F>(&self, feature: F, sum: &mut Score) -> &'a [Chunk; N]
    where
        W: Weights<'a, F>,
    {
        let found = self.weights.find(feature, self.at);
        *sum += found.tag_free;
        self.rows.get(found.row)
    }
}

#[inline(always)]
fn lane<const N: usize>(row: &[Chunk; N], tag: TagId) -> Score {
    Score::of(row.as_flattened()[tag.index().min(LANES * N - 1)])
}

/// Sums a score for each tag that could be chosen.
pub struct Sum<'a, W, S: Simd, const N: usize> {
    pub lookup: Lookup<'a, W, N>,
    pub scores: TagScores<S, N>,
}

impl<'a, F, W: Weights<'a, F>, S: Simd, const N: usize> Sink<F> for Sum<'a, W, S, N> {
    #[inline(always)]
    fn row(&mut self, feature: F) {
        let row = self.lookup.take(feature, &mut self.scores.shared);
        self.scores.lanes.add_row(row);
    }

    #[inline(always)]
    fn cell(&mut self, feature: F, tag: TagId) {
        let row = self.lookup.take(feature, &mut self.scores.shared);
        self.scores.shared += lane(row, tag);
    }

    #[inline(always)]
    fn single(&mut self, feature: F) {
        self.lookup.take(feature, &mut self.scores.shared);
    }
}

/// Sums the score of choosing `tag` alone.
pub struct SumForTag<'a, W, const N: usize> {
    pub lookup: Lookup<'a, W, N>,
    pub tag: TagId,
    pub score: Score,
}

impl<'a, F, W: Weights<'a, F>, const N: usize> Sink<F> for SumForTag<'a, W, N> {
    #[inline(always)]
    fn row(&mut self, feature: F) {
        self.cell(feature, self.tag);
    }

    #[inline(always)]
    fn cell(&mut self, feature: F, tag: TagId) {
        let row = self.lookup.take(feature, &mut self.score);
        self.score += lane(row, tag);
    }

    #[inline(always)]
    fn single(&mut self, feature: F) {
        self.lookup.take(feature, &mut self.score);
    }
}

/// Sums the features of a last word for every tag that it could have, since the beam often holds it with many.
pub struct SumForWord<'a, W, S: Simd, const N: usize> {
    pub by_next_tag: Sum<'a, W, S, N>,
    pub by_own_tag: Sum<'a, W, S, N>,
}

impl<'a, F, W: Weights<'a, F>, S: Simd, const N: usize> Sink<F> for SumForWord<'a, W, S, N> {
    #[inline(always)]
    fn row(&mut self, feature: F) {
        self.by_next_tag.row(feature);
    }

    #[inline(always)]
    fn cell(&mut self, feature: F, _: TagId) {
        self.by_own_tag.row(feature);
    }

    #[inline(always)]
    fn single(&mut self, feature: F) {
        self.by_own_tag.single(feature);
    }
}

/// Starts loading the features' rows.
pub struct Prefetch<'a, W, const N: usize>(pub Lookup<'a, W, N>);

impl<'a, F, W: Weights<'a, F>, const N: usize> Sink<F> for Prefetch<'a, W, N> {
    #[inline(always)]
    fn row(&mut self, feature: F) {
        let Lookup { weights, rows, at } = self.0;
        rows.prefetch(weights.find(feature, at).row);
    }

    #[inline(always)]
    fn cell(&mut self, feature: F, _: TagId) {
        self.row(feature);
    }

    #[inline(always)]
    fn single(&mut self, _: F) {}
}
