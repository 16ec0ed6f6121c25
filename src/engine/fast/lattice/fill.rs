//! One pass over a piece that walks the lexicon's trie from every atom, and sums the weights in the nodes that it finds.
//!
//! Positions go in batches, and no loop branches on the text where that can be avoided, so the cache misses overlap.

use fearless_simd::prelude::*;

use super::{LENGTHS, Lattice, LongNodes, padded_len, position_of};
use crate::engine::fast::boundary_classifier::{
    Mark, NodeWeights, SHAPE_KEYS, Shape, ShapeWeights, SlidingSums, shape_key,
};
use crate::engine::fast::buffers::{INDICES, batches, in_use};
use crate::engine::fast::scores::GapScore;
use crate::engine::fast::trie::{Node, Trie, bigram_label};
use crate::engine::fast::word_class::{MAX_WORD, WordClass};
use crate::simd::{BATCH, Ints, field, gather, gather_quads, load_pairs, sign_extend};
use crate::text::{Atom, Class, PIECE_CHARS};

/// How many positions ahead their nodes are prefetched.
const PREFETCH_DISTANCE: u16 = 2 * BATCH as u16;
/// Spoils the label of a bigram that has a forced cut inside it. No bigram's node has this bit.
const BARRED: u16 = 1 << 15;
/// For a cut at either end of a word of over [`MAX_WORD`] atoms. It is not certain: the word may be part of a longer one.
const LONGER_WORD_EDGE: GapScore = GapScore(3 * GapScore::SCALE);

impl Lattice {
    /// Finds the word classes of `atoms`, and scores their gaps.
    #[inline(always)]
    pub fn fill(&mut self, simd: impl Simd, atoms: &[Atom], trie: Trie, shape_weights: &ShapeWeights) {
        assert!(atoms.len() <= PIECE_CHARS);
        let padded = padded_len(atoms.len());
        self.forget_long_nodes();
        self.copy_atoms(simd, atoms, padded);
        self.derive_labels_and_shapes(padded);
        // Up to the first edge after the piece.
        let mut walks = self.visit_short_nodes(simd, trie, shape_weights, atoms.len() as u16 + 2);
        for len in NodeWeights::LONGEST_SHORT + 1..MAX_WORD + 1 {
            self.find_long_nodes(simd, trie, walks, len);
            walks = self.visit_long_nodes(trie, len);
        }
        self.long_nodes.ends[MAX_WORD + 1] = self.long_nodes.ends[MAX_WORD];
        if walks > 0 {
            self.keep_longer_words_whole(trie, walks, atoms.len());
        }
    }

    /// Clears the classes that the last piece's long nodes gave. They are few, so that is faster than clearing all.
    #[inline(always)]
    fn forget_long_nodes(&mut self) {
        let LongNodes { starts, ends, .. } = &self.long_nodes;
        for len in NodeWeights::LONGEST_SHORT + 1..LENGTHS {
            for index in ends[len - 1]..ends[len] {
                self.word_classes[len][starts[index]] = WordClass::NONE;
            }
        }
    }

    /// Spreads `atoms` over the arrays, with edges around them.
    #[inline(always)]
    fn copy_atoms(&mut self, simd: impl Simd, atoms: &[Atom], padded: usize) {
        let (whole_batches, rest) = atoms.as_chunks::<BATCH>();
        let mut position = position_of(0);
        for batch in whole_batches {
            self.copy_batch(simd, batch, position);
            position += BATCH as u16;
        }
        let mut last_batch = [Atom::default(); BATCH];
        last_batch[..rest.len()].copy_from_slice(rest);
        self.copy_batch(simd, &last_batch, position);
        while usize::from(position) + BATCH <= padded {
            position += BATCH as u16;
            self.copy_batch(simd, &[Atom::default(); BATCH], position);
        }
        self.marks.0[0] = Mark::CUT;
    }

    #[inline(always)]
    fn copy_batch(&mut self, simd: impl Simd, atoms: &[Atom; BATCH], first: u16) {
        let atoms = load_pairs(simd, atoms);
        self.symbols.store(first, field!(Atom.symbol).of(&atoms));
        self.classes.store(first, field!(Atom.class).of(&atoms) & u32::from(Shape::CLASS_MASK));
        self.marks.store(first, Mark::of(&atoms));
    }

