//! A 16-bit score for each tag, held in vectors, so that one addition scores sixteen tags.
//!
//! A lane is *open* if its tag may be chosen. A *closed* one starts so low that no weights can lift it.

// Iterator adapters are not reliably inlined into code for another instruction set, and cost half the speed there.
#![allow(clippy::needless_range_loop)]

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, u16x16};

use super::bits::set_bits;
use super::rows::{Chunk, LANES, WIDE_CHUNKS};

/// The starting score of a closed lane. No sum of rows can lift it to [`LOWEST`].
const CLOSED: i16 = -0x4000;
/// Below every open lane.
const LOWEST: i16 = CLOSED / 2;
const MOST_LANES: usize = 256;

/// Lanes in memory, where they can be indexed.
pub type StoredLanes<const N: usize> = [[i16; LANES]; N];

#[derive(Clone, Copy)]
pub struct Lanes<S: Simd, const N: usize>([i16x16<S>; N]);

pub struct BestTwo {
    pub best: u8,
    pub runner_up: u8,
    /// How far the runner-up is behind.
    pub lead: i32,
}

impl<S: Simd, const N: usize> Lanes<S, N> {
    #[inline(always)]
    pub fn splat(simd: S, score: i16) -> Self {
        Self([i16x16::splat(simd, score); N])
    }

    /// Zeros, of which only the first `count` are open.
    #[inline(always)]
    pub fn first(simd: S, count: usize) -> Self {
        static OPEN_THEN_CLOSED: [[i16; MOST_LANES]; 2] = [[0; MOST_LANES], [CLOSED; MOST_LANES]];
        let lanes = OPEN_THEN_CLOSED.as_flattened()[MOST_LANES - count..].as_chunks().0;
        Self::load(simd, lanes.first_chunk().expect("no row has more lanes"))
    }

    /// Zeros, of which only `lane` is open.
    #[inline(always)]
    pub fn only(simd: S, lane: u8) -> Self {
        let mut lanes = Self::splat(simd, CLOSED);
        lanes.set(lane, 0);
        lanes
    }

    /// Each lane's own index.
    #[inline(always)]
    fn indices(simd: S) -> Self {
        let indices = const {
            let mut indices = [[0; LANES]; N];
            let mut lane = 0;
            while lane < LANES * N {
                indices[lane / LANES][lane % LANES] = lane as i16;
                lane += 1;
            }
            indices
        };
        Self::load(simd, &indices)
    }

    #[inline(always)]
    pub fn load(simd: S, scores: &StoredLanes<N>) -> Self {
        let mut lanes = Self::splat(simd, 0);
        for chunk in 0..N {
            lanes.0[chunk] = scores[chunk].simd_into(simd);
        }
        lanes
    }

    #[inline(always)]
    pub fn store(&self) -> StoredLanes<N> {
        let mut scores = [[0; LANES]; N];
        for chunk in 0..N {
            scores[chunk] = *self.0[chunk];
        }
        scores
    }

    #[inline(always)]
    pub fn simd(&self) -> S {
        self.0[0].simd
    }

    /// Does nothing if there is no such lane.
    #[inline(always)]
    pub fn set(&mut self, lane: u8, score: i16) {
        let indices = Self::indices(self.simd());
        let lane = i16x16::splat(self.simd(), lane.into());
        let score = i16x16::splat(self.simd(), score);
        for chunk in 0..N {
            self.0[chunk] = indices.0[chunk].simd_eq(lane).select(score, self.0[chunk]);
        }
    }

    #[inline(always)]
    pub fn add(&mut self, lane: u8, score: i16) {
        let mut scores = self.store();
        scores.as_flattened_mut()[usize::from(lane)] += score;
        *self = Self::load(self.simd(), &scores);
    }

    /// Closes those of the first `count` lanes, which are open, for which `is_closed` holds.
    #[inline(always)]
    pub fn close_where(&mut self, count: usize, is_closed: impl Fn(u8) -> bool) {
        let mut scores = self.store();
        for (lane, score) in scores.as_flattened_mut()[..count].iter_mut().enumerate() {
            *score += if is_closed(lane as u8) { CLOSED } else { 0 };
        }
        *self = Self::load(self.simd(), &scores);
    }

    #[inline(always)]
    pub fn add_lanes(&mut self, other: &Self) {
        for chunk in 0..N {
            self.0[chunk] += other.0[chunk];
        }
    }

    #[inline(always)]
    pub fn add_row(&mut self, row: &[Chunk; N]) {
        if N > WIDE_CHUNKS {
            return self.add_wide_row(row);
        }
        for chunk in 0..N {
            self.0[chunk] += widen(self.simd(), &row[chunk]);
        }
    }

