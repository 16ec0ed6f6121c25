//! Looks up a batch of items in a table at once.
//!
//! An index past the end stands for the last item that can be read, so no look-up fails or leaves its table.

use std::marker::PhantomData;

use bytemuck::NoUninit;
use fearless_simd::prelude::*;

use super::ints::{BATCH, Ints};
use super::transpose::transpose;

const LANE_BYTES: usize = size_of::<u32>();
const QUAD_BYTES: usize = 4 * LANE_BYTES;

/// A field of the struct `T`, as [`field`] names it. It lies inside one aligned group of four bytes.
pub struct Field<T> {
    offset: usize,
    bytes: usize,
    of: PhantomData<T>,
}

impl<T: NoUninit> Field<T> {
    pub const fn new<F>(offset: usize, _select: fn(&T) -> &F) -> Self {
        assert!(offset % LANE_BYTES + size_of::<F>() <= LANE_BYTES);
        Self { offset, bytes: size_of::<F>(), of: PhantomData }
    }

    /// Its value in the items of `table` with these `indices`.
    #[inline(always)]
    pub fn gather<S: Simd>(self, table: &[T], indices: Ints<S>) -> Ints<S> {
        self.in_group(gather_at(table, self.group_offset(), indices))
    }

    /// The same for several `fields` of one group, which are read together.
    #[inline(always)]
    pub fn gather_all<S: Simd, const N: usize>(fields: [Self; N], table: &[T], indices: Ints<S>) -> [Ints<S>; N] {
        let mut values = [gather_at(table, fields[0].group_offset(), indices); N];
        for index in 0..N {
            assert!(fields[index].group_offset() == fields[0].group_offset());
            values[index] = fields[index].in_group(values[index]);
        }
        values
    }

    /// Its value in items that are loaded already, in `groups` of four bytes.
    #[inline(always)]
    pub fn of<S: Simd>(self, groups: &[Ints<S>]) -> Ints<S> {
        let group = groups[self.offset / LANE_BYTES];
        self.in_group(group)
    }

    /// Puts `values`, which fit, into such `groups`, where it is zero so far.
    #[inline(always)]
    pub fn set<S: Simd>(self, groups: &mut [Ints<S>], values: Ints<S>) {
        groups[self.offset / LANE_BYTES] |= values << self.shift();
    }

    #[inline(always)]
    fn in_group<S: Simd>(&self, group: Ints<S>) -> Ints<S> {
        (group >> self.shift()) & low_bytes(self.bytes)
    }

    #[inline(always)]
    fn group_offset(&self) -> usize {
        self.offset - self.offset % LANE_BYTES
    }

    #[inline(always)]
    fn shift(&self) -> u32 {
        (self.offset % LANE_BYTES) as u32 * u8::BITS
    }
}

/// `field!(Struct.name)` is a [`Field`].
macro_rules! field {
    ($struct:ident $(.$name:ident)+) => {
        const { $crate::simd::Field::<$struct>::new(std::mem::offset_of!($struct, $($name).+), |item| &item$(.$name)+) }
    };
}
pub(crate) use field;

/// `gather_fields!(table, indices, Struct { a, b })` is an array with the values of each field.
macro_rules! gather_fields {
    ($table:expr, $indices:expr, $struct:ident { $($($name:ident).+),+ }) => {
        $crate::simd::Field::gather_all([$($crate::simd::field!($struct$(.$name)+)),+], $table, $indices)
    };
}
pub(crate) use gather_fields;

/// The items with these `indices`, which have at most four bytes. Four bytes are read for each, so a table of smaller
/// items must go on for that far.
#[inline(always)]
pub fn gather<S: Simd, T: NoUninit>(table: &[T], indices: Ints<S>) -> Ints<S> {
    gather_at(table, 0, indices) & const { low_bytes(size_of::<T>()) }
}

/// The four bytes from `offset` into each item on. They may reach into the next items. A table that is too short for
/// any gives zeros.
#[inline(always)]
pub fn gather_at<S: Simd, T: NoUninit>(table: &[T], offset: usize, indices: Ints<S>) -> Ints<S> {
    let simd = indices.simd;
    let bytes = bytemuck::cast_slice::<T, u8>(table).get(offset..).unwrap_or_default();
    let Some(last_start) = bytes.len().min(i32::MAX as usize).checked_sub(LANE_BYTES) else {
        return Ints::splat(simd, 0);
    };
    let starts = indices.min((last_start / size_of::<T>()) as u32) * size_of::<T>() as u32;

    // Earlier instruction sets have none that is reliably faster than single loads.
    #[cfg(target_arch = "x86_64")]
    if simd.level().as_avx512().is_some() {
        // SAFETY: the processor has AVX-512, and no start is past `last_start`, so each read lies in `bytes`. With
        // it, tagging is about a tenth faster than with AVX2.
        let values = unsafe { std::arch::x86_64::_mm512_i32gather_epi32::<1>(starts.into(), bytes.as_ptr().cast()) };
        return values.simd_into(simd);
    }
    let starts = lanes_of(starts);
    let mut values = [0; BATCH];
    for lane in 0..BATCH {
        // SAFETY: no start is past `last_start`. Checking each again, here and in `gather_quads`, adds a fifth
        // to tagging's instructions, and 6% to its time.
        values[lane] = unsafe { bytes.as_ptr().add(starts[lane]).cast::<u32>().read_unaligned() };
    }
    values.simd_into(simd)
}

/// The whole items with these `indices`, which have 16 bytes, in groups of four bytes.
#[inline(always)]
pub fn gather_quads<S: Simd, T: NoUninit>(table: &[T], indices: Ints<S>) -> [Ints<S>; 4] {
    let simd = indices.simd;
    const { assert!(size_of::<T>() == QUAD_BYTES) };
    let table: &[[u32; 4]] = bytemuck::cast_slice(table);
    let Some(last) = table.len().checked_sub(1) else { return [Ints::splat(simd, 0); 4] };
    // In bytes, since an instruction can scale an index by eight at most.
    let starts = lanes_of(indices.min(last.min(u32::MAX as usize / QUAD_BYTES) as u32) * QUAD_BYTES as u32);
    let mut items = [[0; 4]; BATCH];
    for lane in 0..BATCH {
        // SAFETY: no index is past `last`. `gather_at` gives the gain.
        items[lane] = unsafe { table.as_ptr().byte_add(starts[lane]).read() };
    }
    transpose(simd, &items)
}

/// The lanes as plain numbers. Taking them out of the vector two at a time is nearly twice as fast on AMD's processors
/// as going through memory, and takes half the vector instructions of one at a time.
#[inline(always)]
fn lanes_of<S: Simd>(values: Ints<S>) -> [usize; BATCH] {
    let pairs: [u64; BATCH / 2] = bytemuck::cast(*values);
    let mut lanes = [0; BATCH];
    for index in 0..BATCH / 2 {
        let pair = opaque(pairs[index]);
        lanes[2 * index] = pair as u32 as usize;
        lanes[2 * index + 1] = (pair >> u32::BITS) as usize;
    }
    lanes
}

/// Hides where `value` came from, so that the compiler keeps it whole.
#[inline(always)]
fn opaque(value: u64) -> u64 {
    #[cfg(target_arch = "x86_64")]
    let value = {
        let mut value = value;
        // SAFETY: it has no instruction.
        unsafe { std::arch::asm!("/* {} */", inout(reg) value, options(pure, nomem, nostack, preserves_flags)) };
        value
    };
    value
}

const fn low_bytes(count: usize) -> u32 {
    u32::MAX >> ((LANE_BYTES - count) as u32 * u8::BITS)
}
