//! A read-only map from a feature's key to its handle, by a perfect hash.
//!
//! Most keys that the search asks for are absent, and a byte for each slot turns those away before they reach the large
//! table.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use crate::learn::{Handle, KeyHash};

/// It is free if its key is zero, which no template has.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct Slot {
    pub key: u64,
    pub handle: Handle,
}

/// No array is empty, and there are as many fingerprints as slots.
#[derive(Clone, Copy)]
pub struct PerfectHash<'a> {
    pub pilots: &'a [u16],
    pub fingerprints: &'a [u8],
    pub slots: &'a [Slot],
}

impl PerfectHash<'_> {
    #[inline(always)]
    pub fn get(&self, key: u64) -> Handle {
        let hash = KeyHash::of(key);
        let index = hash.place(self.pilots, self.fingerprints.len());
        // Slot 0 is as good a place as any to find that a key is absent, and it stays in the cache.
        let slot = self.slots[select_unpredictable(self.fingerprints[index] == hash.fingerprint(), index, 0)];
        select_unpredictable({ slot.key } == key, slot.handle, Handle::default())
    }

    #[cfg(feature = "cli")]
    pub fn entries(&self) -> impl Iterator<Item = (u64, Handle)> {
        self.slots.iter().map(|slot| (slot.key, slot.handle)).filter(|&(key, _)| key != 0)
    }
}
