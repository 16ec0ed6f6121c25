//! Many short lists in one buffer.

use std::ops::Range;

#[derive(Default)]
pub struct Ragged<T> {
    pub items: Vec<T>,
    ends: Vec<usize>,
}

impl<T> Ragged<T> {
    pub fn clear(&mut self) {
        self.items.clear();
        self.ends.clear();
    }

    /// Makes a list of the items that were added since the last.
    #[inline]
    pub fn close(&mut self) {
        self.ends.push(self.items.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, list: usize) -> &[T] {
        self.joined(list..list + 1)
    }

    /// The items of several lists.
    #[inline]
    pub fn joined(&self, lists: Range<usize>) -> &[T] {
        let start = |list: usize| list.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.items[start(lists.start)..start(lists.end)]
    }
}
