//! Sums the weights of each kind of feature that a feature set has.

use fearless_simd::Simd;

use super::features::{Features, Freedom};
use super::hypothesis::Hypothesis;
use super::problem::Problem;
use super::score::{Score, StoredTagScores, TagScores};
use super::sinks::{Lookup, Prefetch, Sum, SumForTag, SumForWord};
use super::weights::Weights;
use crate::simd::{Lanes, Rows, Width};

/// The head start of a likely tag, in perceptron updates.
const LIKELY_TAG_UPDATES: i16 = 3;

pub struct Scorer<'a, F, W, S: Simd, const N: usize> {
    pub problem: Problem<'a, F, W>,
    pub simd: S,
    width: Width<S, N>,
    rows: Rows<'a, N>,
    /// Zero for each of the model's tags.
    every_tag: Lanes<S, N>,
}

/// What completing a word scores.
#[derive(Clone, Copy)]
pub struct Completion<S: Simd, const N: usize> {
    pub by_own_tag: StoredTagScores<N>,
    pub by_next_tag: TagScores<S, N>,
}

impl<'a, F: Features, W: Weights<'a, F::Feature>, S: Simd, const N: usize> Scorer<'a, F, W, S, N> {
    #[inline(always)]
    pub fn new(width: Width<S, N>, problem: Problem<'a, F, W>) -> Self {
        let rows = problem.weights.rows(width);
        let every_tag = Lanes::first(width.simd, problem.limits.tags);
        Self { problem, simd: width.simd, width, rows, every_tag }
    }

    /// What separating at `at` scores before any feature. Only the tags that the step allows are open.
    #[inline(always)]
    pub fn given(&self, at: usize) -> TagScores<S, N> {
        let Problem { features, weights, limits, .. } = &self.problem;
        let given = features.given(at);
        let mut lanes = self.every_tag;
        if let Some(prior) = features.tag_prior(at).and_then(<[_]>::first_chunk) {
            lanes.add_lanes(&Lanes::load(self.simd, prior));
        }
        match given.choice.freedom {
            Freedom::Any => {}
            Freedom::Likely => lanes.add(given.choice.tag.0, LIKELY_TAG_UPDATES * i16::from(limits.scale)),
            Freedom::Only | Freedom::Settled => lanes = Lanes::only(self.simd, given.choice.tag.0),
        }
        if let Some((tag, cost)) = weights.costs(at).and_then(|costs| costs.gold_tag) {
            lanes.add(tag.0, cost);
        }
        TagScores { shared: given.evidence, lanes }
    }

    /// `so_far`, plus one set of local features.
    #[inline(always)]
    pub fn local(&self, at: usize, set: usize, so_far: TagScores<S, N>) -> TagScores<S, N> {
        let mut sum = self.sum(at, so_far);
        self.problem.features.local(at, set, &mut sum);
        sum.scores
    }

    /// What separating at `at` scores, whatever the hypothesis.
    #[inline(always)]
    pub fn all_local(&self, at: usize) -> TagScores<S, N> {
        let mut scores = self.given(at);
        for set in 0..F::LOCAL_SETS {
            if self.problem.features.fires(set, at) {
                scores = self.local(at, set, scores);
            }
        }
        scores
    }

    /// Starts loading what [`Self::local`] will read, and what the hypotheses probably will.
    #[inline(always)]
    pub fn prefetch(&self, at: usize, set: usize) {
        let mut prefetch = Prefetch(self.lookup(at));
        self.problem.features.local(at, set, &mut prefetch);
        self.problem.features.expected(at, set, &mut prefetch);
    }

    /// What appending to the last word of `from` adds, for each tag that this word could have.
    #[inline(always)]
    pub fn append(&self, at: usize, from: &Hypothesis) -> StoredTagScores<N> {
        let mut sums = self.sum_for_word(at);
        self.problem.features.append(at, from, &mut sums);
        if let Some(costs) = self.problem.weights.costs(at) {
            sums.by_own_tag.scores.shared += costs.append;
        }
        sums.by_own_tag.scores.store()
    }

    /// The score of `from` after appending, for the one tag that its last word has.
    #[inline(always)]
    pub fn append_with_own_tag(&self, at: usize, from: &Hypothesis) -> Score {
        let mut sum = SumForTag { lookup: self.lookup(at), tag: from.tag, score: from.score };
        self.problem.features.append(at, from, &mut sum);
        if let Some(costs) = self.problem.weights.costs(at) {
            sum.score += costs.append;
        }
        sum.score
    }

    #[inline(always)]
    pub fn complete_word(&self, at: usize, from: &Hypothesis) -> Completion<S, N> {
        let mut sums = self.sum_for_word(at);
        self.problem.features.complete_word(at, from, &mut sums);
        Completion { by_own_tag: sums.by_own_tag.scores.store(), by_next_tag: sums.by_next_tag.scores }
    }

    /// `so_far`, plus the evidence for the completed word and its tag, and their features.
    #[inline(always)]
    pub fn complete_tag(&self, at: usize, from: &Hypothesis, so_far: TagScores<S, N>) -> TagScores<S, N> {
        let mut sum = self.sum(at, so_far);
        sum.scores.shared += self.problem.features.word_evidence(self.width, at, from);
        self.problem.features.complete_tag(at, from, &mut sum);
        sum.scores
    }

    /// The score of `from`, plus those features of separating that are its own.
    #[inline(always)]
    pub fn separate(&self, at: usize, from: &Hypothesis, history: &[Hypothesis]) -> TagScores<S, N> {
        let mut sum = self.sum(at, TagScores::splat(self.simd, from.score));
        self.problem.features.separate(at, from, history, &mut sum);
        sum.scores
    }

    #[inline(always)]
    fn lookup(&self, at: usize) -> Lookup<'a, W, N> {
        Lookup { weights: self.problem.weights, rows: self.rows, at }
    }

    #[inline(always)]
    fn sum(&self, at: usize, so_far: TagScores<S, N>) -> Sum<'a, W, S, N> {
        Sum { lookup: self.lookup(at), scores: so_far }
    }

    #[inline(always)]
    fn sum_for_word(&self, at: usize) -> SumForWord<'a, W, S, N> {
        let zero = TagScores::splat(self.simd, Score::ZERO);
        SumForWord { by_next_tag: self.sum(at, zero), by_own_tag: self.sum(at, zero) }
    }
}
