//! Builds the perfect hash that leads from a feature's key to its weights.

use bytemuck::Zeroable;

use crate::engine::paper::perfect_hash::Slot;
use crate::learn::{Handle, KeyHash, pilots_for};

pub struct OwnedPerfectHash {
    pub pilots: Vec<u16>,
    pub fingerprints: Vec<u8>,
    pub slots: Vec<Slot>,
}

impl OwnedPerfectHash {
    /// The keys of `entries` differ.
    pub fn build(entries: &[(u64, Handle)]) -> Self {
        let (pilots, len) = pilots_for(entries.iter().map(|&(key, _)| key));
        let mut fingerprints = vec![0; len];
        let mut slots = vec![Slot::zeroed(); len];
        for &(key, handle) in entries {
            let hash = KeyHash::of(key);
            let index = hash.place(&pilots, len);
            fingerprints[index] = hash.fingerprint();
            slots[index] = Slot { key, handle };
        }
        Self { pilots, fingerprints, slots }
    }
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
