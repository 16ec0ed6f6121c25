//! The words between the cuts, each with what is known of its tag so far.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use fearless_simd::Simd;

use super::boundaries::Boundaries;
use super::buffers::{Array, BLOCK, INDICES, List};
use super::lattice::{Lattice, atom_at};
use super::scores::{GapScore, TagMargin};
use super::word_class::{NO_TAG, WordClass, WordClasses};
use super::word_set::WordSet;
use crate::model::TagId;
use crate::simd::set_bits;
use crate::text::{Atom, PIECE_CHARS, TagHint};

/// The index of the first word. Two edges come before it, and two after the last.
pub const FIRST_WORD: u16 = 2;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(8))]
pub struct WordState {
    pub class: WordClass,
    /// Its tag before reranking, which is what the reranker sees of its neighbours.
    pub first_choice: TagId,
    pub tag: TagId,
    pub runner_up: TagId,
    pub margin: TagMargin,
    pub padding: u16,
}

impl WordState {
    /// With a tag that has no rival.
    #[inline(always)]
    fn certain(class: WordClass, tag: TagId) -> Self {
        // Put together as one integer, which is a single store.
        let blank = Self { runner_up: NO_TAG, margin: TagMargin::CERTAIN, ..Self::zeroed() };
        let in_both_tags = Self { first_choice: TagId(1), tag: TagId(1), ..Self::zeroed() };
        let tags = u64::from(tag.0) * bytemuck::cast::<Self, u64>(in_both_tags);
        bytemuck::cast(bytemuck::cast::<Self, u64>(blank) | u64::from(class.0) | tags)
    }
}

/// Finds the word at any position of a block.
#[derive(Clone, Copy, Zeroable)]
struct BlockIndex {
    /// A bit for each position that starts a word.
    starts: u64,
    word_before: u16,
}

#[derive(Zeroable)]
pub struct Words {
    /// Each word's first position.
    pub starts: Array<u16>,
    pub states: Array<WordState>,
    /// The index after the last word.
    pub end: u16,
    blocks: [BlockIndex; INDICES / BLOCK],
    /// The words for the tag classifier: those with a class of their own, the others, and those with a likely tag.
    pub common: List,
    pub rare: List,
    pub hinted: List,
    /// The words for the tag reranker.
    pub close: List,
}

impl Words {
    #[inline(always)]
    pub fn positions(&self, word: u16) -> Range<u16> {
        self.starts[word]..self.starts[word.wrapping_add(1)]
    }

    #[inline(always)]
    pub fn near(&self, word: u16, offset: i16) -> &WordState {
        &self.states[word.wrapping_add_signed(offset)]
    }

    /// The word that `position` lies in.
    #[inline(always)]
    pub fn at(&self, position: u16) -> u16 {
        let position = usize::from(position);
        let BlockIndex { starts, word_before } = self.blocks[position / BLOCK];
        let up_to_here = starts << (BLOCK - 1 - position % BLOCK);
        word_before + up_to_here.count_ones() as u16
    }

    /// How many blocks of words there are, with the edges after the last.
    #[inline(always)]
    pub fn blocks(&self) -> usize {
        usize::from(self.end + 1) / BLOCK + 1
    }

    /// After [`Self::find_starts`]: gives each word its class and its usual tag.
    #[inline(always)]
    pub fn look_up_all(&mut self, atoms: &[Atom], lattice: &Lattice, classes: &WordClasses) {
        self.look_up_each(FIRST_WORD..self.end, atoms, lattice, classes);
    }

    /// The same for only the words in `wanted`. The states of the others are left from an earlier piece.
    #[inline(always)]
    pub fn look_up_some(&mut self, wanted: &WordSet, atoms: &[Atom], lattice: &Lattice, classes: &WordClasses) {
        let all = FIRST_WORD..self.end;
        let words = (0..self.blocks()).flat_map(|block| set_bits(wanted.block(block), block * BLOCK));
        self.look_up_each(words.map(|word| word as u16).filter(|word| all.contains(word)), atoms, lattice, classes);
    }

    /// Makes the words between the cuts of a piece of so many `atoms`.
    #[inline(always)]
    pub fn find_starts(&mut self, simd: impl Simd, boundaries: &Boundaries, atoms: usize) {
        // Position 0 is the second of the edges before the first word, and this is the first after the last.
        let edge = atoms.min(PIECE_CHARS) + 1;
        let mut word = 0_u16;
        for block in 0..=edge / BLOCK {
            let in_use = if block == edge / BLOCK { u64::MAX >> (BLOCK - 1 - edge % BLOCK) } else { u64::MAX };
            let starts = boundaries.above(simd, block, GapScore::EVEN) & in_use;
            self.blocks[block] = BlockIndex { starts, word_before: word };
            for position in set_bits(starts, block * BLOCK) {
                word = word.wrapping_add(1);
                self.starts[word] = position as u16;
            }
        }
        self.end = word;
        self.starts[word + 1] = edge as u16 + 1;
        for edge in [0, 1, self.end, self.end + 1] {
            self.states[edge] = WordState::certain(WordClass::EDGE, NO_TAG);
        }
    }

    /// It also lists those whose tag is not taken for granted.
    #[inline(always)]
    fn look_up_each(
        &mut self,
        words: impl Iterator<Item = u16>,
        atoms: &[Atom],
        lattice: &Lattice,
        classes: &WordClasses,
    ) {
        let mut common = 0;
        let mut rare = 0;
        let mut hinted = 0;
        for word in words {
            let start = self.starts[word];
            let class = lattice.class_of(start, self.starts.0[usize::from(word) + 1]);
            let info = &classes[class];
            self.states[word] = WordState::certain(class, info.usual);
            let is_free = u8::from(matches!(atoms[atom_at(start)].hint.tag, TagHint::Any));
            self.common.items.push_if(&mut common, word, info.is_common & is_free);
            self.rare.items.push_if(&mut rare, word, info.is_rare & is_free);
            self.hinted.items.push_if(&mut hinted, word, 1 - is_free);
        }
        self.common.len = common;
        self.rare.len = rare;
        self.hinted.len = hinted;
        self.take_hints(atoms, classes);
    }

    /// Gives the hinted words their fixed tags, and leaves in the list those with a likely tag that is in doubt.
    #[inline(always)]
    fn take_hints(&mut self, atoms: &[Atom], classes: &WordClasses) {
        let mut likely = 0;
        for index in 0..self.hinted.len {
            let word = self.hinted.items[index];
            let class = self.states[word].class;
            let info = &classes[class];
            match atoms[atom_at(self.starts[word])].hint.tag {
                TagHint::Fixed(tag) if TagId(tag) == info.usual => {}
                TagHint::Fixed(tag) => {
                    // Its neighbours know it by its class, so that must go with the tag.
                    let tag = TagId(tag);
                    self.states[word] = WordState::certain(classes.typical(tag).unwrap_or(class), tag);
                }
                _ => self.hinted.items.push_if(&mut likely, word, info.is_common | info.is_rare),
            }
        }
        self.hinted.len = likely;
    }
}
