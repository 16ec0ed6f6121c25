//! One pass over a piece that finds the lexicon's words at every atom, and sums the boundary classifier's weights for
//! every gap. Later stages ask the result about any atoms in a row.
//!
//! A *position* is an atom's index plus one: position 0 is the edge before the piece, and two more edges follow it. No
//! loop branches on the text where that can be avoided, so the processor overlaps the cache misses.

use std::hint::select_unpredictable;

use bytemuck::Zeroable;

use super::boundary_classifier::{Mark, NodeWeights, SHAPE_KEYS, Shape, ShapeWeights, SlidingSums, shape_key};
use super::buffers::{Array, BLOCK};
use super::scores::GapScore;
use super::trie::{Node, Trie, bigram_label};
use super::word_class::{MAX_WORD, WordClass};
use crate::text::{Atom, Class, PIECE_CHARS, Symbol};

/// How many positions ahead their nodes are prefetched.
const PREFETCH_DISTANCE: usize = 32;
/// Spoils the label of a bigram that has a forced cut inside it. No bigram's node has this bit.
const BARRED: u16 = 1 << 15;
/// For a cut at either end of a word of over [`MAX_WORD`] atoms. It is not certain: the word may be part of a longer one.
const LONGER_WORD_EDGE: GapScore = GapScore(3 * GapScore::SCALE);
/// How many values [`Lattice::classes_around`] has.
pub const CLASS_PATTERNS: u16 = 1 << (4 * Shape::CLASS_BITS + 2);

#[inline(always)]
pub fn position_of(atom: u16) -> u16 {
    atom + 1
}

/// The inverse of [`position_of`].
#[inline(always)]
pub fn atom_at(position: u16) -> usize {
    usize::from(position) - 1
}

/// The positions of a piece of so many atoms with its three edges, in whole blocks.
#[inline(always)]
pub fn padded_len(atoms: usize) -> usize {
    (atoms.min(PIECE_CHARS) + 3).next_multiple_of(BLOCK)
}

/// A walk down the trie.
#[derive(Clone, Copy, Zeroable)]
struct Walk {
    start: u16,
    /// Of the node that it has reached.
    base: u32,
}

/// Its arrays are indexed by position.
#[derive(Zeroable)]
pub struct Lattice {
    symbols: Array<Symbol>,
    classes: Array<Class>,
    /// For the gap before the position.
    pub marks: Array<Mark>,
    shapes: Array<Shape>,
    /// For the gap before the previous position.
    shape_keys: Array<u16>,
    /// Of the bigram that starts here: the only node that can be its own, and the label that the node then has.
    bigram_indices: Array<u32>,
    bigram_labels: Array<u16>,
    /// By length, the class of so many atoms from here on. The last stands for any greater length.
    word_classes: [Array<WordClass>; MAX_WORD + 2],
    /// For the gap before the previous position.
    scores: Array<GapScore>,
    /// The walks that can go deeper.
    walks: Array<Walk>,
}

impl Lattice {
    #[inline(always)]
    pub fn symbol(&self, position: u16) -> Symbol {
        self.symbols[position]
    }

    #[inline(always)]
    pub fn symbol_before(&self, position: u16) -> Symbol {
        self.symbols[position.wrapping_sub(1)]
    }

    /// The key of the shapes around the gap before `position`.
    #[cfg(feature = "cli")]
    pub fn shape_key(&self, position: u16) -> u16 {
        self.shape_keys[position + 1]
    }

    /// By position, the classifier's score for the gap before it.
    #[inline(always)]
    pub fn scores(&self) -> &[GapScore] {
        &self.scores.0[1..]
    }

    /// The word class of the positions `start..end`, which are at least one.
    #[inline(always)]
    pub fn class_of(&self, start: u16, end: u16) -> WordClass {
        let len = usize::from(end.wrapping_sub(start));
        self.word_classes[len.min(MAX_WORD + 1)][start]
    }

    /// The classes of the atoms on both sides of both ends of `start..end`, packed with the earliest highest.
    #[inline(always)]
    pub fn classes_at_ends(&self, start: u16, end: u16) -> u16 {
        let append = |packed: u16, position: u16| packed << Shape::CLASS_BITS | u16::from(self.classes[position].0);
        let at_start = append(append(0, start.wrapping_sub(1)), start);
        append(append(at_start, end.wrapping_sub(1)), end)
    }

