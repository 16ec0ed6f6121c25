//! The second stage: for each gap that the classifier is unsure of, a reranker weighs the two words on its sides against
//! the one that they would make.

use fearless_simd::prelude::*;

use super::boundaries::{Boundaries, NearbyCuts};
use super::buffers::{Array, batches};
use super::gates::Gates;
use super::lattice::{CLASSES_AT_ENDS, Lattice};
use super::reranker::{Batch, Table, instance};
use super::scores::{GapScore, RerankerScore};
use super::word_class::{ClassInfo, WordClass, WordClasses};
use crate::simd::{Ints, gather_fields, value_if};

/// A cut that scores more counts as firm.
const FIRM: GapScore = GapScore(24);

instance! {
    /// The words are those that the classifier would make, with a cut here and without. Above zero, the cut wins.
    BoundaryInstance, "cut"
    attributes {
        /// The gap's score, in whole log odds.
        level: Number,
        /// Whether the cuts at the far ends of both words are firm.
        outer_levels: Number,
        left: WordClass,
        right: WordClass,
        whole: WordClass,
        next: WordClass,
        previous_tag: Tag,
        left_tag: Tag,
        right_tag: Tag,
        whole_tag: Tag,
        next_tag: Tag,
        /// The kinds of both words, and whether the whole is a word.
        kinds: Number,
        whole_kind: Number,
        /// The lengths and the bands of all three.
        sizes: Number,
        /// Whether each word makes one with its other neighbour.
        crossings: Number,
        /// Those of the atoms at both ends of the right word.
        classes: Number,
        first: Symbol,
        last: Symbol,
    }
    templates {
        [level kinds]
        [left_tag right_tag whole_kind]
        [previous_tag left_tag whole_tag]
        [right_tag next_tag whole_tag]
        [sizes]
        [last kinds]
        [crossings outer_levels kinds]
        [previous_tag whole]
        [left_tag right]
        [next kinds]
        [left right_tag]
        [previous_tag left_tag right_tag whole_kind]
        [classes kinds]
        [first last]
        [whole next_tag]
    }
}

/// What the features know of a batch of words.
#[derive(Clone, Copy)]
struct Described<S: Simd> {
    class: Ints<S>,
    tag: Ints<S>,
    kind: Ints<S>,
    size: Ints<S>,
}

impl<S: Simd> Described<S> {
    #[inline(always)]
    fn new(lattice: &Lattice, classes: &WordClasses, starts: Ints<S>, ends: Ints<S>) -> Self {
        let class = lattice.classes_of(starts, ends);
        let [tag, kind, size] = gather_fields!(&classes.info, class, ClassInfo { usual_or_stand_in, kind, size });
        Self { class, tag, kind, size }
    }
}

impl<S: Simd> BoundaryInstance<Ints<S>> {
    /// For the batch of uncertain gaps from `first` on.
    #[inline(always)]
    pub fn new(simd: S, lattice: &Lattice, boundaries: &Boundaries, classes: &WordClasses, first: u16) -> Self {
        let position = boundaries.uncertain.batch(simd, first);
        let NearbyCuts { before_start, start, end, after_end } = boundaries.around_batch(simd, first);
        let previous = Described::new(lattice, classes, before_start, start);
        let left = Described::new(lattice, classes, start, position);
        let right = Described::new(lattice, classes, position, end);
        let whole = Described::new(lattice, classes, start, end);
        let next = Described::new(lattice, classes, end, after_end);

        let first_word = u32::from(WordClass::FIRST_WORD.0);
        let left_crosses = lattice.classes_of(before_start, position).simd_ge(first_word);
        let right_crosses = lattice.classes_of(position, after_end).simd_ge(first_word);
        let start_is_firm = boundaries.scores_at(start).simd_gt(i32::from(FIRM.0));
        let end_is_firm = boundaries.scores_at(end).simd_gt(i32::from(FIRM.0));
        let score = boundaries.scores_at(position);
        Self {
            level: (score + i32::from(Gates::WIDE.gap.0)).cast_unsigned() >> GapScore::SCALE.ilog2(),
            outer_levels: value_if(start_is_firm, 2) | value_if(end_is_firm, 1),
            left: left.class,
            right: right.class,
            whole: whole.class,
            next: next.class,
            previous_tag: previous.tag,
            left_tag: left.tag,
            right_tag: right.tag,
            whole_tag: whole.tag,
            next_tag: next.tag,
            kinds: (left.kind * ClassInfo::KINDS + right.kind) * 2 + (whole.kind & 1),
            whole_kind: whole.kind,
            sizes: (left.size * ClassInfo::SIZES + right.size) * ClassInfo::SIZES + whole.size,
            crossings: value_if(left_crosses, 2) | value_if(right_crosses, 1),
            classes: lattice.classes_around_each(position, end) & CLASSES_AT_ENDS,
            first: lattice.symbols_around(start + 1)[0],
            last: lattice.symbols_around(end)[0],
        }
    }
}

/// Replaces the score of each uncertain gap with the reranker's. `new_scores` is a buffer.
#[inline(always)]
pub fn rerank(
    simd: impl Simd,
    lattice: &Lattice,
    classes: &WordClasses,
    table: &Table,
    boundaries: &mut Boundaries,
    new_scores: &mut Array<i16>,
) {
    // Every instance sees the classifier's scores of its neighbours, so none is replaced until all are scored.
    for first in batches(boundaries.uncertain.len) {
        let count = boundaries.uncertain.items_of_batch(first).len();
        let instances = BoundaryInstance::new(simd, lattice, boundaries, classes, first);
        instances.store_scores(simd, table, count, &mut new_scores.0[first.into()..]);
    }
    let short_of_certain = GapScore(GapScore::CERTAIN.0 - 1);
    for index in 0..boundaries.uncertain.len {
        let score = &mut boundaries.scores[boundaries.uncertain.items[index]];
        let reranked = RerankerScore::after_gap_score(*score) + RerankerScore(new_scores[index].into());
        *score = reranked.gap_score().within(short_of_certain);
    }
}
