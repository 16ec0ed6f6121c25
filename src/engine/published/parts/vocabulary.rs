//! Ids for words, from a trie of their symbols that is kept in a table.

use std::collections::HashMap;

use crate::engine::names::Names;
use crate::learn::{Table, TableBuilder, ngram};
use crate::text::{Atom, Symbol};

/// Three ids fit in a key.
pub const WORD_BITS: u32 = 21;
const LAST_ID: u32 = (1 << WORD_BITS) - 1;
/// The empty word, which also stands for what lies beyond a piece.
pub const ROOT: u32 = 0;
/// Neither a word nor the start of one. The ids above it are, so that an id is also a language model's token.
pub const UNKNOWN: u32 = ngram::UNSEEN;
/// A listing spells no more of a word than its last so many atoms.
const LONGEST_SPELLING: usize = 64;

fn branch(word: u32, symbol: Symbol) -> u64 {
    u64::from(word) << 16 | u64::from(symbol.0)
}

#[derive(Clone, Copy)]
pub struct Vocabulary<'a>(pub Table<'a>);

impl Vocabulary<'_> {
    /// The id of `word` with one more symbol.
    #[inline]
    pub fn step(&self, word: u32, symbol: Symbol) -> u32 {
        if word == UNKNOWN { UNKNOWN } else { self.0.get(branch(word, symbol)).clamp(UNKNOWN, LAST_ID) }
    }

    #[inline]
    pub fn find(&self, word: &[Atom]) -> u32 {
        let known = |id, atom: &Atom| Some(self.step(id, atom.symbol)).filter(|&id| id != UNKNOWN);
        word.iter().try_fold(ROOT, known).unwrap_or(UNKNOWN)
    }
}

/// Gives an id to the word with these symbols, unless the ids have run out.
pub fn admit(table: &mut TableBuilder, symbols: impl Iterator<Item = Symbol>) -> u32 {
    symbols.fold(ROOT, |word, symbol| {
        let (found, new) = (Vocabulary(table.view()).step(word, symbol), UNKNOWN + 1 + table.len() as u32);
        if found != UNKNOWN || word == UNKNOWN || new > LAST_ID {
            return found;
        }
        table.insert(branch(word, symbol), new);
        new
    })
}

pub fn symbols(word: &[Atom]) -> impl Iterator<Item = Symbol> {
    word.iter().map(|atom| atom.symbol)
}

/// Spells out the values of features, for a listing.
pub struct Speller<'a> {
    pub names: &'a Names,
    branches: HashMap<u32, u64>,
}

impl<'a> Speller<'a> {
    /// `vocabulary` may be empty, for features with no words.
    pub fn new(names: &'a Names, vocabulary: Table) -> Self {
        Self { names, branches: vocabulary.entries().map(|(branch, word)| (word, branch)).collect() }
    }

    pub fn symbol(&self, symbol: u64) -> String {
        self.names.symbol(usize::from(symbol as u16)).into()
    }

    /// Of the id in the low bits of `word`.
    pub fn word(&self, word: u64) -> String {
        let word = word as u32 & LAST_ID;
        if word <= UNKNOWN {
            return if word == UNKNOWN { "<unknown>".into() } else { self.symbol(Symbol::EDGE.0.into()) };
        }
        let path =
            std::iter::successors(self.branches.get(&word), |&branch| self.branches.get(&((branch >> 16) as u32)));
        Vec::from_iter(path.take(LONGEST_SPELLING)).into_iter().rev().map(|&branch| self.symbol(branch)).collect()
    }
}