    /// The same, and above them two bits: whether the second atom repeats the first, and whether there are several.
    #[inline(always)]
    pub fn classes_around(&self, start: u16, end: u16) -> u16 {
        let repeats = u16::from(self.shapes.0[usize::from(start) + 1].repeats());
        let is_several = u16::from(end.wrapping_sub(start) > 1);
        (is_several << 1 | repeats) << (4 * Shape::CLASS_BITS) | self.classes_at_ends(start, end)
    }

    /// Finds the word classes of `atoms`, and scores their gaps.
    #[inline(always)]
    pub fn fill(&mut self, atoms: &[Atom], trie: Trie, shape_weights: &ShapeWeights) {
        assert!(atoms.len() <= PIECE_CHARS);
        // Up to the first edge after the piece.
        let positions = atoms.len() + 2;
        let padded = padded_len(atoms.len());
        self.copy_atoms(atoms, padded);
        self.locate_bigrams(trie, positions);
        self.derive_labels_and_shapes(padded);
        let mut walks = self.visit_short_nodes(trie, shape_weights, positions);
        self.mark_the_rest_unknown(padded);
        for len in NodeWeights::LONGEST_SHORT + 1..MAX_WORD + 1 {
            if walks == 0 {
                break;
            }
            walks = self.visit_long_nodes(trie, walks, len);
        }
        if walks > 0 {
            self.keep_longer_words_whole(trie, walks, atoms.len());
        }
    }

    /// Spreads `atoms` over the arrays, with edges around them.
    #[inline(always)]
    fn copy_atoms(&mut self, atoms: &[Atom], padded: usize) {
        let end = atoms.len() + 1;
        let symbols = self.symbols.0[1..end].iter_mut();
        let classes = self.classes.0[1..end].iter_mut();
        let marks = self.marks.0[1..end].iter_mut();
        for (((atom, symbol), class), mark) in atoms.iter().zip(symbols).zip(classes).zip(marks) {
            *symbol = atom.symbol;
            *class = Class(atom.class.0 & Shape::CLASS_MASK);
            *mark = Mark::of(atom);
        }

        let edge = Atom::default();
        self.symbols.0[end..][..3].fill(edge.symbol);
        self.classes.0[end..][..3].fill(edge.class);
        self.marks.0[end..padded + 1].fill(Mark::of(&edge));
        self.marks.0[0] = Mark::of(&edge);
    }

    #[inline(always)]
    fn locate_bigrams(&mut self, trie: Trie, positions: usize) {
        for position in 0..positions {
            let index = trie.bigram_index(self.symbols.0[position], self.symbols.0[position + 1]);
            self.bigram_indices.0[position] = index as u32;
        }
        for &index in &self.bigram_indices.0[..PREFETCH_DISTANCE] {
            trie.prefetch(index as usize);
        }
    }

    #[inline(always)]
    fn derive_labels_and_shapes(&mut self, padded: usize) {
        for position in 0..padded {
            let next = self.symbols.0[position + 1];
            // The cuts around punctuation are forced only in tagging. Training saw those bigrams, so they still count.
            let is_mark = |position: usize| self.classes.0[position] == Class::PUNCTUATION;
            let is_barred = self.marks.0[position + 1].forces_cut() & !(is_mark(position) | is_mark(position + 1));
            let barrier = if is_barred { BARRED } else { 0 };
            self.bigram_labels.0[position] = bigram_label(next) | barrier;
            self.shapes.0[position + 1] = Shape::new(self.classes.0[position + 1], next == self.symbols.0[position]);
        }
        for first in 0..padded {
            let shapes = &self.shapes.0;
            let four = [shapes[first], shapes[first + 1], shapes[first + 2], shapes[first + 3]];
            self.shape_keys.0[first + 3] = shape_key(four);
        }
    }

