//! A read-only map from a feature's key to its handle, by a perfect hash (hash and displace).
//!
//! A key's hash chooses a *bucket*, and the bucket's *pilot* sends each of its keys to a slot of its own. A look-up has
//! no branch, so the processor overlaps the cache misses of many. Most keys that the search asks for are absent, and a
//! byte for each slot turns those away before they reach the large table. The hash is part of the model format.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use crate::learn::Handle;

/// It is free if its key is zero, which no template has.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct Slot {
    pub key: u64,
    pub handle: Handle,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct KeyHash(u64);

impl KeyHash {
    /// A bijection, so distinct keys never collide.
    #[inline(always)]
    pub fn of(key: u64) -> Self {
        let hash = (key ^ key >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Self(hash ^ hash >> 32)
    }

    /// It grows with the hash.
    #[inline(always)]
    pub fn bucket(self, buckets: usize) -> usize {
        scale(self.0, buckets)
    }

    #[inline(always)]
    pub fn slot(self, pilot: u16, slots: usize) -> usize {
        scale((self.0 ^ u64::from(pilot)).wrapping_mul(0xbf58_476d_1ce4_e5b9), slots)
    }

    #[inline(always)]
    pub fn fingerprint(self) -> u8 {
        self.0 as u8
    }
}

/// Maps all 64-bit numbers evenly onto `0..len`.
#[inline(always)]
fn scale(hash: u64, len: usize) -> usize {
    ((u128::from(hash) * len as u128) >> u64::BITS) as usize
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
        let pilot = self.pilots[hash.bucket(self.pilots.len())];
        let index = hash.slot(pilot, self.fingerprints.len());
        // Slot 0 is as good a place as any to find that a key is absent, and it stays in the cache.
        let slot = self.slots[select_unpredictable(self.fingerprints[index] == hash.fingerprint(), index, 0)];
        select_unpredictable({ slot.key } == key, slot.handle, Handle::default())
    }

    #[cfg(feature = "cli")]
    pub fn entries(&self) -> impl Iterator<Item = (u64, Handle)> {
        self.slots.iter().map(|slot| (slot.key, slot.handle)).filter(|&(key, _)| key != 0)
    }
}
