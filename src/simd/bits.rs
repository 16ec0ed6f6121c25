//! Sets of up to 64 items, as the bits of one integer.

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
