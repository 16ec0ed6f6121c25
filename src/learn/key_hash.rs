//! The hash of a perfect hash table (hash and displace). It is part of the model format.
//!
//! A key's hash chooses a *bucket*, and the bucket's *pilot* sends each of its keys to a slot of its own. A look-up has
//! no branch, so the processor overlaps the cache misses of many.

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

    /// Its slot in a table with these `pilots`, which are at least one.
    #[inline(always)]
    pub fn place(self, pilots: &[u16], slots: usize) -> usize {
        self.slot(pilots[self.bucket(pilots.len())], slots)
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
