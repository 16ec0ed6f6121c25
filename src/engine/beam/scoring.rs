//! The scores of actions: sums of the weights of their features.

use fearless_simd::Simd;

use super::features::{Features, Freedom, GROUPS, Leaning, Scorer};
use super::hypothesis::Hypothesis;
use super::lanes::{Lanes, Score};
use super::sinks::{EveryCell, Foresight, OneLane, Sum};
use crate::model::TagId;

/// A score in memory, where one tag's can be picked.
#[derive(Clone, Copy)]
pub struct ForEachTag<const N: usize> {
    shared: i32,
    lanes: [[i16; 16]; N],
}

impl<const N: usize> ForEachTag<N> {
    #[inline(always)]
    pub fn new<S: Simd>(score: Score<S, N>) -> Self {
        Self { shared: score.shared, lanes: score.lanes.spill() }
    }

    #[inline(always)]
    pub fn of(&self, tag: TagId) -> i32 {
        self.shared + i32::from(self.lanes.as_flattened()[tag.index()])
    }
}

/// A feature set with its weights, in rows of `N` chunks.
pub struct Scoring<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize> {
    pub simd: S,
    pub features: F,
    pub scorer: W,
    pub rows: W::Rows<N>,
    /// What a likely tag gains.
    pub favour: i16,
}

impl<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize> Scoring<'a, F, W, S, N> {
    /// The part of each separate action's score that no hypothesis affects. `open` has the tags that may start here.
    #[inline(always)]
    pub fn position(&self, at: usize, open: Lanes<S, N>) -> Score<S, N> {
        let mut score = self.given(at, open);
        for group in 0..GROUPS {
            if self.features.groups(at) >> group & 1 != 0 {
                score = self.group(at, group, score);
            }
        }
        score
    }

    /// What comes before any feature.
    #[inline(always)]
    pub fn given(&self, at: usize, mut open: Lanes<S, N>) -> Score<S, N> {
        let step = self.features.step(at);
        if let Some(Leaning { tags, others }) = self.features.leaning(at) {
            open.add_lanes(&Lanes::except(self.simd, others, tags));
        }
        if step.choice.freedom != Freedom::Any {
            if step.choice.freedom == Freedom::Likely {
                open.add(step.choice.tag, self.favour);
            } else {
                open = Lanes::only(self.simd, step.choice.tag);
            }
        }
        if let Some((tag, score)) = self.scorer.handicap(at).and_then(|handicap| handicap.tag) {
            open.add(tag, score);
        }
        Score { shared: step.evidence.into(), lanes: open }
    }

    #[inline(always)]
    pub fn group(&self, at: usize, group: usize, so_far: Score<S, N>) -> Score<S, N> {
        let mut sum = self.sum::<true>(at, so_far);
        self.features.position(at, group, &mut sum);
        sum.score
    }

    /// Starts loading what [`Self::group`] will read, and what the hypotheses probably will.
    #[inline(always)]
    pub fn foresee(&self, at: usize, group: usize) {
        let mut foresight = Foresight(self.sum(at, self.zero()));
        self.features.position(at, group, &mut foresight);
        self.features.likely_cells(at, group, &mut foresight);
    }

    #[inline(always)]
    pub fn zero(&self) -> Score<S, N> {
        Score { shared: 0, lanes: Lanes::splat(self.simd, 0) }
    }

    #[inline(always)]
    pub fn complete_word(&self, at: usize, from: &Hypothesis) -> (ForEachTag<N>, Score<S, N>) {
        let mut sums = EveryCell { rows: self.sum(at, self.zero()), cells: self.sum(at, self.zero()) };
        self.features.complete_word(at, from, &mut sums);
        (ForEachTag::new(sums.cells.score), sums.rows.score)
    }

    /// What appending adds, for each tag that the last word of `from` could have.
    #[inline(always)]
    pub fn append_to_word(&self, at: usize, from: &Hypothesis) -> ForEachTag<N> {
        let mut sums = EveryCell { rows: self.sum(at, self.zero()), cells: self.sum(at, self.zero()) };
        self.features.append(at, from, &mut sums);
        sums.cells.score.shared += self.scorer.handicap(at).map_or(0, |handicap| handicap.append.into());
        ForEachTag::new(sums.cells.score)
    }

    #[inline(always)]
    pub fn complete_tag(&self, at: usize, from: &Hypothesis, so_far: Score<S, N>) -> Score<S, N> {
        let mut sum = self.sum::<true>(at, so_far);
        self.features.complete_tag(at, from, &mut sum);
        sum.score
    }

    /// `so_far`, plus the score of `from` and of the features that are its own. Without `CELLS` those are left out.
    #[inline(always)]
    pub fn separate<const CELLS: bool>(
        &self,
        at: usize,
        from: &Hypothesis,
        arena: &[Hypothesis],
        so_far: Score<S, N>,
    ) -> Score<S, N> {
        let mut sum = self.sum::<CELLS>(at, Score { shared: so_far.shared + from.score, ..so_far });
        self.features.separate(at, from, arena, &mut sum);
        sum.score
    }

    /// The same for one tag alone.
    #[inline(always)]
    pub fn separate_with(&self, tag: TagId, at: usize, from: &Hypothesis, arena: &[Hypothesis]) -> i32 {
        let mut lane = OneLane { sum: self.sum(at, self.zero()), tag };
        self.features.separate(at, from, arena, &mut lane);
        from.score + lane.sum.score.shared
    }

    /// The score of `from` after appending.
    #[inline(always)]
    pub fn append(&self, at: usize, from: &Hypothesis) -> i32 {
        let mut sum = self.sum::<true>(at, self.zero());
        self.features.append(at, from, &mut sum);
        from.score + sum.score.shared + self.scorer.handicap(at).map_or(0, |handicap| handicap.append.into())
    }

    #[inline(always)]
    fn sum<const CELLS: bool>(&self, at: usize, score: Score<S, N>) -> Sum<'a, F, W, S, N, CELLS> {
        Sum { scorer: self.scorer, rows: self.rows, at, score }
    }
}
