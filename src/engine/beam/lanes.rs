//! The vector code: one 16-bit score for each tag, and the choice of instructions at run time.
//!
//! It is all integer arithmetic, so every instruction set gives the same result.

use fearless_simd::prelude::*;
use fearless_simd::{Level, i16x16, i32x8};

use crate::learn::Chunk;
use crate::model::TagId;

/// The starting score of a lane that must not be chosen. No sum of rows can lift it to [`LOWEST`].
const CLOSED: i16 = -0x4000;
/// Below every open lane.
const LOWEST: i16 = CLOSED / 2;

/// How many chunks hold a lane for each tag and one for the boundary. Only these widths are compiled.
pub fn chunks_for(tags: usize) -> usize {
    match (tags + 1).div_ceil(16) {
        few @ ..=4 => few,
        many => many.next_power_of_two(),
    }
}

/// Work that is compiled once for each instruction set and row width.
pub trait Kernel {
    type Output;
    /// Implementations and all that they call must be `#[inline(always)]` to be compiled for `S`.
    fn run<S: Simd, const N: usize>(self, simd: S) -> Self::Output;
}

/// The instruction set in use.
#[derive(Clone, Copy)]
pub struct Vectors(Level);

impl Vectors {
    /// AVX2 if the processor has it, unless `HANBEAM_SIMD=portable`.
    pub fn detect() -> Self {
        let portable = std::env::var_os("HANBEAM_SIMD").is_some_and(|value| value == "portable");
        if portable { Self::portable() } else { Self(Level::new()) }
    }

    /// What every processor of the target has: SSE2 on x86-64, NEON on 64-bit ARM.
    pub fn portable() -> Self {
        Self(Level::baseline())
    }

    pub fn run<K: Kernel>(self, tags: usize, kernel: K) -> K::Output {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.0.as_avx2() {
            return with_width(avx2, tags, kernel);
        }
        let _all_that_other_targets_have = self.0;
        run_portable(tags, kernel)
    }

    /// For work that has no rows, and so is compiled for one width alone.
    pub fn run_narrow<K: Kernel>(self, kernel: K) -> K::Output {
        #[cfg(target_arch = "x86_64")]
        return match self.0.as_avx2() {
            Some(avx2) => kernel.run::<_, 1>(avx2),
            None => kernel.run::<_, 1>(sse2()),
        };
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!(Level::baseline(), simd => kernel.run::<_, 1>(simd))
    }
}

#[cfg(target_arch = "x86_64")]
fn sse2() -> impl Simd {
    Level::baseline().as_sse2().expect("x86-64 includes SSE2")
}

/// Training always runs this way: it waits on hash tables, so compiling it twice would gain nothing.
pub fn run_portable<K: Kernel>(tags: usize, kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    return with_width(sse2(), tags, kernel);
    #[cfg(not(target_arch = "x86_64"))]
    fearless_simd::dispatch!(Level::baseline(), simd => with_width(simd, tags, kernel))
}

fn with_width<S: Simd, K: Kernel>(simd: S, tags: usize, kernel: K) -> K::Output {
    fn run<S: Simd, K: Kernel, const N: usize>(simd: S, kernel: K) -> K::Output {
        simd.vectorize(
            #[inline(always)]
            || kernel.run::<S, N>(simd),
        )
    }
    match chunks_for(tags) {
        1 => run::<S, K, 1>(simd, kernel),
        2 => run::<S, K, 2>(simd, kernel),
        3 => run::<S, K, 3>(simd, kernel),
        4 => run::<S, K, 4>(simd, kernel),
        8 => run::<S, K, 8>(simd, kernel),
        _ => run::<S, K, 16>(simd, kernel),
    }
}

#[derive(Clone, Copy)]
pub struct Lanes<S: Simd, const N: usize>([i16x16<S>; N]);

// Iterator adapters are not reliably inlined into code for another instruction set, and cost half the speed there.
#[allow(clippy::needless_range_loop)]
impl<S: Simd, const N: usize> Lanes<S, N> {
    /// Zero in the lanes that `open` allows; the others can never be chosen.
    #[inline(always)]
    pub fn open(simd: S, open: impl Fn(usize) -> bool) -> Self {
        let mut lanes = [i16x16::splat(simd, 0); N];
        for chunk in 0..N {
            let mut scores = [0; 16];
            for lane in 0..16 {
                scores[lane] = if open(chunk * 16 + lane) { 0 } else { CLOSED };
            }
            lanes[chunk] = scores.simd_into(simd);
        }
        Self(lanes)
    }

