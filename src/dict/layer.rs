//! Entries that were loaded together, and the search for them in a piece.

use super::keys::{Keys, TextKeys};
use super::rule::Rule;
use super::trie::{Match, Trie, Walks};
use crate::simd::vectorized;
use crate::text::{Alphabet, Piece};

/// It never changes, so dictionaries can share it.
pub struct Layer {
    pub(super) keys: Keys,
    pub(super) trie: Trie,
    /// Few entries differ in anything but their text, so they share these.
    pub(super) rules: Vec<Rule>,
    /// Whether some rule is of each of these kinds.
    pub(super) has_splits: bool,
    pub(super) tags_characters: bool,
    pub(super) has_phrases: bool,
}

/// Buffers for [`Layer::find`].
#[derive(Default)]
pub struct Search {
    walks: Walks,
    /// All that was found, by length and then by start.
    by_length: Vec<Match>,
}

impl Layer {
    /// Replaces `found` with the entries in `piece`, by start and then by end, and `keys` with the piece's.
    pub(super) fn find(
        &self,
        alphabet: &Alphabet,
        text: &str,
        piece: &Piece,
        keys: &mut TextKeys,
        Search { walks, by_length }: &mut Search,
        found: &mut Vec<Match>,
    ) {
        by_length.clear();
        vectorized!(alphabet.vectors, simd => {
            self.keys.of_text(simd, alphabet, text, piece, keys);
            self.trie.find(simd, &keys.padded, walks, by_length);
        });
        // Of single atoms, only a run can be an entry that makes a word.
        for &start in &keys.spelled {
            let rule = self.trie.rule_of_atom(keys.padded[usize::from(start)]);
            let makes_word = |&rule: &u32| !self.rules[rule as usize].parts().is_empty();
            by_length.extend(rule.filter(makes_word).map(|rule| Match { start, end: start + 1, rule }));
        }
        sort_by_place(by_length, found);
    }
}

/// Replaces `sorted` with `matches`, by start and then by end. Most have two atoms, and those come first and in order.
fn sort_by_place(matches: &mut [Match], sorted: &mut Vec<Match>) {
    let (pairs, others) = matches.split_at_mut(matches.partition_point(|found| found.range().len() == 2));
    others.sort_unstable_by_key(|found| found.place());
    sorted.clear();
    let mut pairs = &*pairs;
    for other in &*others {
        let earlier = pairs.iter().take_while(|pair| pair.place() < other.place()).count();
        sorted.extend_from_slice(&pairs[..earlier]);
        sorted.push(*other);
        pairs = &pairs[earlier..];
    }
    sorted.extend_from_slice(pairs);
}
