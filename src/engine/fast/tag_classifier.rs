//! The third stage: a multinomial logistic regression finds the two likeliest tags of each word that has several.

use std::ops::Range;

use bytemuck::Zeroable;
use fearless_simd::Simd;

use super::buffers::{Array, batches};
use super::indexed::{ContextStarts, Feature, IndexedWeights, Lookup, Table, Template, templates};
use super::lattice::{CLASS_PATTERNS, Lattice, atom_at};
use super::scores::{TagMargin, TagScore};
use super::word_class::{ClassInfo, WordClass, WordClasses};
use super::words::{WordState, Words};
use crate::model::TagId;
use crate::simd::{BestTwo, Kernel, Lanes, Rows, Width, field, gather_at};
use crate::text::{Atom, TagHint};

/// The head start of a likely tag.
pub const LIKELY: TagScore = TagScore(3 * TagScore::SCALE);
/// How many words ahead their rows are prefetched.
const PREFETCH_DISTANCE: u16 = 8;

pub const WORD_SLOTS: usize = 4;
pub const CONTEXT_STARTS: ContextStarts = &[0, CLASS_PATTERNS];
pub type TagWeights<'a> = IndexedWeights<'a, WORD_SLOTS>;

/// By `ClassInfo::kind`.
#[cfg(feature = "cli")]
const KINDS: [&str; 8] =
    ["<0 unknown>", "<0 known>", "<1 unknown>", "<1 known>", "<2 unknown>", "<2 known>", "<3 unknown>", "<3 known>"];

// To add a template, give it a free slot here, add it to one of the two lists, and count it below.
// One with `KINDS` takes a slot for each. A new slot of the contexts needs its end in `CONTEXT_STARTS`. The numbers of
// the other slots are part of the model format.
templates! {
    pub WORD = Words[0], "guess: w0", WordClass;
    NEXT_WORD = Words[1], "guess: w1", WordClass;
    PREVIOUS_WORD = Words[2], "guess: w-1", WordClass;
    FIRST_ATOM = Symbols[0], "guess: first kind", Symbol, KINDS;
    LAST_ATOM = Symbols[8], "guess: last kind", Symbol, KINDS;
    CLASSES = Contexts[0], "guess: classes", ClassesAround;
}

const OF_EVERY_WORD: usize = 3;
const OF_A_RARE_WORD: usize = 3;
const MOST_FEATURES: usize = OF_EVERY_WORD + OF_A_RARE_WORD;

/// From the classes of a word and its neighbours.
#[inline(always)]
fn every_word<V>(previous: V, word: V, next: V) -> [Lookup<V>; OF_EVERY_WORD] {
    [
        Lookup { template: WORD, key: word, variant: None },
        Lookup { template: NEXT_WORD, key: next, variant: None },
        Lookup { template: PREVIOUS_WORD, key: previous, variant: None },
    ]
}

/// A word that shares its class is also known by its atoms.
#[inline(always)]
fn rare_word<V: Copy>(kind: V, first: V, last: V, classes_around: V) -> [Lookup<V>; OF_A_RARE_WORD] {
    [
        Lookup { template: FIRST_ATOM, key: first, variant: Some(kind) },
        Lookup { template: LAST_ATOM, key: last, variant: Some(kind) },
        Lookup { template: CLASSES, key: classes_around, variant: None },
    ]
}

#[inline(always)]
pub fn of_every_word(previous: WordClass, word: WordClass, next: WordClass) -> [Feature; OF_EVERY_WORD] {
    every_word(previous.0, word.0, next.0).map(Lookup::feature)
}

#[inline(always)]
pub fn of_a_rare_word(lattice: &Lattice, kind: u8, Range { start, end }: Range<u16>) -> [Feature; OF_A_RARE_WORD] {
    let classes_around = lattice.classes_around(start, end);
    rare_word(kind.into(), lattice.symbol(start).0, lattice.symbol_before(end).0, classes_around).map(Lookup::feature)
}

/// Lists the features of the words of a piece.
#[derive(Clone, Copy)]
pub struct TagFeatures<'a> {
    pub lattice: &'a Lattice,
    pub words: &'a Words,
    pub classes: &'a WordClasses,
}

/// For each feature, the index of its row for each word of a list.
#[derive(Zeroable)]
pub struct FoundRows {
    common: [Array<u16>; OF_EVERY_WORD],
    rare: [Array<u16>; MOST_FEATURES],
}

