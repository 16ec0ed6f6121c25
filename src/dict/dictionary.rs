//! The loaded dictionary, and the search for its entries in a piece.
//!
//! It is a stack of layers, of which the later override the earlier. Entries that are added make a new dictionary with
//! one more layer, so that threads can go on with the old one. Layers of similar sizes are merged (Bentley and Saxe,
//! 1980): there are then few to search, and each entry is copied only a few times.

use std::sync::Arc;

use super::keys::TextKeys;
use super::layer::{Layer, Search};
use super::rule::{Label, Part, Rule};
use super::trie::{MAX_RULES, Match, RULE_BITS};
use crate::error::Result;
use crate::text::{Alphabet, Piece};

/// Each layer has over so many times the entries of the next.
const GROWTH: usize = 8;

/// Reusable buffers that hold what was found in one piece.
#[derive(Default)]
pub struct Matches {
    /// Those that make words, by start and then by end.
    pub words: Vec<Match>,
    /// Those that force a split, in the same order.
    pub splits: Vec<Match>,
    /// Those that have given way to a word of the model's, in the same order.
    pub yielded: Vec<Match>,
    /// For each layer.
    keys: Vec<TextKeys>,
    search: Search,
    in_later_layer: Vec<Match>,
}

impl Matches {
    /// Forgets those that reach past the first `atoms` atoms.
    pub fn truncate(&mut self, atoms: usize) {
        if atoms < self.keys[0].atoms {
            self.words.retain(|found| usize::from(found.end) <= atoms);
            self.splits.retain(|found| usize::from(found.end) <= atoms);
        }
    }

    /// Whether an entry says that these atoms are not one word.
    pub fn is_split(&self, atoms: std::ops::Range<usize>) -> bool {
        let ends = |split: &Match| (split.range().start, split.range().end);
        self.splits.binary_search_by_key(&(atoms.start, atoms.end), ends).is_ok()
    }
}

/// The entries of all the files, folded for one model.
pub struct Dictionary {
    /// At least one. A match's rule has the index of its layer above [`RULE_BITS`].
    layers: Vec<Arc<Layer>>,
    /// Whether some rule is of each of these kinds.
    has_splits: bool,
    pub tags_characters: bool,
    pub has_phrases: bool,
}

impl Dictionary {
    /// The entries of `earlier` and then those of `layer`. `merge` makes one layer of two.
    pub(super) fn stacked(
        earlier: Option<&Self>,
        mut layer: Layer,
        merge: impl Fn(&Layer, &Layer) -> Result<Layer>,
    ) -> Result<Self> {
        let mut layers = earlier.map_or_else(Vec::new, |earlier| earlier.layers.clone());
        while let Some(below) = layers.pop_if(|below| below.trie.entry_count() <= GROWTH * layer.trie.entry_count()) {
            layer = merge(&below, &layer)?;
        }
        if layers.is_empty() || layer.trie.entry_count() > 0 {
            layers.push(Arc::new(layer));
        }
        Ok(Self {
            has_splits: layers.iter().any(|layer| layer.has_splits),
            tags_characters: layers.iter().any(|layer| layer.tags_characters),
            has_phrases: layers.iter().any(|layer| layer.has_phrases),
            layers,
        })
    }

    #[inline]
    fn rule(&self, found: Match) -> &Rule {
        &self.layers[(found.rule >> RULE_BITS) as usize].rules[found.rule as usize & MAX_RULES]
    }

    /// The words that an entry makes, if it makes any.
    #[inline]
    pub fn parts(&self, found: Match) -> &[Part] {
        self.rule(found).parts()
    }

    pub fn is_phrase(&self, found: Match) -> bool {
        self.parts(found).len() > 1
    }

    /// Whether some entry spans whitespace.
    #[cfg(feature = "cli")]
    pub fn has_spaces(&self) -> bool {
        self.layers.iter().any(|layer| layer.keys.has_spaces)
    }

    /// The tag for the atom `at` as a word by itself, if a one-character entry gives it one.
    #[inline]
    pub fn character_label(&self, matches: &Matches, at: usize) -> Option<Label> {
        let mut latest_first = self.layers.iter().zip(&matches.keys).rev();
        latest_first.find_map(|(layer, keys)| match layer.rules[layer.trie.rule_of_atom(keys.padded[at])? as usize] {
            Rule::Character(label) => Some(label),
            _ => None,
        })
    }

    /// Finds every entry in `piece`, which was read from `text`.
    pub fn find(&self, alphabet: &Alphabet, text: &str, piece: &Piece, matches: &mut Matches) {
        let Matches { words, splits, yielded, keys, search, in_later_layer } = matches;
        keys.resize_with(keys.len().max(self.layers.len()), TextKeys::default);
        self.layers[0].find(alphabet, text, piece, &mut keys[0], search, words);
        for (index, layer) in self.layers.iter().enumerate().skip(1) {
            layer.find(alphabet, text, piece, &mut keys[index], search, in_later_layer);
            if !in_later_layer.is_empty() {
                let layer_bits = (index as u32) << RULE_BITS;
                words.extend(in_later_layer.iter().map(|&found| Match { rule: layer_bits | found.rule, ..found }));
                self.keep_one_in_each_place(words);
            }
        }
        yielded.clear();
        splits.clear();
        if self.has_splits {
            splits.extend(words.extract_if(.., |found| self.parts(*found).is_empty()));
        }
    }

    /// Sorts matches of several layers by their places.
    fn keep_one_in_each_place(&self, matches: &mut Vec<Match>) {
        matches.sort_unstable_by_key(|found| (found.place(), found.rule));
        matches.dedup_by(|later, earlier| {
            let is_same = later.place() == earlier.place();
            if is_same && !self.rule(*earlier).outlasts(self.rule(*later)) {
                *earlier = *later;
            }
            is_same
        });
    }
}
