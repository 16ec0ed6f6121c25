//! A read-only map from a feature's key to its handle, by a perfect hash (hash and displace).
//!
//! A look-up has no branch, so the processor overlaps the cache misses of many. Most keys that the search asks for are
//! absent, and a byte for each slot turns those away before they reach the large table. The hash is part of the format.

use std::cmp::Reverse;
use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use crate::learn::Handle;

const KEYS_PER_PILOT: usize = 4;

/// It is free if its key is zero, which no template has.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct Slot {
    key: u64,
    handle: Handle,
}

/// A bijection, so distinct keys never collide. The high half chooses the pilot, and the low byte is the fingerprint.
#[inline(always)]
fn hash(key: u64) -> u64 {
    let hash = (key ^ key >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    hash ^ hash >> 32
}

#[inline(always)]
fn scale(hash: u64, len: usize) -> usize {
    ((u128::from(hash) * len as u128) >> 64) as usize
}

#[inline(always)]
fn place(hash: u64, pilot: u16, slots: usize) -> usize {
    scale((hash ^ u64::from(pilot)).wrapping_mul(0xbf58_476d_1ce4_e5b9), slots)
}

/// No array is empty, and there are as many fingerprints as slots.
#[derive(Clone, Copy)]
pub struct Handles<'a> {
    pub pilots: &'a [u16],
    pub fingerprints: &'a [u8],
    pub slots: &'a [Slot],
}

impl Handles<'_> {
    #[inline(always)]
    pub fn get(&self, key: u64) -> Handle {
        let hash = hash(key);
        let index = place(hash, self.pilots[scale(hash, self.pilots.len())], self.fingerprints.len());
        let slot = self.slots[select_unpredictable(self.fingerprints[index] == hash as u8, index, 0)];
        select_unpredictable({ slot.key } == key, slot.handle, Handle::default())
    }

    pub fn entries(&self) -> impl Iterator<Item = (u64, Handle)> {
        self.slots.iter().map(|slot| (slot.key, slot.handle)).filter(|&(key, _)| key != 0)
    }
}

/// The pilots, the fingerprints and the slots for `entries`, whose keys differ.
pub fn build(entries: &[(u64, Handle)]) -> (Vec<u16>, Vec<u8>, Vec<Slot>) {
    let mut hashes = Vec::from_iter(entries.iter().map(|&(key, _)| hash(key)));
    hashes.sort_unstable();
    // The first size nearly always works, and a roomier table is easier to fill.
    let mut len = entries.len() + entries.len() / 16 + 8;
    let pilots = loop {
        match find_pilots(&hashes, len) {
            Some(pilots) => break pilots,
            None => len += len / 8,
        }
    };
    let (mut fingerprints, mut slots) = (vec![0; len], vec![Slot::zeroed(); len]);
    for &(key, handle) in entries {
        let index = place(hash(key), pilots[scale(hash(key), pilots.len())], len);
        (fingerprints[index], slots[index]) = (hash(key) as u8, Slot { key, handle });
    }
    (pilots, fingerprints, slots)
}

/// For each bucket of the sorted `hashes`, the first pilot that sends them all to free slots.
fn find_pilots(hashes: &[u64], slots: usize) -> Option<Vec<u16>> {
    let mut pilots = vec![0; hashes.len() / KEYS_PER_PILOT + 1];
    let count = pilots.len();
    // Large buckets go first, while there is room.
    let mut buckets = Vec::from_iter(hashes.chunk_by(|&a, &b| scale(a, count) == scale(b, count)));
    buckets.sort_by_key(|bucket| Reverse(bucket.len()));

    let mut taken = vec![false; slots];
    for bucket in buckets {
        pilots[scale(bucket[0], count)] = (0..=u16::MAX).find(|&pilot| {
            let wanted = || bucket.iter().map(|&hash| place(hash, pilot, slots));
            let claimed = wanted().take_while(|&slot| !std::mem::replace(&mut taken[slot], true)).count();
            if claimed < bucket.len() {
                wanted().take(claimed).for_each(|slot| taken[slot] = false);
            }
            claimed == bucket.len()
        })?;
    }
    Some(pilots)
}

#[test]
fn finds_every_key_and_no_other() {
    for count in [0, 1, 30, 30_000] {
        let entries = Vec::from_iter((1..=count).map(|n| (u64::from(n) << (n % 3 * 20 + 1), Handle(n))));
        let (pilots, fingerprints, slots) = build(&entries);
        let handles = Handles { pilots: &pilots, fingerprints: &fingerprints, slots: &slots };
        assert!(entries.iter().all(|&(key, handle)| handles.get(key) == handle && handles.get(key + 1).0 == 0));
        assert_eq!(handles.entries().count(), entries.len());
    }
}
