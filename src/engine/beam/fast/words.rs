//! The words between the cuts, each with what is known of its tag so far.

use bytemuck::{Pod, Zeroable};
use fearless_simd::Simd;

use super::cuts::Cuts;
use super::lattice::{Array, BLOCK, Lattice, List};
use super::unit::{AllTraits, NO_TAG, Unit};
use crate::simd::members;
use crate::text::{Atom, PIECE_CHARS, TagHint};

/// How many units of a word's margin make one in log odds.
pub const SCALE: i32 = 8;
/// The margin of a tag that was given or is taken for granted.
pub const UNRIVALLED: u8 = u8::MAX;
/// The index of the first word. Two edges come before it, and two after the last.
pub const FIRST: u16 = 2;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(8))]
pub struct Entry {
    pub unit: Unit,
    /// Its tag before the duels, which is what those of its neighbours see.
    pub guess: u8,
    pub tag: u8,
    pub runner_up: u8,
    /// How far the runner-up is behind.
    pub margin: u8,
    pub spare: u16,
}

impl Entry {
    #[inline(always)]
    fn unrivalled(unit: Unit, tag: u8) -> Self {
        // As one number, which is a single store.
        let blank = Self { unit: Unit::NONE, guess: 0, tag: 0, runner_up: NO_TAG, margin: UNRIVALLED, spare: 0 };
        bytemuck::cast(bytemuck::cast::<_, u64>(blank) | u64::from(unit.0) | (u64::from(tag) * 0x0101_0000))
    }
}

#[derive(Zeroable)]
pub struct Words {
    /// Each word's first site.
    pub starts: Array<u16>,
    pub entries: Array<Entry>,
    /// The index after the last word.
    pub end: u16,
    /// For each block of sites, a bit for each that starts a word, and the index of the word before those.
    blocks: [(u64, u16); (1 << 16) / BLOCK],
    /// Those whose tag is to be guessed: units by themselves; the others; those with a likely tag.
    pub common: List,
    pub rare: List,
    pub hinted: List,
    /// Those whose guess was close.
    pub close: List,
}

impl Words {
    /// The word's sites.
    #[inline(always)]
    pub fn sites(&self, word: u16) -> (u16, u16) {
        (self.starts[word], self.starts[word.wrapping_add(1)])
    }

    #[inline(always)]
    pub fn near(&self, word: u16, offset: i16) -> &Entry {
        &self.entries[word.wrapping_add_signed(offset)]
    }

    /// The word that `site` lies in.
    #[inline(always)]
    pub fn at(&self, site: u16) -> u16 {
        let (starts, before) = self.blocks[usize::from(site) / BLOCK];
        before + (starts << (63 - site % 64)).count_ones() as u16
    }

    /// Makes the words of `atoms`, each with its usual tag.
    #[inline(always)]
    pub fn list(&mut self, simd: impl Simd, lattice: &Lattice, cuts: &Cuts, traits: &AllTraits, atoms: &[Atom]) {
        // Site 0 is the second of the edges before the first word.
        let (edge, mut last) = (atoms.len().min(PIECE_CHARS) + 1, 0_u16);
        for block in 0..=edge / BLOCK {
            let sites = if block == edge / BLOCK { (2_u64 << (edge % BLOCK)).wrapping_sub(1) } else { u64::MAX };
            self.blocks[block] = (cuts.above(simd, block, 0) & sites, last);
            for site in members(self.blocks[block].0, block * BLOCK) {
                last = last.wrapping_add(1);
                self.starts[last] = site as u16;
            }
        }
        (self.end, self.starts[last + 1]) = (last, edge as u16 + 1);
        for word in [0, 1, last, last + 1] {
            self.entries[word] = Entry::unrivalled(Unit::EDGE, NO_TAG);
        }
        if lattice.has_hints {
            self.look_up(lattice, traits, |site| atoms[usize::from(site) - 1].hint.tag)
        } else {
            self.look_up(lattice, traits, |_| TagHint::Any)
        }
    }

    #[inline(always)]
    fn look_up(&mut self, lattice: &Lattice, all: &AllTraits, hint: impl Fn(u16) -> TagHint) {
        let (mut common, mut rare, mut hinted) = (0_u16, 0_u16, 0_u16);
        for index in usize::from(FIRST)..self.end.into() {
            let (word, start) = (index as u16, self.starts.0[index]);
            let unit = lattice.unit(start, self.starts.0[index + 1]);
            let traits = &all[unit.index()];
            self.entries.0[index] = Entry::unrivalled(unit, traits.tag);
            match hint(start) {
                TagHint::Any => {
                    (self.common.items[common], self.rare.items[rare]) = (word, word);
                    (common, rare) = (common.wrapping_add(traits.common.into()), rare.wrapping_add(traits.rare.into()));
                }
                TagHint::Fixed(tag) => {
                    // Its neighbours know it by its unit, so that must go with the tag.
                    let typical =
                        Some(all.typical[usize::from(tag)]).filter(|unit| unit.is_word() && traits.tag != tag);
                    self.entries[word] = Entry::unrivalled(typical.unwrap_or(unit), tag);
                }
                TagHint::Likely(_) => {
                    self.hinted.items[hinted] = word;
                    hinted += u16::from(traits.common | traits.rare);
                }
            }
        }
        (self.common.len, self.rare.len, self.hinted.len) = (common, rare, hinted);
    }
}
