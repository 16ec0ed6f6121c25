//! Writes a trained `fast` model's sections.

use super::cross_validation::FoldModel;
use super::lexicon::MAX_CLASSES;
use super::reranker::Reranker;
use super::search_weights::PackedSearchWeights;
use super::trie::OwnedTrie;
use crate::engine::fast::tables::{self, SEARCH, TAG_CLASSIFIER};
use crate::engine::fast::word_class::Profile;
use crate::model::{TableUse, Writer};

pub struct Sections<'a> {
    /// How many symbols there are.
    pub symbols: usize,
    pub profiles: &'a [Profile],
    pub trie: &'a OwnedTrie,
    pub classifiers: &'a FoldModel,
    pub search: PackedSearchWeights,
    pub confidence: &'a Reranker,
}

impl Sections<'_> {
    /// Those with the longest windows come first, so that the file itself is long enough to hold them.
    pub fn write(&self, writer: &mut Writer) {
        let Self { symbols, profiles, trie, classifiers, .. } = *self;
        writer.required(tables::BUCKET_BASES, &trie.bucket_bases[..symbols]);

        let tag_classifier = &classifiers.tag_classifier;
        writer.required(TAG_CLASSIFIER.rows, tag_classifier.used_rows());
        writer.required(TAG_CLASSIFIER.words, &tag_classifier.view().words[..profiles.len()]);
        writer.required(TAG_CLASSIFIER.symbols, &tag_classifier.view().symbols[..symbols]);
        writer.required(TAG_CLASSIFIER.contexts, tag_classifier.used_contexts());

        let PackedSearchWeights { indexed: search, tag_free_weights, pilots, conjunctions } = &self.search;
        writer.required(SEARCH.rows, search.used_rows());
        writer.required(SEARCH.symbols, &search.view().symbols[..symbols]);
        writer.required(SEARCH.words, &search.view().words[..profiles.len()]);
        writer.required(SEARCH.contexts, search.used_contexts());
        writer.required(tables::TAG_FREE_WEIGHTS, tag_free_weights);
        writer.required(tables::PILOTS, pilots);
        writer.required(tables::CONJUNCTIONS, conjunctions);

        writer.required(tables::PROFILES, profiles);
        writer.required(tables::SHAPE_WEIGHTS, &classifiers.boundary_classifier.shapes[..]);
        let rerankers = [
            (tables::BOUNDARY_RERANKER, &classifiers.boundary_reranker),
            (tables::TAG_RERANKER, &classifiers.tag_reranker),
            (tables::CONFIDENCE, self.confidence),
        ];
        for (sections, reranker) in &rerankers {
            writer.required(sections.table, &reranker.table[..]);
        }
        writer.required(tables::TRIE, &trie.nodes);
        for (sections, reranker) in &rerankers {
            writer.required(sections.keys, &reranker.used_keys());
        }
        writer.required(tables::CLASS_WEIGHTS, &classifiers.boundary_classifier.classes);
    }

    /// How full the tables are, where so many words were `crowded_out` of a class of their own.
    pub fn usage(&self, crowded_out: usize) -> Vec<TableUse> {
        let used = self.profiles.len();
        vec![
            TableUse { name: "word classes".into(), size: MAX_CLASSES, used, left_out: crowded_out },
            self.classifiers.boundary_reranker.usage("boundary reranker"),
            self.classifiers.tag_classifier.usage("tag classifier"),
            self.classifiers.tag_reranker.usage("tag reranker"),
            self.search.indexed.usage("search"),
            self.confidence.usage("confidence"),
        ]
    }
}
