//! Arrays as long as a 16-bit index reaches, which spares checking it. Only the part in use is ever paged in.

use std::ops::{Index, IndexMut};

use bytemuck::{NoUninit, Pod, Zeroable};
use fearless_simd::prelude::*;

use crate::simd::{self, BATCH, Ints, Mask};

/// How many values a 16-bit index has.
pub const INDICES: usize = 1 << u16::BITS;
/// The loops that the compiler vectorises take whole blocks of this many items, and so need no tail. One `u64` has a
/// bit for each.
pub const BLOCK: usize = 64;
/// Keeps the parts in use from all falling into the same sets of the cache, and leaves room to read past an index.
const EXCESS: usize = 736;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Array<T>(pub [T; INDICES + EXCESS]);

impl<T> Index<u16> for Array<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: u16) -> &T {
        &self.0[usize::from(index)]
    }
}

impl<T> IndexMut<u16> for Array<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: u16) -> &mut T {
        &mut self.0[usize::from(index)]
    }
}

impl<T> Array<T> {
    /// Puts `item` after the first `len`, and counts it only if `count` is 1. That filters a list without a branch.
    #[inline(always)]
    pub fn push_if(&mut self, len: &mut u16, item: T, count: impl Into<u16>) {
        self[*len] = item;
        *len = len.wrapping_add(count.into());
    }
}

/// For items of 16 bits.
impl<T: Pod> Array<T> {
    /// The batch of items from `first` on.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, first: u16) -> Ints<S> {
        simd::load_narrow(simd, &self.0[first.into()..])
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, first: u16, values: Ints<S>) {
        simd::store_narrow(values, &mut self.0[first.into()..]);
    }
}

impl<T: Pod> Array<T> {
    /// Puts the `values` that are `chosen` after the first `len` items, and returns how many there are then.
    #[inline(always)]
    pub fn append<S: Simd>(&mut self, len: u16, values: Ints<S>, chosen: Mask<S>) -> u16 {
        len.wrapping_add(simd::store_chosen(values, chosen, &mut self.0[len.into()..]) as u16)
    }
}

impl Array<u16> {
    /// [`Self::append`] for those of the `N` numbers from `first` on whose `bits` are set.
    #[inline(always)]
    pub fn append_bits<const N: usize>(&mut self, simd: impl Simd, len: u16, bits: u64, first: u16) -> u16 {
        let room = self.0[len.into()..].first_chunk_mut::<N>().expect("the array has room");
        len.wrapping_add(simd::store_set_bits(simd, bits, first, room) as u16)
    }
}

impl<T: NoUninit> Array<T> {
    #[inline(always)]
    pub fn gather<S: Simd>(&self, indices: Ints<S>) -> Ints<S> {
        simd::gather(&self.0, indices)
    }
}

/// The first index of each batch of so many items.
#[inline(always)]
pub fn batches(len: u16) -> impl Iterator<Item = u16> {
    (0..len.div_ceil(BATCH as u16)).map(|batch| batch * BATCH as u16)
}

/// Which lanes of the batch from `first` on lie among `len` items.
#[inline(always)]
pub fn in_use<S: Simd>(simd: S, first: u16, len: u16) -> Mask<S> {
    simd::count_from(simd, first.into()).cast_signed().simd_lt(i32::from(len))
}

/// Positions, or indices of words.
#[derive(Zeroable)]
pub struct List {
    pub items: Array<u16>,
    pub len: u16,
}

impl List {
    #[inline(always)]
    pub fn all(&self) -> &[u16] {
        &self.items.0[..self.len.into()]
    }

    /// Its batch from `first` on. Lanes past its end repeat the first, and so read nothing else from memory.
    #[inline(always)]
    pub fn batch<S: Simd>(&self, simd: S, first: u16) -> Ints<S> {
        in_use(simd, first, self.len).select(self.items.load(simd, first), Ints::splat(simd, self.items[first].into()))
    }

    /// Its items in that batch.
    #[inline(always)]
    pub fn items_of_batch(&self, first: u16) -> &[u16] {
        &self.items.0[first.into()..][..usize::from(self.len - first).min(BATCH)]
    }
}
