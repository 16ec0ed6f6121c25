//! Where the cuts of a piece are so far, and which of them are uncertain.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{i16x16, i32x16};

use super::buffers::{Array, BLOCK, INDICES, List};
use super::lattice::{Lattice, padded_len};
use super::scores::GapScore;
use crate::simd::{BATCH, Ints, LANES, load_pairs, sign_extend};

#[derive(Zeroable)]
pub struct Boundaries {
    /// By position, the score of the gap before it, with its mark.
    pub scores: Array<GapScore>,
    /// A bit for each of the classifier's cuts, after an empty block.
    cuts: [u64; INDICES / BLOCK + 3],
    /// The positions after the gaps that the classifier is unsure of.
    pub uncertain: List,
}

/// The two cuts before a position and the two after it. One that is very far off is taken to be nearer.
pub struct NearbyCuts<T> {
    pub before_start: T,
    pub start: T,
    pub end: T,
    pub after_end: T,
}

impl Boundaries {
    /// Takes the classifier's scores for a piece of so many atoms. Those nearer to zero than `gate` are uncertain.
    #[inline(always)]
    pub fn fill(&mut self, simd: impl Simd, lattice: &Lattice, atoms: usize, gate: GapScore) {
        let padded = padded_len(atoms);
        let unmarked = lattice.scores()[..padded].iter().zip(&lattice.marks.0);
        for (score, (&unmarked, mark)) in self.scores.0.iter_mut().zip(unmarked) {
            *score = mark.apply(unmarked);
        }
        let mut count = 0;
        for block in 0..padded / BLOCK {
            self.cuts[block + 1] = self.above(simd, block, GapScore::EVEN);
            let uncertain = self.above(simd, block, -gate) ^ self.above(simd, block, GapScore(gate.0 - 1));
            count = self.uncertain.items.append_bits::<BLOCK>(simd, count, uncertain, (block * BLOCK) as u16);
        }
        self.uncertain.len = count;
    }

    /// A bit for each position of a block whose gap scores over `floor`.
    #[inline(always)]
    pub fn above<S: Simd>(&self, simd: S, block: usize, floor: GapScore) -> u64 {
        let scores = self.scores.0[block * BLOCK..].first_chunk::<BLOCK>().expect("the array has room");
        let vectors: &[[i16; LANES]; BLOCK / LANES] = bytemuck::cast_ref(scores);
        let floor = i16x16::splat(simd, floor.0);
        let mut bits = 0;
        for (index, &scores) in vectors.iter().enumerate() {
            let scores: i16x16<S> = scores.simd_into(simd);
            bits |= scores.simd_gt(floor).to_bitmask() << (LANES * index);
        }
        bits
    }

    #[inline(always)]
    pub fn scores_at<S: Simd>(&self, positions: Ints<S>) -> i32x16<S> {
        sign_extend(self.scores.gather(positions), i16::BITS).cast_signed()
    }

    /// The classifier's cuts around each of the batch of uncertain gaps from `first` on.
    #[inline(always)]
    pub fn around_batch<S: Simd>(&self, simd: S, first: u16) -> NearbyCuts<Ints<S>> {
        let mut all = [[0_u32; 2]; BATCH];
        for (cuts, &position) in all.iter_mut().zip(self.uncertain.items_of_batch(first)) {
            let NearbyCuts { before_start, start, end, after_end } = self.around(position);
            *cuts = bytemuck::cast([before_start, start, end, after_end]);
        }
        let [before, after] = load_pairs(simd, &all);
        let low_half = u32::from(u16::MAX);
        NearbyCuts {
            before_start: before & low_half,
            start: before >> u16::BITS,
            end: after & low_half,
            after_end: after >> u16::BITS,
        }
    }

    /// The classifier's cuts around `position`, whether or not there is one there.
    #[inline(always)]
    fn around(&self, position: u16) -> NearbyCuts<u16> {
        let behind = self.cuts_from(position.into());
        let ahead = self.cuts_from(usize::from(position) + BLOCK + 1);
        let last_of = |bits: u64| position.wrapping_sub(1).wrapping_sub(bits.leading_zeros() as u16);
        let first_of = |bits: u64| position.wrapping_add(1).wrapping_add(bits.trailing_zeros() as u16);
        let behind_but_last = behind & (u64::MAX >> 1).wrapping_shr(behind.leading_zeros());
        let ahead_but_first = ahead & ahead.wrapping_sub(1);
        NearbyCuts {
            before_start: last_of(behind_but_last),
            start: last_of(behind),
            end: first_of(ahead),
            after_end: first_of(ahead_but_first),
        }
    }

    /// The 64 bits of `cuts` from `first` on.
    #[inline(always)]
    fn cuts_from(&self, first: usize) -> u64 {
        let low = u128::from(self.cuts[first / BLOCK]);
        let high = u128::from(self.cuts[first / BLOCK + 1]);
        ((high << BLOCK | low) >> (first % BLOCK)) as u64
    }
}
