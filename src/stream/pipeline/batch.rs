//! The texts of a request for several results, which lie end to end in one string.

use std::ops::Range;
use std::sync::Arc;

/// Those that one reply, or one part of it, has still to begin.
pub struct Batch {
    /// Where each text of the request ends.
    ends: Arc<Vec<u32>>,
    left: Range<usize>,
}

impl Batch {
    pub fn new(ends: Arc<Vec<u32>>) -> Self {
        Self { left: 0..ends.len(), ends }
    }

    /// The bytes of the next text.
    pub fn peek(&self) -> Option<Range<usize>> {
        (!self.left.is_empty()).then(|| self.start_of(self.left.start)..self.start_of(self.left.start + 1))
    }

    /// Passes over the next text, and returns its index in the request.
    pub fn advance(&mut self) -> usize {
        self.left.start += 1;
        self.left.start - 1
    }

    pub fn next_index(&self) -> usize {
        self.left.start
    }

    /// Whether the request has no texts after these.
    pub fn is_last(&self) -> bool {
        self.left.end == self.ends.len()
    }

    /// How much work is left, in bytes of text. Even an empty one is some.
    pub fn len(&self) -> usize {
        self.len_of(self.left.clone())
    }

    /// The memory that the ends take.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.ends[..])
    }

    /// Takes the first texts that reach a [`Self::len`] of `wanted`, or all.
    pub fn split_off_first(&mut self, wanted: usize) -> Self {
        let Range { start, end } = self.left;
        let middle = (start + 1..end).find(|&middle| self.len_of(start..middle) >= wanted).unwrap_or(end);
        self.left.start = middle;
        Self { ends: Arc::clone(&self.ends), left: start..middle }
    }

    fn len_of(&self, texts: Range<usize>) -> usize {
        self.start_of(texts.end) - self.start_of(texts.start) + texts.len()
    }

    fn start_of(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
    }
}
