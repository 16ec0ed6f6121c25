//! Scores the local features of a block of steps before the search gets there.
//!
//! These loops have no branch that is hard to predict and their weights are prefetched, so their cache misses overlap
//! instead of holding up the search one by one.

use fearless_simd::Simd;

use super::features::{BLOCK, Features};
use super::score::{Score, TagScores};
use super::scoring::Scorer;
use super::weights::Weights;
use crate::simd::{LANES, Lanes, StoredLanes, set_bits};

/// The memory of a [`Lookahead`] of any width.
pub type Buffer = Vec<[i16; LANES]>;

pub struct Lookahead<'a, const N: usize> {
    /// Both are indexed by the step, modulo the block.
    lanes: &'a mut [StoredLanes<N>; BLOCK],
    shared: [Score; BLOCK],
    /// The first step that is not scored yet.
    end: usize,
}

impl<'a, const N: usize> Lookahead<'a, N> {
    #[inline(always)]
    pub fn new(buffer: &'a mut Buffer) -> Self {
        buffer.resize(BLOCK * N, [0; LANES]);
        let lanes = buffer.as_chunks_mut().0.first_chunk_mut().expect("it was just resized");
        Self { lanes, shared: [Score::ZERO; BLOCK], end: 0 }
    }

    /// What separating at `at` scores, whatever the hypothesis. The step is not before the last one asked for.
    #[inline(always)]
    pub fn local_scores<'p, F: Features, W: Weights<'p, F::Feature>, S: Simd>(
        &mut self,
        scorer: &Scorer<'p, F, W, S, N>,
        at: usize,
    ) -> TagScores<S, N> {
        if scorer.problem.features.given(at).choice.is_settled() {
            return scorer.given(at);
        }
        if !W::ARE_FINAL {
            return scorer.all_local(at);
        }
        if at >= self.end {
            self.score_block(scorer, at);
        }
        self.load(scorer.simd, at)
    }

    #[inline(always)]
    fn score_block<'p, F: Features, S: Simd>(
        &mut self,
        scorer: &Scorer<'p, F, impl Weights<'p, F::Feature>, S, N>,
        first: usize,
    ) {
        let features = &scorer.problem.features;
        for set in 0..F::LOCAL_SETS {
            for at in set_bits(features.local_set_fires(set, first), first) {
                scorer.prefetch(at, set);
            }
        }
        for set in 0..F::LOCAL_SETS {
            for at in set_bits(features.local_set_fires(set, first), first) {
                let so_far = if set == 0 { scorer.given(at) } else { self.load(scorer.simd, at) };
                let scores = scorer.local(at, set, so_far);
                self.lanes[at % BLOCK] = scores.lanes.store();
                self.shared[at % BLOCK] = scores.shared;
            }
        }
        self.end = first + BLOCK;
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, at: usize) -> TagScores<S, N> {
        TagScores { shared: self.shared[at % BLOCK], lanes: Lanes::load(simd, &self.lanes[at % BLOCK]) }
    }
}
