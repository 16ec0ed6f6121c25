//! A set of the words of a piece, by their index. Positions fit too.

use bytemuck::Zeroable;

use super::buffers::BLOCK;
use crate::text::PIECE_CHARS;

/// A bit for each word, after an empty block and before another.
#[derive(Clone, Copy, Zeroable)]
pub struct WordSet([u64; BLOCKS + 2]);

/// With room for the edges around a piece.
const BLOCKS: usize = PIECE_CHARS / BLOCK + 1;

impl WordSet {
    /// It does not branch on `is_member`.
    #[inline(always)]
    pub fn insert_if(&mut self, word: u16, is_member: bool) {
        self.0[usize::from(word) / BLOCK + 1] |= u64::from(is_member) << (usize::from(word) % BLOCK);
    }

    #[inline(always)]
    pub fn contains(&self, word: u16) -> bool {
        self.block(usize::from(word) / BLOCK) >> (usize::from(word) % BLOCK) & 1 != 0
    }

    /// The words of a block that are in the set.
    #[inline(always)]
    pub fn block(&self, block: usize) -> u64 {
        self.0[block + 1]
    }

    #[inline(always)]
    pub fn set_block(&mut self, block: usize, words: u64) {
        self.0[block + 1] = words;
    }

    /// The words of a block that are in the set, or at most `BEFORE` before one that is or `AFTER` after one.
    #[inline(always)]
    pub fn near<const BEFORE: usize, const AFTER: usize>(&self, block: usize) -> u64 {
        let [earlier, own, later] = [self.0[block], self.0[block + 1], self.0[block + 2]];
        let mut near = own;
        for distance in 1..BEFORE + 1 {
            near |= own >> distance | later << (BLOCK - distance);
        }
        for distance in 1..AFTER + 1 {
            near |= own << distance | earlier >> (BLOCK - distance);
        }
        near
    }
}
