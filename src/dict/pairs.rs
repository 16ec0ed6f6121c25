//! A Bloom filter of the pairs of atoms that entries begin with. It is small enough to stay in the cache, and spares most
//! atoms of a text a look at the trie.

use fearless_simd::prelude::*;

use super::keys::Key;
use crate::simd::{BATCH, Ints, gather, store_set_bits};

/// At most. Then about one in twenty of the other pairs passes.
const PAIRS_IN_A_WORD: usize = 4;
/// Odd numbers with well-mixed bits.
const FIRST_FACTOR: u32 = 0x9e37_79b9;
const SECOND_FACTOR: u32 = 0x85eb_ca6b;
/// A pair has two bits in one word. The lowest bits of its hash choose those, and the highest the word.
const PLACE_BITS: u32 = u32::BITS.ilog2();
const PLACE_MASK: u32 = u32::BITS - 1;

pub struct PairFilter {
    words: Vec<u32>,
    index_shift: u32,
}

/// For one pair or for a batch. A first atom counts by its number, whatever comes before it.
macro_rules! hash {
    ($first:expr, $second:expr, $times:path) => {{
        let mixed = $times($first >> Key::FLAG_BITS, FIRST_FACTOR) ^ $second;
        let mixed = $times(mixed, SECOND_FACTOR);
        mixed ^ (mixed >> (u32::BITS / 2))
    }};
}

impl PairFilter {
    pub fn with_room(pairs: usize) -> Self {
        let words = pairs.div_ceil(PAIRS_IN_A_WORD).next_power_of_two().max(BATCH);
        Self { words: vec![0; words], index_shift: u32::BITS - words.ilog2() }
    }

    pub fn insert(&mut self, first: Key, second: Key) {
        let hash = hash!(first.0, second.0, u32::wrapping_mul);
        let bits = 1 << (hash & PLACE_MASK) | 1 << ((hash >> PLACE_BITS) & PLACE_MASK);
        self.words[(hash >> self.index_shift) as usize] |= bits;
    }

    /// Lists in `room` the atoms where an entry may start, and counts them. `keys` go on to one past a whole batch.
    #[inline(always)]
    pub fn find_starts<S: Simd>(&self, simd: S, keys: &[Key], room: &mut [u16]) -> usize {
        let keys: &[u32] = bytemuck::cast_slice(keys);
        let mut count = 0;
        for batch in 0..keys.len() / BATCH {
            let first = batch * BATCH;
            let firsts = Ints::from_slice(simd, &keys[first..][..BATCH]);
            let seconds = Ints::from_slice(simd, &keys[first + 1..][..BATCH]);
            let hash = hash!(firsts, seconds, std::ops::Mul::mul);
            let words = gather(&self.words, hash >> self.index_shift);
            let both = (words >> (hash & PLACE_MASK)) & (words >> ((hash >> PLACE_BITS) & PLACE_MASK));
            let passes = (both & 1).simd_eq(1) & seconds.simd_ne(Key::ABSENT.0);
            let room = room[count..].first_chunk_mut::<BATCH>().expect("there is room for every atom");
            count += store_set_bits(simd, passes.to_bitmask(), first as u16, room);
        }
        count
    }
}
