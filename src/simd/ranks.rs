//! Ranks a few dozen numbers without a branch, by counting for each how many are greater.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

/// For each of the first `count` keys, how many of those are greater. `LEN` is a multiple of 16.
#[inline(always)]
pub fn ranks<S: Simd, const LEN: usize>(simd: S, keys: &[i32; LEN], count: usize) -> [i32; LEN] {
    let zero = i32x8::splat(simd, 0);
    let one = i32x8::splat(simd, 1);
    let mut ranks = [0; LEN];
    let key_vectors = keys.as_chunks::<8>().0;
    let rank_vectors = ranks.as_chunks_mut::<8>().0;
    // Two vectors at a time, which then share each broadcast key.
    for pair in 0..count.div_ceil(16) {
        let low: i32x8<S> = key_vectors[2 * pair].simd_into(simd);
        let high: i32x8<S> = key_vectors[2 * pair + 1].simd_into(simd);
        let mut low_ranks = zero;
        let mut high_ranks = zero;
        for &key in &keys[..count] {
            let key = i32x8::splat(simd, key);
            low_ranks += key.simd_gt(low).select(one, zero);
            high_ranks += key.simd_gt(high).select(one, zero);
        }
        rank_vectors[2 * pair] = *low_ranks;
        rank_vectors[2 * pair + 1] = *high_ranks;
    }
    ranks
}
