//! The settings for training the search. They were tuned on the development sets.

use crate::engine::beam::early_update::{Costs, Method};
use crate::engine::{Ablation, FeatureSet};
use crate::learn::Rate;
use crate::model::{Metadata, SearchDefaults, TagId};
use crate::train::fast::SEARCH_WEIGHT_LIMIT;

/// A smaller corpus makes a small model, which is fast as it is and has no accuracy to spare.
const LARGE_CORPUS_WORDS: usize = 500_000;

#[derive(Clone, Debug)]
pub struct Recipe {
    pub features: FeatureSet,
    pub epochs: usize,
    pub rate: Rate,
    pub search: SearchDefaults,
    /// In place of the margin of `search`.
    pub(super) training_margin: Option<u16>,
    pub(super) method: Method,
    /// Overrides the closed tags that the counts suggest, and turns the dictionaries on for `fast`.
    pub closed_tags: Option<Vec<TagId>>,
    /// For `paper` alone.
    pub without: Vec<Ablation>,
}

impl Recipe {
    /// For training from nothing, on a corpus of so many words.
    pub fn fresh(features: FeatureSet, words: usize) -> Self {
        let is_large = words >= LARGE_CORPUS_WORDS;
        match features {
            FeatureSet::Fast => Self {
                features,
                epochs: if is_large { 3 } else { 10 },
                rate: Rate { step: 1, limit: SEARCH_WEIGHT_LIMIT, patience: Some(3.0) },
                search: SearchDefaults { beam: if is_large { 4 } else { 8 }, margin: Some(16) },
                // Wider, since the costs lift wrong actions in training.
                training_margin: Some(32),
                method: Method {
                    costs: Costs { missed_cut: 16, false_cut: 16, wrong_tag: 10 },
                    dropout: 26,
                    resume: true,
                    search_to_end: false,
                },
                closed_tags: None,
                without: Vec::new(),
            },
            FeatureSet::Paper => Self {
                features,
                epochs: 15,
                rate: Rate { step: 4, limit: i8::MAX, patience: None },
                search: SearchDefaults { beam: 16, margin: None },
                training_margin: None,
                method: Method::default(),
                closed_tags: None,
                without: Vec::new(),
            },
        }
    }

    /// For adapting the beam engine's model with this `metadata`.
    pub fn adapting(metadata: &Metadata) -> Self {
        let features = FeatureSet::named(&metadata.features).unwrap_or_default();
        let fresh = Self::fresh(features, 0);
        // The search of `fast` only breaks ties, and has little to learn. That of `paper` has all of it to do.
        let patience = if features == FeatureSet::Fast { 0.05 } else { 0.5 };
        Self {
            epochs: 2,
            rate: Rate { step: metadata.scale, patience: Some(patience), ..fresh.rate },
            search: metadata.search,
            without: Ablation::named(&metadata.training.without),
            ..fresh
        }
    }
}
