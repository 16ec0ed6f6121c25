//! Finds the pilots of a perfect hash table.

use std::cmp::Reverse;

use super::key_hash::KeyHash;

const KEYS_PER_BUCKET: usize = 4;

/// The pilots that give each of `keys`, which differ, a slot of its own, and how many slots there are.
pub fn pilots_for(keys: impl Iterator<Item = u64>) -> (Vec<u16>, usize) {
    let mut hashes = Vec::from_iter(keys.map(KeyHash::of));
    hashes.sort_unstable();
    // The first size nearly always works, and a roomier table is easier to fill.
    let mut slots = hashes.len() + hashes.len() / 16 + 8;
    loop {
        match find_pilots(&hashes, slots) {
            Some(pilots) => return (pilots, slots),
            None => slots += slots / 8,
        }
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
