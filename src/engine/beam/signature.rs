//! Pruning by signature (section 2.3 of the paper).
//!
//! The signature of a hypothesis that has just separated is t0, t-1 and w-1, which is all that later features can see of
//! it. Of those that share one, the best will stay ahead of the rest for ever, so only it is kept. Since t-1 and w-1 come
//! from the parent, the search takes the beam in groups of parents that end with the same word and tag, and keeps the
//! best parent of each group for each t0.

use std::ops::Range;

use fearless_simd::Simd;

use super::hypothesis::Hypothesis;
use super::score::{Score, TagScores};
use crate::model::TagId;
use crate::simd::{Lanes, StoredLanes};

/// Splits `beam`, which are indices into `history`, into groups that agree on the signature but for t0. Both the groups
/// and their members keep the beam's order. `prunes` is false in the ablation of the signature.
#[inline(always)]
pub fn groups(
    history: &[Hypothesis],
    beam: Range<usize>,
    prunes: bool,
) -> impl Iterator<Item = impl Iterator<Item = usize>> {
    let repeats = (prunes && beam.len() > 1).then(
        #[inline(always)]
        || Repeats::among(&history[beam.clone()]),
    );
    let Range { start, end } = beam;
    beam.filter_map(move |first| {
        let leader = history[first];
        let is_alone = repeats.as_ref().is_none_or(|repeats| !repeats.may_include(&leader));
        if !is_alone && history[start..first].iter().any(|earlier| earlier.same_last_word(&leader)) {
            return None;
        }
        let members = if is_alone { first..first + 1 } else { first..end };
        Some(members.filter(move |&index| history[index].same_last_word(&leader)))
    })
}

/// The hashes of the last words and tags that a beam may hold twice. Most hypotheses are alone in their group, and this
/// spares searching the beam for their like.
struct Repeats([u64; 4]);

impl Repeats {
    /// A word of the set, and a bit in it.
    #[inline(always)]
    fn place(hypothesis: &Hypothesis) -> (usize, u64) {
        let hash = (hypothesis.tag.index() + 67 * usize::from(hypothesis.start)) % 256;
        (hash / 64, 1 << (hash % 64))
    }

    #[inline(always)]
    fn among(beam: &[Hypothesis]) -> Self {
        let mut once = [0; 4];
        let mut twice = [0; 4];
        for hypothesis in beam {
            let (word, bit) = Self::place(hypothesis);
            twice[word] |= once[word] & bit;
            once[word] |= bit;
        }
        Self(twice)
    }

    #[inline(always)]
    fn may_include(&self, hypothesis: &Hypothesis) -> bool {
        let (word, bit) = Self::place(hypothesis);
        self.0[word] & bit != 0
    }
}

/// A parent this far behind another loses with every tag, since its own rows sum to far less. The cap keeps the
/// difference within a lane.
const OUT_OF_REACH: Score = Score(0x1000);

/// For each tag, the best hypothesis of one group to separate from. Of equals it is the first.
pub struct BestParents<S: Simd, const N: usize> {
    /// The index of the first that was added.
    pub first: Option<usize>,
    pub scores: TagScores<S, N>,
    /// For each tag, how far after the first its parent lies.
    offsets: Lanes<S, N>,
}

impl<S: Simd, const N: usize> BestParents<S, N> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { first: None, scores: TagScores::splat(simd, Score::NONE), offsets: Lanes::splat(simd, 0) }
    }

    /// Adds the hypothesis with the index `parent`, which gets `scores` by separating.
    #[inline(always)]
    pub fn add(&mut self, parent: usize, mut scores: TagScores<S, N>) {
        let Some(first) = self.first else {
            self.first = Some(parent);
            self.scores = scores;
            return;
        };
        // Lanes can be compared only once they are relative to the same shared score.
        let shared = self.scores.shared.max(scores.shared);
        self.scores.lanes.lower_all((shared - self.scores.shared).min(OUT_OF_REACH).0 as i16);
        scores.lanes.lower_all((shared - scores.shared).min(OUT_OF_REACH).0 as i16);
        self.scores.shared = shared;
        self.scores.lanes.take_higher(&scores.lanes, &mut self.offsets, (parent - first) as i16);
    }

    /// The parents in memory, where one tag's can be picked.
    #[inline(always)]
    pub fn store(&self) -> StoredParents<N> {
        StoredParents { first: self.first.unwrap_or_default(), offsets: self.offsets.store() }
    }
}

pub struct StoredParents<const N: usize> {
    first: usize,
    offsets: StoredLanes<N>,
}

impl<const N: usize> StoredParents<N> {
    #[inline(always)]
    pub fn of(&self, tag: TagId) -> usize {
        self.first + self.offsets.as_flattened()[tag.index()] as usize
    }
}
