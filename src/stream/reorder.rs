//! Puts numbered items back in order.

use std::collections::VecDeque;

pub struct Reorder<T> {
    /// The number of the item at the front.
    next: u64,
    waiting: VecDeque<Option<T>>,
}

impl<T> Default for Reorder<T> {
    fn default() -> Self {
        Self { next: 0, waiting: VecDeque::new() }
    }
}

impl<T> Reorder<T> {
    /// Each number, counting from 0, comes once.
    pub fn insert(&mut self, number: u64, item: T) {
        let index = (number - self.next) as usize;
        if index >= self.waiting.len() {
            self.waiting.resize_with(index + 1, || None);
        }
        self.waiting[index] = Some(item);
    }

    /// The next item, if it has come.
    pub fn pop(&mut self) -> Option<T> {
        let item = self.waiting.front_mut()?.take()?;
        self.waiting.pop_front();
        self.next += 1;
        Some(item)
    }
}
