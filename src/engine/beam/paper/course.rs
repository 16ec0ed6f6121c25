//! Training with the paper's templates: the characters' categories, and a vocabulary that grows with the weights.

use std::collections::{BTreeMap, BTreeSet};

use super::compiled::{CATEGORIES, CATEGORY_TAGS, Compiled, FINGERPRINTS, HANDLES, PILOTS, VOCABULARY};
use super::handles;
use super::key::WORD_BITS;
use super::templates::{NO_WORD, Templates, UNSEEN, edge};
use crate::engine::Example;
use crate::engine::beam::ROWS;
use crate::engine::beam::hypothesis::{Action, boundary};
use crate::engine::beam::update::Course;
use crate::learn::{Table, TableBuilder, Weight, pack_rows};
use crate::model::Writer;
use crate::text::Atom;

pub struct PaperCourse {
    /// A trie of every word with weights, wrong words included: their negative weights matter too.
    vocabulary: TableBuilder,
    categories: Vec<u16>,
    /// Each category's tags, ended by 255.
    category_tags: Vec<u8>,
    tags: usize,
}

impl PaperCourse {
    pub fn new(examples: &[Example], symbols: usize, tags: usize) -> Self {
        let mut seen = vec![BTreeSet::new(); symbols];
        for (word, tag) in examples.iter().flat_map(Example::tokens) {
            word.iter().for_each(|atom| _ = seen[usize::from(atom.symbol.0)].insert(tag.0));
        }
        // The edge comes first and has no tags, so category 0 is the empty set.
        let (mut ids, mut category_tags) = (BTreeMap::new(), Vec::new());
        let categories = seen.iter().map(|tags| {
            let next = ids.len() as u16;
            *ids.entry(tags).or_insert_with(|| {
                category_tags.extend(tags.iter().chain(&[u8::MAX]));
                next
            })
        });
        Self { vocabulary: TableBuilder::default(), categories: categories.collect(), category_tags, tags }
    }

    /// Goes on from `model`, whose symbols and tags are the first of these. New symbols have no category.
    pub fn adapting(model: &Compiled, symbols: usize, tags: usize) -> Self {
        let (vocabulary, mut categories) = (TableBuilder::copy(Table(&model.vocabulary)), model.categories.to_vec());
        categories.resize(symbols, 0);
        Self { vocabulary, categories, category_tags: model.category_tags.to_vec(), tags }
    }
}

impl Course for PaperCourse {
    type Features<'a> = Templates<'a>;

    fn admit(&mut self, atoms: &[Atom], from: usize, actions: &[Action], mut word: u32) {
        for (atom, &action) in atoms[from..].iter().zip(actions) {
            let edge = edge(if action == Action::Append { word } else { NO_WORD }, atom.symbol);
            word = self.vocabulary.view().get(edge);
            if word == 0 {
                word = (UNSEEN + 1 + self.vocabulary.len() as u32).min((1 << WORD_BITS) - 1);
                self.vocabulary.insert(edge, word);
            }
        }
    }

    fn features<'a>(&'a self, atoms: &'a [Atom]) -> Templates<'a> {
        // Training has no hints to scale.
        let (vocabulary, categories) = (self.vocabulary.view(), &self.categories);
        Templates { atoms, vocabulary, categories, boundary: boundary(self.tags), scale: 0 }
    }

    fn compile(&self, weights: &[Weight], chunks: usize, writer: &mut Writer) {
        let (handles, rows) = pack_rows(weights, chunks);
        writer.required(ROWS, &rows);
        let (pilots, fingerprints, slots) = handles::build(&handles);
        writer.required(PILOTS, &pilots);
        writer.required(FINGERPRINTS, &fingerprints);
        writer.required(HANDLES, &slots);
        writer.required(VOCABULARY, self.vocabulary.view().0);
        writer.required(CATEGORIES, &self.categories);
        writer.optional(CATEGORY_TAGS, &self.category_tags);
    }
}
