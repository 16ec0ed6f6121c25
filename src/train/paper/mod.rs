//! Training with the paper's templates: the characters' categories, and a vocabulary that grows with the weights.

mod perfect_hash;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use crate::engine::Example;
use crate::engine::beam::early_update::Trainable;
use crate::engine::beam::{Action, ROWS, boundary};
use crate::engine::paper::key::WORD_BITS;
use crate::engine::paper::tables::{self, END_OF_CATEGORY, Tables};
use crate::engine::paper::templates::{NO_WORD, Templates, UNSEEN, vocabulary_key};
use crate::learn::{Table, TableBuilder, Weight, pack_rows};
use crate::model::Writer;
use crate::simd::chunks_for;
use crate::text::Atom;
use perfect_hash::OwnedPerfectHash;

/// Once the ids run out, all further words share the last.
const LAST_WORD: u32 = (1 << WORD_BITS) - 1;
/// The category of a character that had no tag. The edge comes first and has none, so it is this one.
const EMPTY_CATEGORY: u16 = 0;

pub struct PaperTrainer {
    /// A trie of every word with weights, wrong words included: their negative weights matter too.
    vocabulary: TableBuilder,
    /// By symbol.
    categories: Vec<u16>,
    /// Each category's tags, and then [`END_OF_CATEGORY`].
    category_tags: Vec<u8>,
    tags: usize,
}

impl PaperTrainer {
    pub fn new(examples: &[Example], symbols: usize, tags: usize) -> Self {
        let mut tags_by_symbol = vec![BTreeSet::new(); symbols];
        for (word, tag) in examples.iter().flat_map(Example::tokens) {
            for atom in word {
                tags_by_symbol[usize::from(atom.symbol.0)].insert(tag.0);
            }
        }
        let mut ids = BTreeMap::new();
        let mut categories = Vec::new();
        let mut category_tags = Vec::new();
        for tag_set in &tags_by_symbol {
            if !ids.contains_key(tag_set) {
                ids.insert(tag_set, ids.len() as u16);
                category_tags.extend(tag_set);
                category_tags.push(END_OF_CATEGORY);
            }
            categories.push(ids[tag_set]);
        }
        Self { vocabulary: TableBuilder::default(), categories, category_tags, tags }
    }

    /// Goes on from `model`, whose symbols and tags are the first of these.
    pub fn adapting(model: &Tables, symbols: usize, tags: usize) -> Self {
        let mut categories = model.categories.to_vec();
        categories.resize(symbols, EMPTY_CATEGORY);
        let vocabulary = TableBuilder::copy(Table(&model.vocabulary));
        Self { vocabulary, categories, category_tags: model.category_tags.to_vec(), tags }
    }

    /// Writes a model's sections, with these sorted weights.
    pub fn write(&self, weights: &[Weight], writer: &mut Writer) {
        let (handles, rows) = pack_rows(weights, chunks_for(self.tags));
        let handles = OwnedPerfectHash::build(&handles);
        writer.required(ROWS, &rows);
        writer.required(tables::PILOTS, &handles.pilots);
        writer.required(tables::FINGERPRINTS, &handles.fingerprints);
        writer.required(tables::HANDLES, &handles.slots);
        writer.required(tables::VOCABULARY, self.vocabulary.view().0);
        writer.required(tables::CATEGORIES, &self.categories);
        writer.optional(tables::CATEGORY_TAGS, &self.category_tags);
    }
}

impl Trainable for PaperTrainer {
    type Features<'a> = Templates<'a>;

    fn features<'a>(&'a self, atoms: &'a [Atom]) -> Templates<'a> {
        Templates {
            atoms,
            vocabulary: self.vocabulary.view(),
            categories: &self.categories,
            boundary: boundary(self.tags),
            // Training has no hints to scale.
            scale: 0,
        }
    }

    fn add_words(&mut self, atoms: &[Atom], first: usize, actions: &[Action], mut word: u32) {
        for (atom, &action) in atoms[first..].iter().zip(actions) {
            let rest = if action == Action::Append { word } else { NO_WORD };
            let key = vocabulary_key(rest, atom.symbol);
            word = self.vocabulary.view().get(key);
            if word == NO_WORD {
                word = (UNSEEN + 1 + self.vocabulary.len() as u32).min(LAST_WORD);
                self.vocabulary.insert(key, word);
            }
        }
    }
}
