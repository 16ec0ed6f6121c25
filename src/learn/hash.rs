//! Hashing of packed integer keys.

/// A map whose keys have been through [`mix`]: fxhash alone is weak on packed keys. Never key it with users' text.
#[cfg(feature = "cli")]
pub type MixedMap<V> = fxhash::FxHashMap<u64, V>;

/// The SplitMix64 finaliser, a bijection. This is part of the model format.
#[inline(always)]
pub fn mix(mut key: u64) -> u64 {
    key = (key ^ (key >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    key = (key ^ (key >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    key ^ (key >> 31)
}
