//! An open-addressed map from 64-bit keys to 32-bit values that can be used in place. Zero means absent.

use bytemuck::{Pod, Zeroable};

use super::mix;
use crate::simd::prefetch;

/// No key lies further from its home, so a look-up ends quickly even in a crafted file.
const MAX_PROBES: usize = 64;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Slot {
    key: [u32; 2],
    value: u32,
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
    /// Homes stop short of the end, so probing never wraps.
    #[inline(always)]
    fn home(&self, key: u64) -> Option<usize> {
        let homes = self.0.len().checked_sub(MAX_PROBES)?;
        Some(((u128::from(mix(key)) * homes as u128) >> 64) as usize)
    }

    /// Starts loading what [`Self::get`] will read.
    #[inline(always)]
    pub fn foresee(&self, key: u64) {
        prefetch(self.0.as_ptr().wrapping_add(self.home(key).unwrap_or_default()));
    }

    /// The slot that holds `key`, or else the free one where it would go.
    #[inline(always)]
    fn probe(&self, key: u64) -> Option<usize> {
        let home = self.home(key)?;
        Some(home + self.0[home..][..MAX_PROBES].iter().position(|slot| slot.key() == key || slot.value == 0)?)
    }

    #[inline(always)]
    pub fn get(&self, key: u64) -> u32 {
        self.probe(key).map_or(0, |index| self.0[index].value)
    }

    pub fn entries(&self) -> impl Iterator<Item = (u64, u32)> {
        self.0.iter().filter(|slot| slot.value != 0).map(|slot| (slot.key(), slot.value))
    }
}

#[derive(Clone, Default)]
pub struct TableBuilder {
    slots: Vec<Slot>,
    len: usize,
}

impl TableBuilder {
    pub fn with_capacity(entries: usize) -> Self {
        Self { slots: vec![Slot::zeroed(); 2 * entries + MAX_PROBES], len: 0 }
    }

    pub fn copy(table: Table) -> Self {
        let mut copy = Self::with_capacity(table.entries().count());
        table.entries().for_each(|(key, value)| copy.insert(key, value));
        copy
    }

    pub fn view(&self) -> Table<'_> {
        Table(&self.slots)
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// `value` is not zero.
    pub fn insert(&mut self, key: u64, value: u32) {
        loop {
            if let Some(index) = self.view().probe(key).filter(|_| 2 * self.len < self.slots.len()) {
                self.len += usize::from(self.slots[index].value == 0);
                self.slots[index] = Slot { key: bytemuck::cast(key), value };
                return;
            }
            let mut larger = Self::with_capacity(self.slots.len());
            self.view().entries().for_each(|(key, value)| larger.insert(key, value));
            *self = larger;
        }
    }
}
