//! The third stage: a multinomial logistic regression finds the two likeliest tags of each word that has several.

use std::ops::Range;

use fearless_simd::Simd;

use super::indexed::{ContextStarts, Feature, IndexedWeights, Table, Template, templates};
use super::lattice::{CLASS_PATTERNS, Lattice, atom_at};
use super::scores::{TagMargin, TagScore};
use super::word_class::{WordClass, WordClasses};
use super::words::{WordState, Words};
use crate::model::TagId;
use crate::simd::{BestTwo, Chunk, Kernel, Lanes, Rows, Width};
use crate::text::{Atom, TagHint};

/// The head start of a likely tag.
pub const LIKELY: TagScore = TagScore(3 * TagScore::SCALE);
/// How many words have their rows prefetched together.
const BATCH: u16 = 32;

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

#[inline(always)]
pub fn of_every_word(previous: WordClass, word: WordClass, next: WordClass) -> [Feature; OF_EVERY_WORD] {
    [WORD.feature(word.0), NEXT_WORD.feature(next.0), PREVIOUS_WORD.feature(previous.0)]
}

/// A word that shares its class is also known by its atoms.
#[inline(always)]
pub fn of_a_rare_word(lattice: &Lattice, kind: u8, Range { start, end }: Range<u16>) -> [Feature; OF_A_RARE_WORD] {
    [
        FIRST_ATOM.variant(kind, lattice.symbol(start).0),
        LAST_ATOM.variant(kind, lattice.symbol_before(end).0),
        CLASSES.feature(lattice.classes_around(start, end)),
    ]
}

/// Lists the features of the words of a piece.
#[derive(Clone, Copy)]
pub struct TagFeatures<'a> {
    pub lattice: &'a Lattice,
    pub words: &'a Words,
    pub classes: &'a WordClasses,
}

impl TagFeatures<'_> {
    #[inline(always)]
    fn of_every_word(self, word: u16) -> [Feature; OF_EVERY_WORD] {
        let class = |offset| self.words.near(word, offset).class;
        of_every_word(class(-1), class(0), class(1))
    }

    #[inline(always)]
    fn of_a_rare_word(self, word: u16) -> [Feature; OF_A_RARE_WORD] {
        of_a_rare_word(self.lattice, self.classes[self.words.states[word].class].kind, self.words.positions(word))
    }

    #[inline(always)]
    fn is_rare(self, word: u16) -> bool {
        self.classes[self.words.states[word].class].is_rare != 0
    }

    #[cfg(feature = "cli")]
    pub fn all(self, word: u16) -> impl Iterator<Item = Feature> {
        let of_a_rare_word = self.is_rare(word).then(|| self.of_a_rare_word(word));
        self.of_every_word(word).into_iter().chain(of_a_rare_word.into_iter().flatten())
    }
}

/// Gives each listed word of a piece its two best tags, and lists those for which they are close.
pub struct ClassifyTags<'a> {
    pub weights: TagWeights<'a>,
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
        let mut run = Run { piece: self, rows, chunks: width.chunks, every_tag, close: 0 };
        run.classify_list::<false>();
        run.classify_list::<true>();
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

// Iterator adapters are not reliably inlined into code for another instruction set.
#[allow(clippy::needless_range_loop)]
impl<'a, S: Simd, const N: usize> Run<'a, S, N> {
    /// The rare words, or the common ones.
    #[inline(always)]
    fn classify_list<const RARE: bool>(&mut self) {
        let count = if RARE { MOST_FEATURES } else { OF_EVERY_WORD };
        let len = if RARE { self.piece.words.rare.len } else { self.piece.words.common.len };
        let word_at = |words: &Words, index| if RARE { words.rare.items[index] } else { words.common.items[index] };
        // One loop finds a batch's rows and starts loading them, so that the next need not wait for each in turn.
        for first in (0..len).step_by(BATCH.into()) {
            let batch = first..len.min(first + BATCH);
            let mut found = [[self.rows.get(0); MOST_FEATURES]; BATCH as usize];
            for (index, found) in batch.clone().zip(&mut found) {
                self.find_rows(word_at(self.piece.words, index), RARE, found);
            }
            for (index, found) in batch.zip(&found) {
                self.classify(word_at(self.piece.words, index), &found[..count], self.every_tag);
            }
        }
    }

    #[inline(always)]
    fn classify_hinted(&mut self) {
        for index in 0..self.piece.words.hinted.len {
            let word = self.piece.words.hinted.items[index];
            let mut start = self.every_tag;
            if let TagHint::Likely(tag) = self.piece.atoms[atom_at(self.piece.words.starts[word])].hint.tag {
                start.add(tag, LIKELY.0 as i16);
            }
            let mut found = [self.rows.get(0); MOST_FEATURES];
            self.find_rows(word, self.features().is_rare(word), &mut found);
            self.classify(word, &found, start);
        }
    }

    #[inline(always)]
    fn features(&self) -> TagFeatures<'_> {
        TagFeatures { lattice: self.piece.lattice, words: self.piece.words, classes: self.piece.classes }
    }

    #[inline(always)]
    fn find_rows(&self, word: u16, is_rare: bool, found: &mut [&'a [Chunk; N]; MOST_FEATURES]) {
        let features = self.features().of_every_word(word);
        for index in 0..OF_EVERY_WORD {
            found[index] = self.prefetch(features[index]);
        }
        if is_rare {
            let features = self.features().of_a_rare_word(word);
            for index in 0..OF_A_RARE_WORD {
                found[OF_EVERY_WORD + index] = self.prefetch(features[index]);
            }
        }
    }

    #[inline(always)]
    fn prefetch(&self, feature: Feature) -> &'a [Chunk; N] {
        self.rows.prefetch(self.piece.weights.row_index(feature, CONTEXT_STARTS))
    }

    #[inline(always)]
    fn classify(&mut self, word: u16, rows: &[&[Chunk; N]], mut scores: Lanes<S, N>) {
        for row in rows {
            scores.add_row(row);
        }
        let BestTwo { best, runner_up, lead } = scores.best_two(self.chunks);
        let tag = TagId(best);
        let margin = TagMargin::of(TagScore(lead));
        let words = &mut *self.piece.words;
        words.states[word] =
            WordState { first_choice: tag, tag, runner_up: TagId(runner_up), margin, ..words.states[word] };
        words.close.items.push_if(&mut self.close, word, margin < self.piece.gate);
    }
}
