//! What the tag classifier says of the words that the search makes: how far each tag is behind the word's best.
//!
//! A tag is chosen at a word's first atom, before the word is known. So it starts from the evidence for the likely word
//! there, its *prior*. When the word is completed, the evidence for that very word takes the prior's place.

use bytemuck::Zeroable;
use fearless_simd::Simd;

use super::buffers::Array;
use super::draft::Draft;
use super::scores::TagMargin;
use super::steps::{StepInfo, Steps};
use super::tag_classifier::{CONTEXT_STARTS, LIKELY, TagWeights, of_a_rare_word, of_every_word};
use super::word_class::WordClass;
use crate::engine::beam::features::Freedom;
use crate::engine::beam::{Hypothesis, Score};
use crate::model::TagId;
use crate::simd::{Kernel, LANES, Lanes, Width, chunks_for};

/// No tag counts as further behind, so the search can overrule any.
const FLOOR: i16 = -80;
/// The same for [`Trust::Draft`].
const DRAFT_FLOOR: i16 = -24;

/// How much the classifier's scores count.
#[derive(Clone, Copy, PartialEq, Eq, Zeroable)]
#[repr(u8)]
pub enum Trust {
    /// Only the draft's own tags are favoured, and nothing is corrected. A search that learned from the close calls
    /// alone had this beside it.
    Draft = 0,
    /// In training.
    Single,
    /// In tagging. The finished classifier is better than those of the folds that the search learned beside, above all
    /// on text that is unlike the gold. Trusting it more also keeps the beam narrow.
    Double,
}

impl Trust {
    /// For tagging. `every_atom` is as in the model's metadata.
    pub fn for_model(every_atom: bool) -> Self {
        if every_atom { Self::Double } else { Self::Draft }
    }

    #[inline(always)]
    fn factor(self) -> i16 {
        if self == Self::Double { 2 } else { 1 }
    }

    #[inline(always)]
    fn floor(self) -> i16 {
        if self == Self::Draft { DRAFT_FLOOR } else { FLOOR }
    }
}

#[derive(Zeroable)]
pub struct Priors {
    /// A row for each step. Only those where a word may start are written.
    rows: Array<[i16; LANES]>,
    /// By step, what the rival's usual tag was given beyond its evidence, so that it lives to be that word.
    head_starts: Array<i16>,
}

impl Priors {
    /// With padding after it.
    #[inline(always)]
    pub fn row(&self, at: usize, tags: usize) -> &[[i16; LANES]] {
        &self.rows.0[at * chunks_for(tags)..]
    }
}

#[derive(Clone, Copy)]
pub struct TagEvidence<'a> {
    pub draft: Draft<'a>,
    pub weights: TagWeights<'a>,
    pub steps: &'a Steps,
    pub trust: Trust,
}

impl TagEvidence<'_> {
    /// The evidence for the last word of `from`, which ends before the step `at`, less its prior.
    #[inline(always)]
    pub fn correction<S: Simd, const N: usize>(
        &self,
        width: Width<S, N>,
        priors: &Priors,
        at: usize,
        from: &Hypothesis,
    ) -> Score {
        let first = &self.steps.info[from.start];
        let next = &self.steps.info[at as u16];
        if first.choice.is_one_tag() || self.trust == Trust::Draft {
            return Score::ZERO;
        }
        if next.position == first.likely_end {
            let had_head_start = from.tag == self.draft.classes[first.rival].usual;
            return Score(-i32::from(had_head_start) * i32::from(priors.head_starts[from.start]));
        }
        let scores = self.of_word(width, first, next.position, next.likely).store();
        let prior = priors.rows.0[usize::from(from.start) * width.chunks..].as_flattened()[from.tag.index()];
        Score::of(scores.as_flattened()[from.tag.index()]) - Score::of(prior)
    }

    /// For the word from the step `first` to the position `end`, before the word `next`. The best tag has zero.
    #[inline(always)]
    fn of_word<S: Simd, const N: usize>(
        &self,
        width: Width<S, N>,
        first: &StepInfo,
        end: u16,
        next: WordClass,
    ) -> Lanes<S, N> {
        let Draft { lattice, classes, tags, .. } = self.draft;
        let class = lattice.class_of(first.position, end);
        let info = classes[class];
        if info.is_common | info.is_rare == 0 {
            return self.for_one_tag(width.simd, info.usual);
        }
        let rows = self.weights.rows(width);
        let mut scores = Lanes::first(width.simd, tags);
        for feature in of_every_word(first.previous, class, next) {
            scores.add_row(rows.get(self.weights.row_index(feature, CONTEXT_STARTS)));
        }
        if info.is_rare != 0 {
            for feature in of_a_rare_word(lattice, info.kind, first.position..end) {
                scores.add_row(rows.get(self.weights.row_index(feature, CONTEXT_STARTS)));
            }
        }
        if first.choice.freedom == Freedom::Likely {
            scores.add(first.choice.tag.0, LIKELY.0 as i16);
        }
        scores.lower_all(scores.best() as i16);
        scores.clamp_and_scale(FLOOR, self.trust.factor());
        scores
    }

    #[inline(always)]
    fn for_one_tag<S: Simd, const N: usize>(&self, simd: S, tag: TagId) -> Lanes<S, N> {
        let mut scores = Lanes::splat(simd, self.trust.floor() * self.trust.factor());
        scores.set(tag.0, 0);
        scores
    }
}

/// Writes the prior of each step where a word may start.
pub struct FindPriors<'a> {
    pub evidence: TagEvidence<'a>,
    pub priors: &'a mut Priors,
}

impl Kernel for FindPriors<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, width: Width<S, N>) {
        let TagEvidence { draft, steps, trust, .. } = self.evidence;
        for at in 0..steps.len {
            if steps.local_sets[at] == 0 {
                continue;
            }
            let step = &steps.info[at];
            let scores = match trust {
                Trust::Draft => self.evidence.for_one_tag(width.simd, step.tags_ahead[0]),
                _ => self.evidence.of_word(width, step, step.likely_end, step.next),
            };
            let row = &mut self.priors.rows.0[usize::from(at) * width.chunks..][..N];
            row.copy_from_slice(&scores.store());

            let row = row.as_flattened_mut();
            let mut replace =
                |lane: usize, score: i16| row.get_mut(lane).map_or(0, |old| std::mem::replace(old, score));
            // The reranker has had the last word on the two best tags of the draft's own word.
            let state = draft.words.states[step.word];
            if draft.words.starts[step.word] == step.position && state.margin != TagMargin::CERTAIN {
                replace(state.runner_up.index(), (-i16::from(state.margin.0)).max(trust.floor()) * trust.factor());
                replace(state.tag.index(), 0);
            }
            self.priors.head_starts[at] = -replace(draft.classes[step.rival].usual.index(), 0);
        }
    }
}
