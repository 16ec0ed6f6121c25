//! An open-addressed map from 64-bit keys to 32-bit values that can be used in place. Zero means absent.

use bytemuck::{Pod, Zeroable};

use super::hash::mix;
use crate::simd::prefetch;

/// No key lies further from its home, so a look-up ends quickly even in a crafted file.
pub(super) const MAX_PROBES: usize = 64;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Slot {
    /// In two halves, so that a slot has no padding.
    pub(super) key: [u32; 2],
    pub(super) value: u32,
}

impl Slot {
    #[inline(always)]
    fn key(&self) -> u64 {
        bytemuck::cast(self.key)
    }
}

#[derive(Clone, Copy)]
pub struct Table<'a>(pub &'a [Slot]);

impl Table<'_> {
    /// The first slot to probe. Homes stop short of the end, so probing never wraps.
    #[inline(always)]
    fn home(&self, key: u64) -> Option<usize> {
        let homes = self.0.len().checked_sub(MAX_PROBES)?;
        Some(((u128::from(mix(key)) * homes as u128) >> 64) as usize)
    }

    /// Starts loading what [`Self::get`] will read.
    #[inline(always)]
    pub fn prefetch(&self, key: u64) {
        prefetch(self.0.as_ptr().wrapping_add(self.home(key).unwrap_or_default()));
    }

    /// The slot that holds `key`, or else the free one where it would go.
    #[inline(always)]
    pub(super) fn probe(&self, key: u64) -> Option<usize> {
        let home = self.home(key)?;
        let distance = self.0[home..][..MAX_PROBES].iter().position(|slot| slot.key() == key || slot.value == 0)?;
        Some(home + distance)
    }

    #[inline(always)]
    pub fn get(&self, key: u64) -> u32 {
        self.probe(key).map_or(0, |index| self.0[index].value)
    }

    #[cfg(feature = "cli")]
    pub fn entries(&self) -> impl Iterator<Item = (u64, u32)> {
        self.0.iter().filter(|slot| slot.value != 0).map(|slot| (slot.key(), slot.value))
    }
}