    /// Only the first `count` lanes are open.
    #[inline(always)]
    pub fn first(simd: S, count: usize) -> Self {
        static EDGE: [[i16; 256]; 2] = [[0; 256], [CLOSED; 256]];
        let lanes = EDGE.as_flattened()[256 - count..].as_chunks().0;
        Self::load(simd, lanes.first_chunk().expect("there are at most 256 lanes"))
    }

    #[inline(always)]
    pub fn only(simd: S, tag: TagId) -> Self {
        let mut lanes = Self::splat(simd, CLOSED);
        lanes.add(tag, -CLOSED);
        lanes
    }

    /// `score` in every lane but those of `exceptions`.
    #[inline(always)]
    pub fn except(simd: S, score: i16, exceptions: [(u8, i16); 3]) -> Self {
        let (mut lanes, numbers) = (Self::splat(simd, score), Self::numbers(simd));
        for (lane, score) in exceptions {
            let (lane, score) = (i16x16::splat(simd, lane.into()), i16x16::splat(simd, score));
            for chunk in 0..N {
                lanes.0[chunk] = numbers.0[chunk].simd_eq(lane).select(score, lanes.0[chunk]);
            }
        }
        lanes
    }

    /// Each lane's own index.
    #[inline(always)]
    fn numbers(simd: S) -> Self {
        let numbers = const {
            let (mut numbers, mut lane) = ([[0; 16]; N], 0);
            while lane < 16 * N {
                numbers[lane / 16][lane % 16] = lane as i16;
                lane += 1;
            }
            numbers
        };
        Self::load(simd, &numbers)
    }

    #[inline(always)]
    pub fn load(simd: S, scores: &[[i16; 16]; N]) -> Self {
        let mut lanes = [i16x16::splat(simd, 0); N];
        for chunk in 0..N {
            lanes[chunk] = scores[chunk].simd_into(simd);
        }
        Self(lanes)
    }

    #[inline(always)]
    pub fn splat(simd: S, score: i16) -> Self {
        Self([i16x16::splat(simd, score); N])
    }

    #[inline(always)]
    pub fn add_lanes(&mut self, other: &Self) {
        for chunk in 0..N {
            self.0[chunk] += other.0[chunk];
        }
    }

    #[inline(always)]
    pub fn add_row(&mut self, row: &[Chunk; N]) {
        let simd = self.0[0].simd;
        for chunk in 0..N {
            self.0[chunk] += widen(simd, &row[chunk]);
        }
    }

    #[inline(always)]
    pub fn add(&mut self, tag: TagId, score: i16) {
        let mut scores = self.spill();
        scores.as_flattened_mut()[tag.index()] += score;
        *self = Self::load(self.0[0].simd, &scores);
    }