    /// Takes in the node of each atom and each bigram, and returns how many walks can go deeper.
    #[inline(always)]
    fn visit_short_nodes(&mut self, trie: Trie, shape_weights: &ShapeWeights, positions: usize) -> u16 {
        let mut walks = 0;
        let mut sums = SlidingSums::default();
        for position in 0..positions {
            trie.prefetch(self.bigram_indices.0[position + PREFETCH_DISTANCE] as usize);
            trie.prefetch(self.symbols.0[position + PREFETCH_DISTANCE].0.into());
            let atom = trie.node(self.symbols.0[position].0.into());
            let bigram = trie.node(self.bigram_indices.0[position] as usize);
            let bigram = select_unpredictable(bigram.label == self.bigram_labels.0[position], bigram, &Node::VACANT);
            self.word_classes[1].0[position] = atom.class;
            self.word_classes[2].0[position] = bigram.class;
            self.walks.push_if(&mut walks, Walk { start: position as u16, base: bigram.base }, bigram.base != 0);

            let by_shapes = shape_weights[usize::from(self.shape_keys.0[position]) % SHAPE_KEYS];
            self.scores.0[position] = sums.advance(atom.weights, bigram.weights) + GapScore(by_shapes.into());
        }
        walks
    }

    /// Gives a class to all that the short nodes did not. The long nodes then overwrite theirs.
    #[inline(always)]
    fn mark_the_rest_unknown(&mut self, padded: usize) {
        for (len, classes) in self.word_classes.iter_mut().enumerate().skip(1) {
            let mask = if len <= NodeWeights::LONGEST_SHORT { u16::MAX } else { 0 };
            for class in &mut classes.0[..padded] {
                class.0 = (class.0 & mask).max(WordClass::unknown(len).0);
            }
        }
    }

    /// Takes each walk to its atom number `len`. Keeps those that can go deeper, and returns how many they are.
    #[inline(always)]
    fn visit_long_nodes(&mut self, trie: Trie, walks: u16, len: usize) -> u16 {
        for walk in &self.walks.0[..walks.into()] {
            let symbol = self.symbols.0[usize::from(walk.start) + len - 1];
            trie.prefetch(walk.base as usize + usize::from(symbol.0));
        }
        let mut deeper = 0;
        for index in 0..walks {
            let Walk { start, base } = self.walks[index];
            let last = usize::from(start) + len - 1;
            let symbol = self.symbols.0[last];
            let may_join = self.bigram_labels.0[last - 1] < BARRED;
            let node = trie.node(base as usize + usize::from(symbol.0));
            let node = select_unpredictable((node.label == symbol.0) & may_join, node, &Node::DEAD_END);
            self.word_classes[len][start] = WordClass(node.class.0.max(WordClass::unknown(len).0));

            let scores = self.scores.0[usize::from(start) + 1..].first_chunk_mut::<8>().expect("the array has room");
            for (score, &weight) in scores.iter_mut().zip(node.weights.long()) {
                *score = *score + GapScore(weight.into());
            }
            self.walks.push_if(&mut deeper, Walk { start, base: node.base }, node.base != 0);
        }
        deeper
    }

    /// Takes the walks that have passed [`MAX_WORD`] atoms to their ends, from the left. So many atoms hardly spell a
    /// word by chance, so the longest that a walk finds is never cut.
    #[cold]
    #[inline(never)]
    fn keep_longer_words_whole(&mut self, trie: Trie, walks: u16, atoms: usize) {
        let mut taken_to = 0;
        for index in 0..walks {
            let walk = self.walks[index];
            let start = usize::from(walk.start);
            if start >= taken_to
                && let Some((end, class)) = self.longest_word(trie, walk, atoms)
            {
                self.word_classes[MAX_WORD + 1].0[start] = class;
                self.scores.0[start + 2..=end].fill(-GapScore::CERTAIN);
                for edge in [start + 1, end + 1] {
                    self.scores.0[edge] = self.scores.0[edge] + LONGER_WORD_EDGE;
                }
                taken_to = end;
            }
        }
    }

    /// The position after the longest word that such a walk leads to, and its class.
    fn longest_word(&self, trie: Trie, Walk { start, mut base }: Walk, atoms: usize) -> Option<(usize, WordClass)> {
        let mut longest = None;
        for last in usize::from(start) + MAX_WORD..=atoms {
            let symbol = self.symbols.0[last];
            let node = trie.node(base as usize + usize::from(symbol.0));
            if base == 0 || node.label != symbol.0 || self.bigram_labels.0[last - 1] >= BARRED {
                break;
            }
            if node.class.is_word() {
                longest = Some((last + 1, node.class));
            }
            base = node.base;
        }
        longest
    }
}
