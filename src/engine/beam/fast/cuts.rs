//! The second stage: a duel for each gap that the gap classifier is unsure of, between the two words on its sides and
//! the one that they would make.

use bytemuck::Zeroable;
use fearless_simd::i16x16;
use fearless_simd::prelude::*;

use super::duel::{self, Case, Table, case};
use super::gaps::{self, CERTAIN, marked};
use super::lattice::{Array, BLOCK, Lattice, List};
use super::unit::AllTraits;
use crate::simd::members;
use crate::text::PIECE_CHARS;

/// A gap that scores nearer to zero than this gets a duel.
pub const DOUBT: i16 = 56;

case! {
    /// The words are those that the gap classifier would make, with a cut here and without.
    CutCase, "cut" {
        /// The gap's score, and those of the gaps at the far ends of both words.
        level: Number,
        outer_levels: Number,
        left: Unit,
        right: Unit,
        whole: Unit,
        next: Unit,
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
        classes: Number,
        first: Symbol,
        last: Symbol,
    }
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

#[derive(Zeroable)]
pub struct Cuts {
    /// By site, the score of the gap before it with its marks. A gap above zero is a cut.
    pub scores: Array<i16>,
    /// A bit for each of those cuts, after an empty block.
    bits: [u64; (1 << 16) / BLOCK + 3],
    /// The sites of the gaps in doubt.
    pub doubts: List,
    outcomes: Array<i16>,
}

impl Cuts {
    /// Takes the scores of the gaps of `atoms` atoms from `lattice`, and finds those in doubt.
    #[inline(always)]
    pub fn mark(&mut self, simd: impl Simd, lattice: &Lattice, atoms: usize) {
        let len = (atoms.min(PIECE_CHARS) + 3).next_multiple_of(BLOCK);
        let raw = lattice.scores()[..len].iter().zip(&lattice.marks.0);
        self.scores.0.iter_mut().zip(raw).for_each(|(score, (&raw, &mark))| *score = marked(raw, mark));
        let mut doubts = 0_u16;
        for block in 0..len / BLOCK {
            self.bits[block + 1] = self.above(simd, block, 0);
            for site in members(self.above(simd, block, -DOUBT) ^ self.above(simd, block, DOUBT - 1), block * BLOCK) {
                self.doubts.items[doubts] = site as u16;
                doubts = doubts.wrapping_add(1);
            }
        }
        self.doubts.len = doubts;
    }

    /// A bit for each site of a block whose gap scores over `floor`.
    #[inline(always)]
    pub fn above<S: Simd>(&self, simd: S, block: usize, floor: i16) -> u64 {
        let (scores, mut bits) = (&self.scores.0[block * BLOCK..][..BLOCK].as_chunks::<16>().0[..4], 0);
        for (index, &scores) in scores.iter().enumerate() {
            let scores: i16x16<S> = scores.simd_into(simd);
            bits |= scores.simd_gt(i16x16::splat(simd, floor)).to_bitmask() << (16 * index);
        }
        bits
    }

    /// The two cuts before `site` and the two after it, in order. One that is very far off is taken to be nearer.
    #[inline(always)]
    fn around(&self, site: u16) -> [u16; 4] {
        let window = |bit: usize| {
            let both = u128::from(self.bits[bit / BLOCK + 1]) << 64 | u128::from(self.bits[bit / BLOCK]);
            (both >> (bit % BLOCK)) as u64
        };
        let (behind, ahead) = (window(site.into()), window(usize::from(site) + BLOCK + 1));
        let back = |bits: u64| site.wrapping_sub(1).wrapping_sub(bits.leading_zeros() as u16);
        let on = |bits: u64| site.wrapping_add(1).wrapping_add(bits.trailing_zeros() as u16);
        let earlier = behind & (u64::MAX >> 1).wrapping_shr(behind.leading_zeros());
        [back(earlier), back(behind), on(ahead), on(ahead & ahead.wrapping_sub(1))]
    }

    /// The duel's clues, and the score that it starts from.
    #[inline(always)]
    pub fn case(&self, lattice: &Lattice, traits: &AllTraits, site: u16) -> (CutCase, i32) {
        let (score, [before, start, end, beyond]) = (self.scores[site], self.around(site));
        let (left, right, whole) = (lattice.unit(start, site), lattice.unit(site, end), lattice.unit(start, end));
        let (previous, next) = (lattice.unit(before, start), lattice.unit(end, beyond));
        let (l, r, w) = (&traits[left.index()], &traits[right.index()], &traits[whole.index()]);
        let is_word = |start, end| u32::from(lattice.unit(start, end).is_word());
        let is_firm = |site: u16| u32::from(self.scores[site] > 24);
        let class = |site, offset| u32::from(lattice.class(site, offset));
        let case = CutCase {
            level: (score + DOUBT) as u32 >> 4,
            outer_levels: is_firm(start) << 1 | is_firm(end),
            left: left.0.into(),
            right: right.0.into(),
            whole: whole.0.into(),
            next: next.0.into(),
            previous_tag: traits[previous.index()].usual.into(),
            left_tag: l.usual.into(),
            right_tag: r.usual.into(),
            whole_tag: w.usual.into(),
            next_tag: traits[next.index()].usual.into(),
            kinds: (u32::from(l.kind) * 8 + u32::from(r.kind)) * 2 + u32::from(w.kind & 1),
            whole_kind: w.kind.into(),
            sizes: (u32::from(l.size) * 40 + u32::from(r.size)) * 40 + u32::from(w.size),
            crossings: is_word(before, site) << 1 | is_word(site, beyond),
            classes: ((class(site, -1) * 8 + class(site, 0)) * 8 + class(end, -1)) * 8 + class(end, 0),
            first: lattice.symbol(start, 0).into(),
            last: lattice.symbol(end, -1).into(),
        };
        // Three quarters of the classifier's score: the duel sees much of the same evidence again.
        (case, i32::from(score) * (TO_DUEL * 3 / 4))
    }

    /// Replaces the score of each gap in doubt with the outcome of its duel.
    #[inline(always)]
    pub fn settle(&mut self, simd: impl Simd, lattice: &Lattice, traits: &AllTraits, table: &Table) {
        for index in 0..self.doubts.len {
            let (case, start) = self.case(lattice, traits, self.doubts.items[index]);
            self.outcomes[index] = ((start + case.score(simd, table)) >> TO_DUEL.ilog2()) as i16;
        }
        for index in 0..self.doubts.len {
            self.scores[self.doubts.items[index]] = self.outcomes[index].clamp(1 - CERTAIN, CERTAIN - 1);
        }
    }
}

/// How many of a duel's units make one of a gap's score.
const TO_DUEL: i32 = duel::SCALE / gaps::SCALE as i32;