    /// The lanes in memory, where they can be indexed.
    #[inline(always)]
    pub fn spill(&self) -> [[i16; 16]; N] {
        let mut scores = [[0; 16]; N];
        for chunk in 0..N {
            scores[chunk] = *self.0[chunk];
        }
        scores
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

    /// The best lane, the next, and how far that is behind. Of equals the first is the better, and scores past 511
    /// either way (127 in the widest rows) count as equal.
    #[inline(always)]
    pub fn best_two(&self) -> (TagId, TagId, i32) {
        // With its index in its low bits, a lane is found by the maximum alone.
        let (simd, bits) = (self.0[0].simd, (16 * N).next_power_of_two().ilog2().max(6));
        let (least, most) = (i16x16::splat(simd, i16::MIN >> bits), i16x16::splat(simd, i16::MAX >> bits));
        let (numbers, last) = (Self::numbers(simd), (1 << bits) - 1);
        let (mut high, mut low) = (i16x16::splat(simd, i16::MIN), i16x16::splat(simd, i16::MIN));
        for chunk in 0..N {
            let keys = (self.0[chunk].max(least).min(most) << bits) | (i16x16::splat(simd, last) - numbers.0[chunk]);
            (high, low) = (high.max(keys), low.max(high.min(keys)));
        }
        let best = high.reduce_max();
        let next = high.simd_eq(i16x16::splat(simd, best)).select(low, high).reduce_max();
        (TagId((!best & last) as u8), TagId((!next & last) as u8), i32::from(best >> bits) - i32::from(next >> bits))
    }

    /// Calls `visit` with each open lane that scores at least `floor`, in order.
    #[inline(always)]
    pub fn each_at_least(&self, floor: i32, mut visit: impl FnMut(TagId, i32)) {
        let under = i16x16::splat(self.0[0].simd, floor.clamp(LOWEST.into(), i16::MAX.into()) as i16 - 1);
        let scores = self.spill();
        for group in 0..N.div_ceil(4) {
            let mut passed = 0;
            for chunk in 4 * group..N.min(4 * group + 4) {
                passed |= self.0[chunk].simd_gt(under).to_bitmask() << (chunk % 4 * 16);
            }
            while passed != 0 {
                let lane = group * 64 + passed.trailing_zeros() as usize;
                visit(TagId(lane as u8), scores.as_flattened()[lane].into());
                passed &= passed - 1;
            }
        }
    }
}

/// What holds for every tag, and what each tag adds to that.
#[derive(Clone, Copy)]
pub struct Score<S: Simd, const N: usize> {
    pub shared: i32,
    pub lanes: Lanes<S, N>,
}

impl<S: Simd, const N: usize> Score<S, N> {
    #[inline(always)]
    pub fn add(&mut self, other: &Self) {
        self.shared += other.shared;
        self.lanes.add_lanes(&other.lanes);
    }
}

/// For each tag, the best of several hypotheses that could separate with it.
pub struct Rivals<S: Simd, const N: usize> {
    /// The best shared score so far, which the lanes are relative to.
    base: i32,
    lanes: Lanes<S, N>,
    parents: Lanes<S, N>,
}

/// A hypothesis this far behind another loses in every lane, since its own rows sum to far less.
const OUT_OF_REACH: i32 = 0x1000;
const NO_BASE: i32 = i32::MIN / 2;

#[allow(clippy::needless_range_loop)]
impl<S: Simd, const N: usize> Rivals<S, N> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { base: NO_BASE, lanes: Lanes::splat(simd, 0), parents: Lanes::splat(simd, 0) }
    }

    #[inline(always)]
    pub fn enter(&mut self, parent: usize, shared: i32, lanes: Lanes<S, N>) {
        if self.base == NO_BASE {
            *self = Self { base: shared, lanes, parents: Lanes::splat(lanes.0[0].simd, parent as i16) };
            return;
        }
        let (simd, base) = (lanes.0[0].simd, self.base.max(shared));
        let old_lag = i16x16::splat(simd, (base - self.base).min(OUT_OF_REACH) as i16);
        let new_lag = i16x16::splat(simd, (base - shared).min(OUT_OF_REACH) as i16);
        let parent = i16x16::splat(simd, parent as i16);
        for chunk in 0..N {
            let (old, new) = (self.lanes.0[chunk] - old_lag, lanes.0[chunk] - new_lag);
            self.parents.0[chunk] = new.simd_gt(old).select(parent, self.parents.0[chunk]);
            self.lanes.0[chunk] = old.max(new);
        }
        self.base = base;
    }

    /// The winning scores, if anything was entered.
    #[inline(always)]
    pub fn winners(&self) -> Option<Score<S, N>> {
        if self.base == NO_BASE { None } else { Some(Score { shared: self.base, lanes: self.lanes }) }
    }

    #[inline(always)]
    pub fn parents(&self) -> [[i16; 16]; N] {
        self.parents.spill()
    }
}

/// For each of the first `count` keys, how many of those are greater. `LEN` is a multiple of 16.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
pub fn ranks<S: Simd, const LEN: usize>(simd: S, keys: &[i32; LEN], count: usize) -> [i32; LEN] {
    let (mut ranks, zero, one) = ([0; LEN], i32x8::splat(simd, 0), i32x8::splat(simd, 1));
    let (eights, rank_eights) = (keys.as_chunks::<8>().0, ranks.as_chunks_mut::<8>().0);
    for pair in 0..count.div_ceil(16) {
        let (low, high): (i32x8<S>, i32x8<S>) =
            (eights[2 * pair].simd_into(simd), eights[2 * pair + 1].simd_into(simd));
        let (mut low_ranks, mut high_ranks) = (zero, zero);
        for &key in &keys[..count] {
            low_ranks += i32x8::splat(simd, key).simd_gt(low).select(one, zero);
            high_ranks += i32x8::splat(simd, key).simd_gt(high).select(one, zero);
        }
        (rank_eights[2 * pair], rank_eights[2 * pair + 1]) = (*low_ranks, *high_ranks);
    }
    ranks
}

/// Written lane by lane, which compiles to one widening load where the instruction set has it.
#[inline(always)]
fn widen<S: Simd>(simd: S, chunk: &Chunk) -> i16x16<S> {
    macro_rules! lanes {
        ($($lane:literal)*) => { [$(i16::from(chunk[$lane])),*] };
    }
    lanes!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15).simd_into(simd)
}
