//! The words between the cuts, each with what is known of its tag so far.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;

use super::boundaries::Boundaries;
use super::buffers::{Array, BLOCK, INDICES, List, batches};
use super::lattice::{Lattice, atom_at};
use super::scores::{GapScore, TagMargin};
use super::word_class::{ClassInfo, NO_TAG, WordClass, WordClasses};
use super::word_set::WordSet;
use crate::model::TagId;
use crate::simd::{BATCH, Ints, field, gather_fields, store_pairs};
use crate::text::{Atom, Hint, PIECE_CHARS, TagHint};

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
        Self { class, first_choice: tag, tag, runner_up: NO_TAG, margin: TagMargin::CERTAIN, padding: 0 }
    }

    /// The same for a batch.
    #[inline(always)]
    fn each_certain<S: Simd>(classes: Ints<S>, tags: Ints<S>) -> [Ints<S>; 2] {
        let blank: [u32; 2] = bytemuck::cast(Self::certain(WordClass::NONE, TagId(0)));
        let mut states = [Ints::splat(tags.simd, blank[0]), Ints::splat(tags.simd, blank[1])];
        field!(WordState.class).set(&mut states, classes);
        field!(WordState.first_choice).set(&mut states, tags);
        field!(WordState.tag).set(&mut states, tags);
        states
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
            word = self.starts.append_bits::<BLOCK>(simd, word + 1, starts, (block * BLOCK) as u16) - 1;
        }
        self.end = word;
        self.starts[word + 1] = edge as u16 + 1;
    }

    /// After [`Self::find_starts`]: gives each word its class and its usual tag, and lists those whose tag is not taken
    /// for granted. If only some are `wanted`, the others have any state.
    #[inline(always)]
    pub fn look_up<S: Simd>(
        &mut self,
        simd: S,
        wanted: Option<&WordSet>,
        atoms: &[Atom],
        lattice: &Lattice,
        classes: &WordClasses,
    ) {
        let [mut common, mut rare, mut hinted] = [0; 3];
        for first in batches(self.end) {
            let mut is_wanted = (1 << (self.end - first).min(BATCH as u16)) - 1;
            is_wanted &= u64::MAX << FIRST_WORD.saturating_sub(first);
            if let Some(wanted) = wanted {
                is_wanted &= wanted.block(usize::from(first) / BLOCK) >> (usize::from(first) % BLOCK);
                if is_wanted == 0 {
                    continue;
                }
            }
            let starts = self.starts.load(simd, first);
            let class = lattice.classes_of(starts, self.starts.load(simd, first + 1));
            let [usual, is_common, is_rare] =
                gather_fields!(&classes.info, class, ClassInfo { usual, is_common, is_rare });
            let [strength, hinted_tag] = gather_fields!(atoms, starts - 1, Atom { hint.strength, hint.tag_index });

            store_pairs(WordState::each_certain(class, usual), &mut self.states.0[first.into()..]);
            let is_free = strength.simd_eq(u32::from(Hint::ANY));
            let is_settled = hinted_tag.simd_eq(usual) & strength.simd_eq(u32::from(Hint::FIXED));
            let is_common = (is_free & is_common.simd_ne(0)).to_bitmask();
            let is_rare = (is_free & is_rare.simd_ne(0)).to_bitmask();
            let is_hinted = !(is_free | is_settled).to_bitmask();
            common = self.common.items.append_bits::<BATCH>(simd, common, is_wanted & is_common, first);
            rare = self.rare.items.append_bits::<BATCH>(simd, rare, is_wanted & is_rare, first);
            hinted = self.hinted.items.append_bits::<BATCH>(simd, hinted, is_wanted & is_hinted, first);
        }
        [self.common.len, self.rare.len, self.hinted.len] = [common, rare, hinted];
        for edge in [0, 1, self.end, self.end + 1] {
            self.states[edge] = WordState::certain(WordClass::EDGE, NO_TAG);
        }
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
            match atoms[atom_at(self.starts[word])].hint.tag() {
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