    #[inline(always)]
    fn derive_labels_and_shapes(&mut self, padded: usize) {
        // With this the loops check no index, and so have no tail that takes one position at a time.
        assert!(padded <= INDICES);
        for position in 0..padded {
            let next = self.symbols.0[position + 1];
            // The cuts around punctuation are forced only in tagging. Training saw those bigrams, so they still count.
            let is_mark = |position: usize| self.classes.0[position] == u16::from(Class::PUNCTUATION.0);
            let is_barred = self.marks.0[position + 1].forces_cut() & !(is_mark(position) | is_mark(position + 1));
            let barrier = if is_barred { BARRED } else { 0 };
            self.bigram_labels.0[position] = bigram_label(next) | barrier;
            let class = Class(self.classes.0[position + 1] as u8);
            self.shapes.0[position + 1] = Shape::new(class, next == self.symbols.0[position]);
        }
        for first in 0..padded {
            let shapes = &self.shapes.0;
            let four = [shapes[first], shapes[first + 1], shapes[first + 2], shapes[first + 3]];
            self.shape_keys.0[first + 3] = shape_key(four);
        }
    }

    /// Takes in the node of each atom and each bigram, and returns how many walks can go deeper.
    #[inline(always)]
    fn visit_short_nodes<S: Simd>(&mut self, simd: S, trie: Trie, shape_weights: &ShapeWeights, positions: u16) -> u16 {
        for first in batches(PREFETCH_DISTANCE + BATCH as u16) {
            self.find_bigram_indices(simd, trie, first);
        }
        trie.prefetch(&self.bigram_indices.0[..PREFETCH_DISTANCE.into()]);
        let mut prefetched_walks = 0;
        let no_weights = Ints::splat(simd, NodeWeights::SHORT_ZERO.0 as u32);
        let mut walks = 0;
        let mut sums = SlidingSums::new(simd);
        for first in batches(positions) {
            // The look-ups that miss the cache lie between the other work, since only so many can be under way.
            let ahead = usize::from(first + PREFETCH_DISTANCE);
            trie.prefetch(&self.bigram_indices.0[ahead..][..BATCH / 2]);
            let atoms = gather_quads(trie.nodes, self.symbols.load(simd, first));
            self.word_classes[1].store(first, field!(Node.class).of(&atoms));
            trie.prefetch(&self.bigram_indices.0[ahead + BATCH / 2..][..BATCH / 2]);
            let bigrams =
                gather_quads(trie.nodes, Ints::from_slice(simd, &self.bigram_indices.0[first.into()..][..BATCH]));
            let is_found = field!(Node.label).of(&bigrams).simd_eq(self.bigram_labels.load(simd, first));
            self.word_classes[2].store(first, is_found.select(field!(Node.class).of(&bigrams), Ints::splat(simd, 0)));

            let bases = field!(Node.base).of(&bigrams);
            let goes_on =
                is_found & bases.simd_ne(0) & self.bigram_labels.load(simd, first + 1).simd_lt(u32::from(BARRED));
            self.walks.next_nodes.append(walks, bases + self.symbols.load(simd, first + 2), goes_on);
            walks = self.walks.starts.append_bits::<BATCH>(simd, walks, goes_on.to_bitmask(), first);

            let [.., low, high] = bigrams;
            let by_nodes = sums
                .advance([atoms[2], atoms[3]], [is_found.select(low, no_weights), is_found.select(high, no_weights)]);
            trie.prefetch(&self.walks.next_nodes.0[usize::from(prefetched_walks)..][..BATCH / 2]);
            prefetched_walks = walks.min(prefetched_walks + BATCH as u16 / 2);
            let by_shapes = gather(shape_weights, self.shape_keys.load(simd, first) & (SHAPE_KEYS as u32 - 1));
            self.scores.store(first, by_nodes + sign_extend(by_shapes, i8::BITS));
            self.find_bigram_indices(simd, trie, first + PREFETCH_DISTANCE + BATCH as u16);
        }
        walks
    }

