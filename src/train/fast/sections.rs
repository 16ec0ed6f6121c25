//! Writes a trained `fast` model's sections.

use std::cmp::Reverse;

use super::cross_validation::FoldModel;
use super::indexed::OwnedIndexedWeights;
use super::lexicon::MAX_CLASSES;
use super::reranker::Reranker;
use super::trie::OwnedTrie;
use crate::engine::fast::indexed::Feature;
use crate::engine::fast::search_features::{CONTEXT_STARTS, WORD_SLOTS};
use crate::engine::fast::tables::{self, SEARCH, TAG_CLASSIFIER};
use crate::engine::fast::word_class::Profile;
use crate::learn::{FREE_LANE, Weight};
use crate::model::{TableUse, Writer};
use crate::simd::chunks_for;

/// A weight of the search and its feature's tag-free weight must fit in one byte together.
pub const SEARCH_WEIGHT_LIMIT: i8 = i8::MAX / 2;

pub struct Sections<'a> {
    /// How many symbols and tags there are.
    pub symbols: usize,
    pub tags: usize,
    pub profiles: &'a [Profile],
    pub trie: &'a OwnedTrie,
    pub classifiers: &'a FoldModel,
    /// Sorted.
    pub search_weights: &'a [Weight],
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

        let (search, tag_free_weights) = pack_search_weights(self.search_weights, self.tags);
        writer.required(SEARCH.rows, search.used_rows());
        writer.required(SEARCH.symbols, &search.view().symbols[..symbols]);
        writer.required(SEARCH.words, &search.view().words[..profiles.len()]);
        writer.required(SEARCH.contexts, search.used_contexts());
        writer.required(tables::TAG_FREE_WEIGHTS, &tag_free_weights);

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
            pack_search_weights(self.search_weights, self.tags).0.usage("search"),
            self.confidence.usage("confidence"),
        ]
    }
}

/// Also returns each row's tag-free weight, which is added to all its lanes.
fn pack_search_weights(weights: &[Weight], tags: usize) -> (OwnedIndexedWeights<WORD_SLOTS>, Vec<i8>) {
    // The heaviest rows are the hot ones, which then share pages. Once the indices run out, the lightest are lost.
    let heaviness =
        |weights: &[Weight]| weights.iter().map(|weight| u32::from(weight.value.unsigned_abs())).sum::<u32>();
    let mut by_feature = Vec::from_iter(weights.chunk_by(|a, b| a.key == b.key));
    by_feature.sort_by_cached_key(|weights| Reverse(heaviness(weights)));

    let mut packed = OwnedIndexedWeights::new(CONTEXT_STARTS, chunks_for(tags));
    let mut tag_free_weights = vec![0];
    for weights in by_feature {
        let tag_free = weights.iter().find(|weight| weight.lane == FREE_LANE).map_or(0, |weight| weight.value);
        // The boundary has a lane too.
        let mut lanes = vec![tag_free; tags + 1];
        for weight in weights.iter().filter(|weight| weight.lane != FREE_LANE) {
            lanes[usize::from(weight.lane)] += weight.value;
        }
        let Some(row) = packed.add_row(&lanes) else { continue };
        packed.set_row(Feature::from_key(weights[0].key), row);
        tag_free_weights.push(tag_free);
    }
    (packed, tag_free_weights)
}
