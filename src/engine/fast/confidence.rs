//! The probability that a word is right, in its cuts and its tag: one more logistic regression, on how sure the
//! classifiers were.

use std::ops::Range;

use super::draft::{Draft, by_positions};
use super::reranker::{Instance, Table, instance};
use super::scores::{GapScore, TagMargin, TagScore};
use crate::engine::Word;
use crate::learn::probability;
use crate::model::TagId;

/// Scores count in levels of half a log odds, up to this.
const TOP_LEVEL: u32 = 20;
/// How many levels make a rough one, and how many rough ones there is room for.
const ROUGH_STEP: u32 = 3;
const ROUGH_LEVELS: u32 = 8;

instance! {
    /// Above zero, a word is more likely right than wrong.
    WordInstance, "confidence"
    attributes {
        /// The levels of its two least certain gaps, at its ends and inside it.
        weakest: Number,
        second_weakest: Number,
        /// The level of its tag's margin.
        margin: Number,
        /// The first of those and the margin, roughly.
        rough: Number,
        word: WordClass,
        size: Number,
        tag: Tag,
    }
    templates {
        [weakest]
        [second_weakest]
        [margin]
        [rough]
        [rough size]
        [word]
        [tag size]
    }
}

impl WordInstance {
    /// The word need not be the draft's own, and its tag may be none of the model's.
    pub fn new(draft: Draft, positions: Range<u16>, tag: TagId) -> Self {
        let [weakest, second_weakest] = weakest_gaps(draft, &positions).map(gap_level);
        let margin = margin_level(tag_margin(draft, &positions, tag));
        let class = draft.lattice.class_of(positions.start, positions.end);
        Self {
            weakest,
            second_weakest,
            margin,
            rough: weakest / ROUGH_STEP * ROUGH_LEVELS + margin / ROUGH_STEP,
            word: class.0.into(),
            size: draft.classes[class].size.into(),
            tag: tag.0.into(),
        }
    }
}

/// Appends the probability that each of `words` is right.
pub fn append(draft: Draft, table: &Table, words: &[Word], out: &mut Vec<f32>) {
    for (positions, tag) in by_positions(words) {
        let score = WordInstance::new(draft, positions, tag).plain_score(table);
        out.push(probability(score.log_odds()));
    }
}

/// The two lowest scores in favour of the word: for a cut at its ends, and against one inside it.
fn weakest_gaps(draft: Draft, &Range { start, end }: &Range<u16>) -> [GapScore; 2] {
    let mut weakest = GapScore::CERTAIN;
    let mut second_weakest = GapScore::CERTAIN;
    for position in start..=end {
        let score = draft.boundaries.scores[position];
        let in_favour = if position == start || position == end { score } else { -score };
        second_weakest = second_weakest.min(weakest.max(in_favour));
        weakest = weakest.min(in_favour);
    }
    [weakest, second_weakest]
}

fn tag_margin(draft: Draft, positions: &Range<u16>, tag: TagId) -> TagMargin {
    let is_from_a_dictionary = tag.index() >= draft.tags;
    if is_from_a_dictionary {
        return TagMargin::CERTAIN;
    }
    match draft.word_with(positions).map(|word| draft.words.states[word]) {
        Some(state) if state.tag == tag => state.margin,
        _ => TagMargin(0),
    }
}

fn gap_level(score: GapScore) -> u32 {
    (score.0.max(0) as u32 / (GapScore::SCALE as u32 / 2)).min(TOP_LEVEL)
}

fn margin_level(margin: TagMargin) -> u32 {
    if margin == TagMargin::CERTAIN {
        return TOP_LEVEL + 1;
    }
    (u32::from(margin.0) / (TagScore::SCALE as u32 / 2)).min(TOP_LEVEL)
}
