//! The loaded dictionary, and the search for its entries in a piece.

use super::keys::{Keys, TextKeys};
use super::trie::{Match, Trie, Walks};
use crate::simd::vectorized;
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

/// Reusable buffers that hold what was found in one piece.
#[derive(Default)]
pub struct Matches {
    /// Those that make words, by start and then by end.
    pub words: Vec<Match>,
    /// Those that force a split, in the same order.
    pub splits: Vec<Match>,
    keys: TextKeys,
    walks: Walks,
    /// All of them, by length and then by start.
    by_length: Vec<Match>,
}

impl Matches {
    /// Forgets those that reach past the first `atoms` atoms.
    pub fn truncate(&mut self, atoms: usize) {
        if atoms < self.keys.atoms {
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
    /// Whether some rule is of each of these kinds.
    pub(super) has_splits: bool,
    pub tags_characters: bool,
    pub has_phrases: bool,
    #[cfg(feature = "cli")]
    pub sources: Vec<Source>,
}

impl Dictionary {
    /// The words that an entry makes, if it makes any.
    #[inline]
    pub fn parts(&self, found: Match) -> &[Part] {
        match &self.rules[found.rule as usize] {
            Rule::Words(parts) => parts,
            Rule::Split | Rule::Character(_) => &[],
        }
    }

    pub fn is_phrase(&self, found: Match) -> bool {
        self.parts(found).len() > 1
    }

    /// Whether some entry spans whitespace.
    #[cfg(feature = "cli")]
    pub fn has_spaces(&self) -> bool {
        self.keys.has_spaces
    }

    /// The tag for the atom `at` as a word by itself, if a one-character entry gives it one.
    #[inline]
    pub fn character_label(&self, matches: &Matches, at: usize) -> Option<Label> {
        let rule = self.trie.rule_of_atom(matches.keys.padded[at])?;
        match self.rules[rule as usize] {
            Rule::Character(label) => Some(label),
            _ => None,
        }
    }

    /// Finds every entry in `piece`, which was read from `text`.
    pub fn find(&self, alphabet: &Alphabet, text: &str, piece: &Piece, matches: &mut Matches) {
        let Matches { words, splits, keys, walks, by_length } = matches;
        by_length.clear();
        vectorized!(alphabet.vectors, simd => {
            self.keys.of_text(simd, alphabet, text, piece, keys);
            self.trie.find(simd, &keys.padded, walks, by_length);
        });
        // Of single atoms, only a run can be an entry that makes a word.
        for &start in &keys.spelled {
            let rule = self.trie.rule_of_atom(keys.padded[usize::from(start)]);
            let found = rule.map(|rule| Match { start, end: start + 1, rule });
            by_length.extend(found.filter(|&found| !self.parts(found).is_empty()));
        }
        sort_by_place(by_length, words);
        splits.clear();
        if self.has_splits {
            splits.extend(words.extract_if(.., |found| self.parts(*found).is_empty()));
        }
    }
}

/// Replaces `sorted` with `matches`, by start and then by end. Most have two atoms, and those come first and in order.
fn sort_by_place(matches: &mut [Match], sorted: &mut Vec<Match>) {
    let place = |found: &Match| u32::from(found.start) << u16::BITS | u32::from(found.end);
    let (pairs, others) = matches.split_at_mut(matches.partition_point(|found| found.range().len() == 2));
    others.sort_unstable_by_key(place);
    sorted.clear();
    let mut pairs = &*pairs;
    for other in &*others {
        let earlier = pairs.iter().take_while(|pair| place(pair) < place(other)).count();
        sorted.extend_from_slice(&pairs[..earlier]);
        sorted.push(*other);
        pairs = &pairs[earlier..];
    }
    sorted.extend_from_slice(pairs);
}
