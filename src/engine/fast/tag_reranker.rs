//! The fourth stage: where a word's two best tags are close, a reranker chooses between them in the light of the tags
//! that the classifier gave its neighbours.

use std::hint::select_unpredictable;
use std::ops::Range;

use fearless_simd::Simd;

use super::gates::Gates;
use super::lattice::Lattice;
use super::reranker::{Instance, Table, instance};
use super::scores::{RerankerScore, TagScore};
use super::word_class::{ClassInfo, WordClasses};
use super::words::{WordState, Words};
use crate::model::TagId;

instance! {
    /// Above zero, the lower tag of the [`TagPair`] wins.
    TagInstance, "tag"
    attributes {
        pair: TwoTags,
        /// The classifier's score, in whole log odds.
        level: Number,
        /// Words and the classifier's tags, by their distance from this one; `_` is a minus sign.
        w_2: WordClass,
        w_1: WordClass,
        w0: WordClass,
        w2: WordClass,
        t_2: Tag,
        t_1: Tag,
        t1: Tag,
        t2: Tag,
        /// The kinds of this word and both its neighbours.
        kinds: Number,
        /// The atoms on both sides of both its ends, and the next word's last.
        before: Symbol,
        first: Symbol,
        last: Symbol,
        after: Symbol,
        next_last: Symbol,
    }
    templates {
        [pair level]
        [pair t_1 t1]
        [pair t_2 t_1]
        [pair t1 t2]
        [pair w0 t1]
        [pair w0 t_1]
        [pair w_2]
        [pair w2]
        [pair last after]
        [pair before first]
        [pair w0 next_last]
        [pair t_1 t1 kinds]
        [pair w0 t1 t2]
        [pair w0 w_1]
        [pair first last]
        [pair t_2 t_1 t1]
    }
}

/// A word's two best tags. They are ordered by their index, so that both orders of the classifier share weights.
#[derive(Clone, Copy)]
pub struct TagPair {
    pub lower: TagId,
    pub higher: TagId,
    /// The classifier's, for the lower.
    pub score: TagScore,
}

impl TagPair {
    #[inline(always)]
    pub fn of(state: &WordState) -> Self {
        let best = state.first_choice.0;
        let runner_up = state.runner_up.0;
        let TagScore(lead) = state.margin.score();
        Self {
            lower: TagId(best.min(runner_up)),
            higher: TagId(best.max(runner_up)),
            score: TagScore(select_unpredictable(best < runner_up, lead, -lead)),
        }
    }
}

impl TagInstance {
    #[inline(always)]
    pub fn new(lattice: &Lattice, words: &Words, classes: &WordClasses, word: u16) -> Self {
        let pair = TagPair::of(&words.states[word]);
        let Range { start, end } = words.positions(word);
        let next_end = words.starts[word.wrapping_add(2)];

        let class = |offset| u32::from(words.near(word, offset).class.0);
        let tag = |offset| u32::from(words.near(word, offset).first_choice.0);
        let kind = |offset| u32::from(classes[words.near(word, offset).class].kind);
        Self {
            pair: u32::from(pair.lower.0) << u8::BITS | u32::from(pair.higher.0),
            level: (pair.score.0 + Gates::WIDE.tag.score().0) as u32 / TagScore::SCALE as u32,
            w_2: class(-2),
            w_1: class(-1),
            w0: class(0),
            w2: class(2),
            t_2: tag(-2),
            t_1: tag(-1),
            t1: tag(1),
            t2: tag(2),
            kinds: (kind(-1) * ClassInfo::KINDS + kind(0)) * ClassInfo::KINDS + kind(1),
            before: lattice.symbol_before(start).0.into(),
            first: lattice.symbol(start).0.into(),
            last: lattice.symbol_before(end).0.into(),
            after: lattice.symbol(end).0.into(),
            next_last: lattice.symbol_before(next_end).0.into(),
        }
    }
}

/// Gives each word whose two best tags are close the reranker's choice.
#[inline(always)]
pub fn rerank(simd: impl Simd, lattice: &Lattice, classes: &WordClasses, table: &Table, words: &mut Words) {
    for index in 0..words.close.len {
        let word = words.close.items[index];
        let pair = TagPair::of(&words.states[word]);
        let instance = TagInstance::new(lattice, words, classes, word);
        let score = RerankerScore::after_tag_score(pair.score) + instance.score(simd, table);

        let lower_wins = score >= RerankerScore(0);
        let state = &mut words.states[word];
        state.tag = select_unpredictable(lower_wins, pair.lower, pair.higher);
        state.runner_up = select_unpredictable(lower_wins, pair.higher, pair.lower);
        state.margin = score.tag_margin();
    }
}
