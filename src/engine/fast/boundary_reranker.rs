//! The second stage: for each gap that the classifier is unsure of, a reranker weighs the two words on its sides against
//! the one that they would make.

use fearless_simd::Simd;

use super::boundaries::{Boundaries, NearbyCuts};
use super::buffers::Array;
use super::gates::Gates;
use super::lattice::Lattice;
use super::reranker::{Instance, Table, instance};
use super::scores::{GapScore, RerankerScore};
use super::word_class::{ClassInfo, WordClasses};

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

impl BoundaryInstance {
    /// For the gap before `position`.
    #[inline(always)]
    pub fn new(lattice: &Lattice, boundaries: &Boundaries, classes: &WordClasses, position: u16) -> Self {
        let NearbyCuts { before_start, start, end, after_end } = boundaries.around(position);
        let previous = lattice.class_of(before_start, start);
        let left = lattice.class_of(start, position);
        let right = lattice.class_of(position, end);
        let whole = lattice.class_of(start, end);
        let next = lattice.class_of(end, after_end);

        let usual_tag = |class| u32::from(classes[class].usual_or_stand_in);
        let kind = |class| u32::from(classes[class].kind);
        let size = |class| u32::from(classes[class].size);
        let is_word = |start, end| u32::from(lattice.class_of(start, end).is_word());
        let is_firm = |position: u16| u32::from(boundaries.scores[position] > FIRM);
        Self {
            level: (boundaries.scores[position] + Gates::WIDE.gap).0 as u32 / GapScore::SCALE as u32,
            outer_levels: is_firm(start) << 1 | is_firm(end),
            left: left.0.into(),
            right: right.0.into(),
            whole: whole.0.into(),
            next: next.0.into(),
            previous_tag: usual_tag(previous),
            left_tag: usual_tag(left),
            right_tag: usual_tag(right),
            whole_tag: usual_tag(whole),
            next_tag: usual_tag(next),
            kinds: (kind(left) * ClassInfo::KINDS + kind(right)) * 2 + u32::from(classes[whole].is_known()),
            whole_kind: kind(whole),
            sizes: (size(left) * ClassInfo::SIZES + size(right)) * ClassInfo::SIZES + size(whole),
            crossings: is_word(before_start, position) << 1 | is_word(position, after_end),
            classes: lattice.classes_at_ends(position, end).into(),
            first: lattice.symbol(start).0.into(),
            last: lattice.symbol_before(end).0.into(),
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
    new_scores: &mut Array<GapScore>,
) {
    // Every instance sees the classifier's scores of its neighbours, so none is replaced until all are scored.
    for index in 0..boundaries.uncertain.len {
        let position = boundaries.uncertain.items[index];
        let instance = BoundaryInstance::new(lattice, boundaries, classes, position);
        let start = RerankerScore::after_gap_score(boundaries.scores[position]);
        new_scores[index] = (start + instance.score(simd, table)).gap_score();
    }
    let short_of_certain = GapScore(GapScore::CERTAIN.0 - 1);
    for index in 0..boundaries.uncertain.len {
        boundaries.scores[boundaries.uncertain.items[index]] = new_scores[index].within(short_of_certain);
    }
}