    /// So many lanes do not stay in registers anyway, and a copy for each feature is slow to compile. Only the baseline
    /// instruction set gets here, so the call loses none.
    #[inline(never)]
    fn add_wide_row(&mut self, row: &[Chunk; N]) {
        for chunk in 0..N {
            self.0[chunk] += widen(self.simd(), &row[chunk]);
        }
    }

    #[inline(always)]
    pub fn lower_all(&mut self, amount: i16) {
        let amount = i16x16::splat(self.simd(), amount);
        for chunk in 0..N {
            self.0[chunk] -= amount;
        }
    }

    /// Multiplies each lane, and raises those that would then lie under `factor * least`.
    #[inline(always)]
    pub fn clamp_and_scale(&mut self, least: i16, factor: i16) {
        let least = i16x16::splat(self.simd(), least);
        let factor = i16x16::splat(self.simd(), factor);
        for chunk in 0..N {
            self.0[chunk] = self.0[chunk].max(least) * factor;
        }
    }

    /// Takes the lanes in which `other` is higher, and writes `label` in those lanes of `labels`.
    #[inline(always)]
    pub fn take_higher(&mut self, other: &Self, labels: &mut Self, label: i16) {
        let label = i16x16::splat(self.simd(), label);
        for chunk in 0..N {
            labels.0[chunk] = other.0[chunk].simd_gt(self.0[chunk]).select(label, labels.0[chunk]);
            self.0[chunk] = self.0[chunk].max(other.0[chunk]);
        }
    }

    /// The best lane's score.
    #[inline(always)]
    pub fn best(&self) -> i32 {
        let mut best = self.0[0];
        for chunk in 1..N {
            best = best.max(self.0[chunk]);
        }
        best.reduce_max().into()
    }

    /// The two best lanes of rows with so many `chunks`. Of equals the first is the better, and scores past 511 either
    /// way (127 in the widest rows) count as equal.
    #[inline(always)]
    pub fn best_two(&self, chunks: usize) -> BestTwo {
        // Each lane becomes a key: how far its score is under the most, and below that its index. The minimum then finds
        // both, and x86 has one instruction for that.
        let simd = self.simd();
        let index_bits = (LANES * chunks).next_power_of_two().ilog2().max(6);
        let last_index = (1 << index_bits) - 1;
        let least = i16x16::splat(simd, i16::MIN >> index_bits);
        let most = i16x16::splat(simd, i16::MAX >> index_bits);
        let indices = Self::indices(simd);

        let mut lowest = u16x16::splat(simd, u16::MAX);
        let mut second_lowest = lowest;
        for chunk in 0..N {
            let under_the_most = most - self.0[chunk].max(least).min(most);
            let keys =
                (under_the_most << index_bits).cast_unsigned() | indices.0[chunk].cast_unsigned().min(last_index);
            second_lowest = second_lowest.min(lowest.max(keys));
            lowest = lowest.min(keys);
        }
        let best = lowest.reduce_min();
        // Less one more than the best, that wraps around to the top.
        let after_best = best.wrapping_add(1);
        let runner_up = (lowest - after_best).min(second_lowest - after_best).reduce_min().wrapping_add(after_best);
        BestTwo {
            best: (best & last_index) as u8,
            runner_up: (runner_up & last_index) as u8,
            lead: i32::from(runner_up >> index_bits) - i32::from(best >> index_bits),
        }
    }

    /// Calls `visit` with each open lane that scores at least `floor`, in order, and with its score.
    #[inline(always)]
    pub fn each_at_least(&self, floor: i32, mut visit: impl FnMut(u8, i32)) {
        const CHUNKS_IN_MASK: usize = u64::BITS as usize / LANES;
        let floor = floor.clamp(LOWEST.into(), i16::MAX.into()) as i16;
        let too_low = i16x16::splat(self.simd(), floor - 1);
        let scores = self.store();
        for mask in 0..N.div_ceil(CHUNKS_IN_MASK) {
            let first = mask * CHUNKS_IN_MASK;
            let mut passed = 0;
            for chunk in first..N.min(first + CHUNKS_IN_MASK) {
                passed |= self.0[chunk].simd_gt(too_low).to_bitmask() << ((chunk - first) * LANES);
            }
            for lane in set_bits(passed, first * LANES) {
                visit(lane as u8, scores.as_flattened()[lane].into());
            }
        }
    }
}

/// Written lane by lane, which compiles to one widening load where the instruction set has it.
#[inline(always)]
fn widen<S: Simd>(simd: S, chunk: &Chunk) -> i16x16<S> {
    macro_rules! lanes {
        ($($lane:literal)*) => { [$(i16::from(chunk[$lane])),*] };
    }
    lanes!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15).simd_into(simd)
}
