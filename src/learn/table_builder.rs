//! Fills a [`Table`], which can be read while it grows.

use bytemuck::Zeroable;

use super::table::{MAX_PROBES, Slot, Table};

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
        Self::copy_with_capacity(table, table.entries().count())
    }

    fn copy_with_capacity(table: Table, entries: usize) -> Self {
        let mut copy = Self::with_capacity(entries);
        for (key, value) in table.entries() {
            copy.insert(key, value);
        }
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
            let has_room = 2 * self.len < self.slots.len();
            if has_room && let Some(index) = self.view().probe(key) {
                self.len += usize::from(self.slots[index].value == 0);
                self.slots[index] = Slot { key: bytemuck::cast(key), value };
                return;
            }
            *self = Self::copy_with_capacity(self.view(), self.slots.len());
        }
    }
}
