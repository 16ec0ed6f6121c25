//! Sixteen integers at once. Most stages take a *batch* of so many positions or words through the same arithmetic.
//!
//! The last batch of a list has lanes past its end. Those hold any values, and their results are ignored.

use bytemuck::{NoUninit, Pod};
use fearless_simd::prelude::*;
use fearless_simd::{mask32x16, u16x16, u32x16};

use super::bits::set_bits;

/// How many items a batch has.
pub const BATCH: usize = 16;

pub type Ints<S> = u32x16<S>;
/// A yes or a no for each lane.
pub type Mask<S> = mask32x16<S>;

/// `first`, and the numbers after it.
#[inline(always)]
pub fn count_from<S: Simd>(simd: S, first: usize) -> Ints<S> {
    Ints::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]) + first as u32
}

/// `value` where `mask` holds, and zero elsewhere.
#[inline(always)]
pub fn value_if<S: Simd>(mask: Mask<S>, value: u32) -> Ints<S> {
    mask.select(Ints::splat(mask.token(), value), Ints::splat(mask.token(), 0))
}

/// The lowest `bits` of each lane, as a signed number.
#[inline(always)]
pub fn sign_extend<S: Simd>(values: Ints<S>, bits: u32) -> Ints<S> {
    ((values << (u32::BITS - bits)).cast_signed() >> (u32::BITS - bits)).cast_unsigned()
}

/// The first batch of `items`, which have 16 bits.
#[inline(always)]
pub fn load_narrow<S: Simd, T: NoUninit>(simd: S, items: &[T]) -> Ints<S> {
    let narrow = u16x16::from_slice(simd, bytemuck::cast_slice(&items[..BATCH]));
    narrow.combine(narrow).widen().0
}

/// Writes the low 16 bits of each lane to the first batch of `items`.
#[inline(always)]
pub fn store_narrow<S: Simd, T: Pod>(values: Ints<S>, items: &mut [T]) {
    values.narrow(values).split().0.store_slice(bytemuck::cast_slice_mut(&mut items[..BATCH]));
}

/// The first batch of `items`, which have 8 bytes: their first four, and their last.
#[inline(always)]
pub fn load_pairs<S: Simd, T: NoUninit>(simd: S, items: &[T]) -> [Ints<S>; 2] {
    let (first, last) = bytemuck::cast_slice(&items[..BATCH]).split_at(BATCH);
    let (low, high) = Ints::from_slice(simd, first).deinterleave(Ints::from_slice(simd, last));
    [low, high]
}

/// The inverse of [`load_pairs`].
#[inline(always)]
pub fn store_pairs<S: Simd, T: Pod>([low, high]: [Ints<S>; 2], items: &mut [T]) {
    let (first, last) = bytemuck::cast_slice_mut(&mut items[..BATCH]).split_at_mut(BATCH);
    let interleaved = low.interleave(high);
    interleaved.0.store_slice(first);
    interleaved.1.store_slice(last);
}

/// Writes the `values` that are `chosen` to the start of `items`, which has room for a batch, and counts them.
#[inline(always)]
pub fn store_chosen<S: Simd, T: Pod>(values: Ints<S>, chosen: Mask<S>, items: &mut [T]) -> usize {
    let simd = values.simd;
    let items = &mut items[..BATCH];
    let is_narrow = size_of::<T>() == size_of::<u16>();
    let bits = chosen.to_bitmask();
    if is_one_register(simd) && is_narrow {
        store_narrow(values.compress(chosen), items);
    } else if is_one_register(simd) {
        values.compress(chosen).store_slice(bytemuck::cast_slice_mut(items));
    } else if S::u32s::LEN == BATCH / 2 {
        // Storing the second half over the rest of the first is cheaper than joining them.
        let (values, chosen) = (values.split(), simd.split_mask32x16(chosen));
        let halves = [values.0.compress(chosen.0), values.1.compress(chosen.1)];
        let second = (bits as u8).count_ones() as usize;
        if is_narrow {
            let items = bytemuck::cast_slice_mut(items);
            let (first_half, second_half) = halves[0].narrow(halves[1]).split();
            first_half.store_slice(&mut items[..BATCH / 2]);
            second_half.store_slice(&mut items[second..][..BATCH / 2]);
        } else {
            let items = bytemuck::cast_slice_mut(items);
            halves[0].store_slice(&mut items[..BATCH / 2]);
            halves[1].store_slice(&mut items[second..][..BATCH / 2]);
        }
    } else {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(items);
        for (item, lane) in bytes.chunks_exact_mut(size_of::<T>()).zip(set_bits(bits, 0)) {
            item.copy_from_slice(&values[lane % BATCH].to_le_bytes()[..size_of::<T>()]);
        }
    }
    bits.count_ones() as usize
}

#[inline(always)]
fn is_one_register<S: Simd>(_: S) -> bool {
    S::u32s::LEN == BATCH
}

/// Appends the first `count` of `batch`. Writing them all and taking the rest back is a few stores, and no loop.
#[inline(always)]
pub fn append_first<T: Copy>(list: &mut Vec<T>, batch: &[T; BATCH], count: usize) {
    let len = list.len() + count.min(BATCH);
    list.extend_from_slice(batch);
    list.truncate(len);
}
