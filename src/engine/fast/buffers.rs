//! Arrays as long as a 16-bit index reaches, which spares checking it. Only the part in use is ever paged in.

use std::ops::{Index, IndexMut};

use bytemuck::Zeroable;

/// How many values a 16-bit index has.
pub const INDICES: usize = 1 << u16::BITS;
/// The loops that the compiler vectorises take whole blocks of this many items, and so need no tail. One `u64` has a
/// bit for each.
pub const BLOCK: usize = 64;
/// Keeps the parts in use from all falling into the same sets of the cache, and leaves room to read past an index.
const EXCESS: usize = 736;

#[derive(Zeroable)]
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
}
