//! Builds the perfect hash that leads from a feature's key to its weights.

use std::cmp::Reverse;

use bytemuck::Zeroable;

use crate::engine::paper::perfect_hash::{KeyHash, Slot};
use crate::learn::Handle;

const KEYS_PER_BUCKET: usize = 4;

pub struct OwnedPerfectHash {
    pub pilots: Vec<u16>,
    pub fingerprints: Vec<u8>,
    pub slots: Vec<Slot>,
}

impl OwnedPerfectHash {
    /// The keys of `entries` differ.
    pub fn build(entries: &[(u64, Handle)]) -> Self {
        let mut hashes = Vec::from_iter(entries.iter().map(|&(key, _)| KeyHash::of(key)));
        hashes.sort_unstable();
        // The first size nearly always works, and a roomier table is easier to fill.
        let mut len = entries.len() + entries.len() / 16 + 8;
        let pilots = loop {
            match find_pilots(&hashes, len) {
                Some(pilots) => break pilots,
                None => len += len / 8,
            }
        };
        let mut fingerprints = vec![0; len];
        let mut slots = vec![Slot::zeroed(); len];
        for &(key, handle) in entries {
            let hash = KeyHash::of(key);
            let index = hash.slot(pilots[hash.bucket(pilots.len())], len);
            fingerprints[index] = hash.fingerprint();
            slots[index] = Slot { key, handle };
        }
        Self { pilots, fingerprints, slots }
    }
}

/// For each bucket of the sorted `hashes`, the first pilot that sends them all to free slots.
fn find_pilots(hashes: &[KeyHash], slots: usize) -> Option<Vec<u16>> {
    let count = hashes.len() / KEYS_PER_BUCKET + 1;
    let mut buckets = Vec::from_iter(hashes.chunk_by(|a, b| a.bucket(count) == b.bucket(count)));
    // Large buckets go first, while there is room.
    buckets.sort_by_cached_key(|bucket| Reverse(bucket.len()));

    let mut pilots = vec![0; count];
    let mut taken = vec![false; slots];
    for bucket in buckets {
        pilots[bucket[0].bucket(count)] = (0..=u16::MAX).find(|&pilot| take_slots(bucket, pilot, &mut taken))?;
    }
    Some(pilots)
}

/// Takes the slots that `pilot` gives the keys of `bucket`, or none if one of them is not free.
fn take_slots(bucket: &[KeyHash], pilot: u16, taken: &mut [bool]) -> bool {
    let slots = taken.len();
    for (done, hash) in bucket.iter().enumerate() {
        if taken[hash.slot(pilot, slots)] {
            for earlier in &bucket[..done] {
                taken[earlier.slot(pilot, slots)] = false;
            }
            return false;
        }
        taken[hash.slot(pilot, slots)] = true;
    }
    true
}

#[test]
fn finds_every_key_and_no_other() {
    use crate::engine::paper::perfect_hash::PerfectHash;
    for count in [0, 1, 30, 30_000] {
        let entries = Vec::from_iter((1..=count).map(|n| (u64::from(n) << (n % 3 * 20 + 1), Handle(n))));
        let OwnedPerfectHash { pilots, fingerprints, slots } = &OwnedPerfectHash::build(&entries);
        let handles = PerfectHash { pilots, fingerprints, slots };
        assert!(entries.iter().all(|&(key, handle)| handles.get(key) == handle && handles.get(key + 1).0 == 0));
        assert_eq!(handles.entries().count(), entries.len());
    }
}