impl TagFeatures<'_> {
    pub fn all(self, word: u16) -> impl Iterator<Item = Feature> {
        let class = |offset| self.words.near(word, offset).class;
        let info = self.classes[class(0)];
        let rare = (info.is_rare != 0).then(|| of_a_rare_word(self.lattice, info.kind, self.words.positions(word)));
        of_every_word(class(-1), class(0), class(1)).into_iter().chain(rare.into_iter().flatten())
    }

    /// For the common words and the rare ones.
    #[inline(always)]
    pub fn find_rows(self, simd: impl Simd, weights: TagWeights, found: &mut FoundRows) {
        self.find_rows_of_list(simd, weights, &mut found.common);
        self.find_rows_of_list(simd, weights, &mut found.rare);
    }

    #[inline(always)]
    fn find_rows_of_list<const FEATURES: usize>(
        self,
        simd: impl Simd,
        weights: TagWeights,
        found: &mut [Array<u16>; FEATURES],
    ) {
        let Self { lattice, words, classes } = self;
        let are_rare = FEATURES == MOST_FEATURES;
        let list = if are_rare { &words.rare } else { &words.common };
        for first in batches(list.len) {
            let word = list.batch(simd, first);
            let previous = field!(WordState.class).gather(&words.states.0, word - 1);
            let class = field!(WordState.class).gather(&words.states.0, word);
            let next = field!(WordState.class).gather(&words.states.0, word + 1);
            let [own, by_next, by_previous] = every_word(previous, class, next);
            found[0].store(first, weights.row_indices(own, CONTEXT_STARTS));
            found[1].store(first, weights.row_indices(by_next, CONTEXT_STARTS));
            found[2].store(first, weights.row_indices(by_previous, CONTEXT_STARTS));
            if let [_, _, _, by_first, by_last, by_classes] = &mut found[..] {
                let start_and_end = gather_at(&words.starts.0, 0, word);
                let (start, end) = (start_and_end & u32::from(u16::MAX), start_and_end >> u16::BITS);
                let lookups = rare_word(
                    field!(ClassInfo.kind).gather(&classes.info, class),
                    lattice.symbols_around(start)[1],
                    lattice.symbols_around(end)[0],
                    lattice.classes_around_each(start, end),
                );
                by_first.store(first, weights.row_indices(lookups[0], CONTEXT_STARTS));
                by_last.store(first, weights.row_indices(lookups[1], CONTEXT_STARTS));
                by_classes.store(first, weights.row_indices(lookups[2], CONTEXT_STARTS));
            }
        }
    }
}

/// Gives each listed word of a piece its two best tags, and lists those for which they are close.
pub struct ClassifyTags<'a> {
    pub weights: TagWeights<'a>,
    pub found: &'a FoundRows,
    pub tags: usize,
    /// Two tags are close if the second is less far behind.
    pub gate: TagMargin,
    pub classes: &'a WordClasses,
    pub lattice: &'a Lattice,
    pub atoms: &'a [Atom],
    pub words: &'a mut Words,
}

impl Kernel for ClassifyTags<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, width: Width<S, N>) {
        let rows = self.weights.rows(width);
        let every_tag = Lanes::first(width.simd, self.tags);
        let found = self.found;
        let mut run = Run { piece: self, rows, chunks: width.chunks, every_tag, close: 0 };
        run.classify_list(&found.common);
        run.classify_list(&found.rare);
        run.classify_hinted();
        run.piece.words.close.len = run.close;
    }
}

struct Run<'a, S: Simd, const N: usize> {
    piece: ClassifyTags<'a>,
    rows: Rows<'a, N>,
    chunks: usize,
    every_tag: Lanes<S, N>,
    /// How many words were close so far.
    close: u16,
}

impl<S: Simd, const N: usize> Run<'_, S, N> {
    /// The rare words, or the common ones.
    #[inline(always)]
    fn classify_list<const FEATURES: usize>(&mut self, found: &[Array<u16>; FEATURES]) {
        let are_rare = FEATURES == MOST_FEATURES;
        let len = if are_rare { self.piece.words.rare.len } else { self.piece.words.common.len };
        for index in 0..len.min(PREFETCH_DISTANCE) {
            for rows in found {
                self.rows.prefetch(rows[index].into());
            }
        }
        for index in 0..len {
            let mut scores = self.every_tag;
            for rows in found {
                self.rows.prefetch(rows.0[usize::from(index) + usize::from(PREFETCH_DISTANCE)].into());
                scores.add_row(self.rows.get(rows[index].into()));
            }
            let list = if are_rare { &self.piece.words.rare } else { &self.piece.words.common };
            self.choose(list.items[index], scores);
        }
    }

    #[inline(always)]
    fn classify_hinted(&mut self) {
        for index in 0..self.piece.words.hinted.len {
            let ClassifyTags { weights, lattice, classes, atoms, ref words, .. } = self.piece;
            let word = words.hinted.items[index];
            let mut scores = self.every_tag;
            if let TagHint::Likely(tag) = atoms[atom_at(words.starts[word])].hint.tag() {
                scores.add(tag, LIKELY.0 as i16);
            }
            for feature in (TagFeatures { lattice, words, classes }).all(word) {
                scores.add_row(self.rows.get(weights.row_index(feature, CONTEXT_STARTS)));
            }
            self.choose(word, scores);
        }
    }

    #[inline(always)]
    fn choose(&mut self, word: u16, scores: Lanes<S, N>) {
        let BestTwo { best, runner_up, lead } = scores.best_two(self.chunks);
        let margin = TagMargin::of(TagScore(lead));
        let words = &mut *self.piece.words;
        let state = &mut words.states[word];
        state.first_choice = TagId(best);
        state.tag = TagId(best);
        state.runner_up = TagId(runner_up);
        state.margin = margin;
        words.close.items.push_if(&mut self.close, word, margin < self.piece.gate);
    }
}
