//! Sets of up to 64 items, as the bits of one integer.

use fearless_simd::prelude::*;
use fearless_simd::u16x8;

/// For each byte, the places of its set bits.
static PLACES: [[u16; 8]; 256] = {
    let mut places = [[0; 8]; 256];
    let mut byte = 0;
    while byte < places.len() {
        let mut bits = byte;
        let mut count = 0;
        while bits != 0 {
            places[byte][count] = bits.trailing_zeros() as u16;
            bits &= bits - 1;
            count += 1;
        }
        byte += 1;
    }
    places
};

/// `base` plus the place of each set bit.
///
/// A loop over these mispredicts once, at its end, where a branch on each of the 64 items would mispredict often.
#[inline(always)]
pub fn set_bits(mut bits: u64, base: usize) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| base + bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// Writes [`set_bits`] of the lowest `N` bits to the start of `items`, with no branch, and counts them.
#[inline(always)]
pub fn store_set_bits<S: Simd, const N: usize>(simd: S, bits: u64, base: u16, items: &mut [u16; N]) -> usize {
    let mut count = 0;
    let mut base = u16x8::splat(simd, base);
    for byte in &bits.to_le_bytes()[..N / 8] {
        (base + u16x8::load_array(simd, PLACES[usize::from(*byte)])).store_slice(&mut items[count..][..8]);
        count += byte.count_ones() as usize;
        base += 8;
    }
    count
}

/// The bit at `place` of each of the first `count` bytes, which are at least one.
#[inline(always)]
pub fn bit_of_each_byte(bytes: &[u8; 64], count: usize, place: usize) -> u64 {
    let mut bits = 0;
    for (index, &eight) in bytes.as_chunks().0[..count.div_ceil(8)].iter().enumerate() {
        let lowest_bits = u64::from_le_bytes(eight) >> place & 0x0101_0101_0101_0101;
        // The product gathers those in its top byte.
        let gathered = lowest_bits.wrapping_mul(0x0102_0408_1020_4080) >> 56;
        bits |= gathered << (8 * index);
    }
    bits & u64::MAX >> (64 - count)
}
