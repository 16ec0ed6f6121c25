//! Turns a batch of items with four fields into a vector for each field.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use fearless_simd::prelude::*;

use super::ints::{BATCH, Ints};

#[inline(always)]
pub fn transpose<S: Simd>(simd: S, items: &[[u32; 4]; BATCH]) -> [Ints<S>; 4] {
    #[cfg(target_arch = "x86_64")]
    if let (None, Some(avx2)) = (simd.level().as_avx512(), simd.level().as_avx2()) {
        let [early, late]: &[[__m128i; BATCH / 2]; 2] = &bytemuck::cast(*items);
        let (early, late) = (transpose_half(avx2, early), transpose_half(avx2, late));
        let mut fields = [Ints::splat(simd, 0); 4];
        for field in 0..4 {
            fields[field] = Ints::load_array(simd, bytemuck::cast([early[field], late[field]]));
        }
        return fields;
    }
    let vectors: &[[u32; BATCH]; 4] = bytemuck::cast_ref(items);
    let early = Ints::load_array(simd, vectors[0]).deinterleave(vectors[1]);
    let late = Ints::load_array(simd, vectors[2]).deinterleave(vectors[3]);
    let (first, third) = early.0.deinterleave(late.0);
    let (second, fourth) = early.1.deinterleave(late.1);
    [first, second, third, fourth]
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// Each item is loaded into the half of a register where it is to end, since AVX2 is slow to cross between halves.
    #[inline(always)]
    fn transpose_half(avx2: Avx2, items: &[__m128i; BATCH / 2]) -> [__m256i; 4] {
        let a = _mm256_set_m128i(items[4], items[0]);
        let b = _mm256_set_m128i(items[5], items[1]);
        let c = _mm256_set_m128i(items[6], items[2]);
        let d = _mm256_set_m128i(items[7], items[3]);
        let (low_ab, high_ab) = (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
        let (low_cd, high_cd) = (_mm256_unpacklo_epi32(c, d), _mm256_unpackhi_epi32(c, d));
        [
            _mm256_unpacklo_epi64(low_ab, low_cd),
            _mm256_unpackhi_epi64(low_ab, low_cd),
            _mm256_unpacklo_epi64(high_ab, high_cd),
            _mm256_unpackhi_epi64(high_ab, high_cd),
        ]
    }
);
