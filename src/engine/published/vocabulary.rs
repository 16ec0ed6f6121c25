//! Ids for words, from a trie of their symbols that is kept in a table.

use crate::learn::{Table, ngram};
use crate::model::TagId;
use crate::text::{Atom, Symbol};

/// A node of the trie: a word, or the start of one. It is also a language model's token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct WordId(pub u32);

impl WordId {
    /// Three ids fit in a key.
    pub const BITS: u32 = 21;
    /// The empty word, which also stands for what lies beyond a piece.
    pub const ROOT: Self = Self(0);
    /// Neither a word nor the start of one. The ids of those lie above it.
    pub const UNKNOWN: Self = Self(ngram::UNSEEN);
    pub const LAST: Self = Self((1 << Self::BITS) - 1);

    #[inline]
    pub fn is_known(self) -> bool {
        self != Self::UNKNOWN
    }

    /// The key of this word with `tag`. Keys sort by word first.
    #[inline]
    pub fn with_tag(self, tag: TagId) -> u64 {
        u64::from(self.0) << u8::BITS | u64::from(tag.0)
    }

    /// The word in a key of [`Self::with_tag`], and its tag.
    #[cfg(feature = "cli")]
    pub fn split_tag(key: u64) -> (Self, TagId) {
        (Self((key >> u8::BITS) as u32), TagId(key as u8))
    }
}

/// The bits that a symbol takes in a key.
pub const SYMBOL_BITS: u32 = u16::BITS;

/// The key of the trie's branch from `word` by `symbol`.
#[inline]
pub fn branch(word: WordId, symbol: Symbol) -> u64 {
    u64::from(word.0) << SYMBOL_BITS | u64::from(symbol.0)
}

#[derive(Clone, Copy)]
pub struct Vocabulary<'a>(pub Table<'a>);

impl Vocabulary<'_> {
    /// The id of `word` with one more symbol.
    #[inline]
    pub fn step(&self, word: WordId, symbol: Symbol) -> WordId {
        if !word.is_known() {
            return WordId::UNKNOWN;
        }
        // A missing branch gives zero, and a crafted one anything.
        WordId(self.0.get(branch(word, symbol)).clamp(WordId::UNKNOWN.0, WordId::LAST.0))
    }

    #[inline]
    pub fn find(&self, word: &[Atom]) -> WordId {
        let mut id = WordId::ROOT;
        for atom in word {
            id = self.step(id, atom.symbol);
            if !id.is_known() {
                break;
            }
        }
        id
    }
}
