//! The loaded dictionary, and the search for its entries in a piece.

use super::keys::{Key, Keys};
use super::trie::{Trie, Walk};
use crate::text::{Alphabet, Piece};

/// An index into the model's tags, followed by those that only the dictionaries have.
pub type Label = u16;

/// One word of an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub atoms: u16,
    pub label: Option<Label>,
}

/// What an entry asks for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// Its atoms make these words: one, unless the entry is a phrase.
    Words(Box<[Part]>),
    /// Its atoms are not one word.
    Split,
    /// Where this character is a word by itself, it has this tag.
    Character(Label),
}

/// An entry, found at the atoms `start..end`.
#[derive(Clone, Copy, Debug)]
pub struct Match {
    pub start: u16,
    pub end: u16,
    rule: u32,
}

impl Match {
    pub fn range(self) -> std::ops::Range<usize> {
        self.start.into()..self.end.into()
    }
}

/// Reusable buffers that hold what was found in one piece.
#[derive(Default)]
pub struct Matches {
    /// Those that make words, by start and then by end.
    pub words: Vec<Match>,
    /// Those that force a split, in the same order.
    pub splits: Vec<Match>,
    keys: Vec<Key>,
    folded: String,
    walks: Vec<Walk>,
}

impl Matches {
    /// Forgets those that reach past the first `atoms` atoms.
    pub fn truncate(&mut self, atoms: usize) {
        if atoms < self.keys.len() {
            self.words.retain(|found| usize::from(found.end) <= atoms);
            self.splits.retain(|found| usize::from(found.end) <= atoms);
        }
    }
}

/// A file that was read.
#[cfg(feature = "cli")]
pub struct Source {
    pub name: String,
    /// Of its decoded text.
    pub checksum: u32,
}

/// The entries of all the files, folded for one model.
pub struct Dictionary {
    pub(super) keys: Keys,
    pub(super) trie: Trie,
    /// Few entries differ in anything but their text, so they share these.
    pub(super) rules: Vec<Rule>,
    #[cfg(feature = "cli")]
    pub sources: Vec<Source>,
    /// Some entry spans whitespace.
    #[cfg(feature = "cli")]
    pub has_spaces: bool,
}

impl Dictionary {
    /// The words that an entry makes, if it makes any.
    pub fn parts(&self, found: Match) -> &[Part] {
        match &self.rules[found.rule as usize] {
            Rule::Words(parts) => parts,
            Rule::Split | Rule::Character(_) => &[],
        }
    }

    pub fn is_phrase(&self, found: Match) -> bool {
        self.parts(found).len() > 1
    }

    pub fn tags_characters(&self) -> bool {
        self.trie.tags_characters
    }

    /// The tag for the atom `at` as a word by itself, if a one-character entry gives it one.
    pub fn character_label(&self, matches: &Matches, at: usize) -> Option<Label> {
        let rule = self.trie.rule_of_atom(matches.keys[at])?;
        match self.rules[rule as usize] {
            Rule::Character(label) => Some(label),
            _ => None,
        }
    }

    /// Finds every entry in `piece`, which was read from `text`.
    pub fn find(&self, alphabet: &Alphabet, text: &str, piece: &Piece, matches: &mut Matches) {
        let Matches { words, splits, keys, folded, walks } = matches;
        words.clear();
        splits.clear();
        self.keys.of_text(alphabet, text, piece, folded, keys);
        self.trie.find(keys, walks, |start, end, rule| {
            let found = Match { start: start as u16, end: end as u16, rule };
            match self.rules[rule as usize] {
                Rule::Words(_) => words.push(found),
                Rule::Split => splits.push(found),
                Rule::Character(_) => {}
            }
        });
        for found in [words, splits] {
            // By start and then by end, in one comparison.
            found.sort_unstable_by_key(|found| u32::from(found.start) << 16 | u32::from(found.end));
        }
    }
}