    #[inline(always)]
    fn find_bigram_indices(&mut self, simd: impl Simd, trie: Trie, first: u16) {
        let indices = trie.bigram_indices(self.symbols.load(simd, first), self.symbols.load(simd, first + 1));
        indices.store_slice(&mut self.bigram_indices.0[first.into()..][..BATCH]);
    }

    /// Takes each walk to its atom number `len`, and lists the nodes that are there. Most walks find none.
    #[inline(always)]
    fn find_long_nodes<S: Simd>(&mut self, simd: S, trie: Trie, walks: u16, len: usize) {
        let mut found = self.long_nodes.ends[len - 1];
        for first in batches(walks) {
            let starts = self.walks.starts.load(simd, first);
            let symbols = self.symbols.gather(starts + (len as u32 - 1));
            let is_walk = in_use(simd, first, walks);
            let indices = Ints::from_slice(simd, &self.walks.next_nodes.0[first.into()..][..BATCH]);
            let labels = field!(Node.label).gather(trie.nodes, is_walk.select(indices, Ints::splat(simd, 0)));
            let is_found = is_walk & labels.simd_eq(symbols);
            self.long_nodes.indices.append(found, indices, is_found);
            found = self.long_nodes.starts.append(found, starts, is_found);
        }
        self.long_nodes.ends[len] = found;
    }

    /// Takes in those nodes, and returns how many walks can go deeper.
    #[inline(always)]
    fn visit_long_nodes(&mut self, trie: Trie, len: usize) -> u16 {
        let mut walks = 0;
        for index in self.long_nodes.ends[len - 1]..self.long_nodes.ends[len] {
            let start = self.long_nodes.starts[index];
            let node = *trie.node(self.long_nodes.indices[index] as usize);
            self.word_classes[len][start] = node.class;
            let scores = self.scores.0[usize::from(start) + 1..].first_chunk_mut::<8>().expect("the array has room");
            for (score, &weight) in scores.iter_mut().zip(node.weights.long()) {
                *score = *score + GapScore(weight.into());
            }
            let end = usize::from(start) + len;
            let goes_on = (node.base != 0) & (self.bigram_labels.0[end - 1] < BARRED);
            let next_node = node.base.wrapping_add(self.symbols.0[end].0.into());
            trie.prefetch(&[next_node]);
            self.walks.next_nodes[walks] = next_node;
            self.walks.starts.push_if(&mut walks, start, goes_on);
        }
        walks
    }

    /// Takes the walks that have passed [`MAX_WORD`] atoms to their ends, from the left. So many atoms hardly spell a
    /// word by chance, so the longest that a walk finds is never cut.
    #[cold]
    #[inline(never)]
    fn keep_longer_words_whole(&mut self, trie: Trie, walks: u16, atoms: usize) {
        let mut taken_to = 0;
        for index in 0..walks {
            let start = usize::from(self.walks.starts[index]);
            if start >= taken_to
                && let Some((end, class)) = self.longest_word(trie, start, self.walks.next_nodes[index], atoms)
            {
                self.word_classes[MAX_WORD + 1].0[start] = class;
                self.long_nodes.starts.push_if(&mut self.long_nodes.ends[MAX_WORD + 1], start as u16, true);
                self.scores.0[start + 2..=end].fill(-GapScore::CERTAIN);
                for edge in [start + 1, end + 1] {
                    self.scores.0[edge] = self.scores.0[edge] + LONGER_WORD_EDGE;
                }
                taken_to = end;
            }
        }
    }

    /// The position after the longest word that such a walk leads to, and its class.
    fn longest_word(&self, trie: Trie, start: usize, mut index: u32, atoms: usize) -> Option<(usize, WordClass)> {
        let mut longest = None;
        for last in start + MAX_WORD..=atoms {
            let node = trie.node(index as usize);
            if node.label != self.symbols.0[last].0 {
                break;
            }
            if node.class.is_word() {
                longest = Some((last + 1, node.class));
            }
            if node.base == 0 || self.bigram_labels.0[last] >= BARRED {
                break;
            }
            index = node.base.wrapping_add(self.symbols.0[last + 1].0.into());
        }
        longest
    }
}
