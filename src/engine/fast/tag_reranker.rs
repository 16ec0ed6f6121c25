//! The fourth stage: where a word's two best tags are close, a reranker chooses between them in the light of the tags
//! that the classifier gave its neighbours.

use std::hint::select_unpredictable;

use fearless_simd::prelude::*;

use super::buffers::{Array, batches};
use super::gates::Gates;
use super::lattice::Lattice;
use super::reranker::{Batch, Table, instance};
use super::scores::{RerankerScore, TagScore};
use super::word_class::{ClassInfo, WordClasses};
use super::words::{WordState, Words};
use crate::model::TagId;
use crate::simd::{Ints, field, gather_at, gather_fields};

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

impl<S: Simd> TagInstance<Ints<S>> {
    /// For the batch of close words from `first` on.
    #[inline(always)]
    pub fn new(simd: S, lattice: &Lattice, words: &Words, classes: &WordClasses, first: u16) -> Self {
        let word = words.close.batch(simd, first);
        let states = &words.states.0;
        let [w_2, t_2] = gather_fields!(states, word - 2, WordState { class, first_choice });
        let [w_1, t_1] = gather_fields!(states, word - 1, WordState { class, first_choice });
        let [w0, t0] = gather_fields!(states, word, WordState { class, first_choice });
        let [w1, t1] = gather_fields!(states, word + 1, WordState { class, first_choice });
        let [w2, t2] = gather_fields!(states, word + 2, WordState { class, first_choice });
        let kind_1 = field!(ClassInfo.kind).gather(&classes.info, w_1);
        let kind0 = field!(ClassInfo.kind).gather(&classes.info, w0);
        let kind1 = field!(ClassInfo.kind).gather(&classes.info, w1);

        let start_and_end = gather_at(&words.starts.0, 0, word);
        let [before, first] = lattice.symbols_around(start_and_end & u32::from(u16::MAX));
        let [last, after] = lattice.symbols_around(start_and_end >> u16::BITS);
        let [next_last, _] = lattice.symbols_around(words.starts.gather(word + 2));

        // As in `TagPair::of`.
        let [runner_up, margin] = gather_fields!(states, word, WordState { runner_up, margin });
        let gate = Ints::splat(simd, Gates::WIDE.tag.0.into());
        Self {
            pair: t0.min(runner_up) << u8::BITS | t0.max(runner_up),
            level: t0.simd_lt(runner_up).select(gate + margin, gate - margin) >> TagScore::SCALE.ilog2(),
            w_2,
            w_1,
            w0,
            w2,
            t_2,
            t_1,
            t1,
            t2,
            kinds: (kind_1 * ClassInfo::KINDS + kind0) * ClassInfo::KINDS + kind1,
            before,
            first,
            last,
            after,
            next_last,
        }
    }
}

/// Gives each word whose two best tags are close the reranker's choice. `new_scores` is a buffer.
#[inline(always)]
pub fn rerank(
    simd: impl Simd,
    lattice: &Lattice,
    classes: &WordClasses,
    table: &Table,
    words: &mut Words,
    new_scores: &mut Array<i16>,
) {
    for first in batches(words.close.len) {
        let count = words.close.items_of_batch(first).len();
        let instances = TagInstance::new(simd, lattice, words, classes, first);
        instances.store_scores(simd, table, count, &mut new_scores.0[first.into()..]);
    }
    for index in 0..words.close.len {
        let state = &mut words.states[words.close.items[index]];
        let pair = TagPair::of(state);
        let score = RerankerScore::after_tag_score(pair.score) + RerankerScore(new_scores[index].into());
        let lower_wins = score >= RerankerScore(0);
        state.tag = select_unpredictable(lower_wins, pair.lower, pair.higher);
        state.runner_up = select_unpredictable(lower_wins, pair.higher, pair.lower);
        state.margin = score.tag_margin();
    }
}
