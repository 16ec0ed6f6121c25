//! Help for large tables that are read at random: huge pages and prefetching.

use std::io;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

pub(super) const HUGE_PAGE: usize = 2 << 20;

/// At least `len` bytes of zeros, in huge pages where the system has them.
pub fn huge_map(len: usize) -> io::Result<MmapMut> {
    // The kernel aligns a mapping to huge pages only if its length is a multiple of them.
    let map = MmapMut::map_anon(if len > HUGE_PAGE { len.next_multiple_of(HUGE_PAGE) } else { len.max(1) })?;
    #[cfg(target_os = "linux")]
    let _only_a_hint = map.advise(memmap2::Advice::HugePage);
    Ok(map)
}

/// An array in a [`huge_map`].
pub struct Pages<T> {
    map: MmapMut,
    bytes: usize,
    item: PhantomData<T>,
}

impl<T: Pod> Pages<T> {
    pub fn zeroed(len: usize) -> io::Result<Self> {
        let bytes = len * size_of::<T>();
        Ok(Self { map: huge_map(bytes)?, bytes, item: PhantomData })
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map[..self.bytes])
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[..self.bytes])
    }
}

/// Starts loading the cache line at `address`, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and never faults, and every x86-64 has SSE.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch reads nothing and never faults.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _unused_elsewhere = address;
}
