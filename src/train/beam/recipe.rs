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
    /// Whatever those of `search`, training takes at least this beam, and this margin.
    pub(super) training_beam: usize,
    pub(super) training_margin: Option<u16>,
    /// Whether a trial run comes first, after which only the strong features are trained again.
    pub(super) has_trial: bool,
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
                epochs: if is_large { 7 } else { 10 },
                rate: Rate { step: 1, limit: SEARCH_WEIGHT_LIMIT, patience: Some(2.0) },
                search: SearchDefaults { beam: if is_large { 4 } else { 8 }, margin: Some(14), every_atom: true },
                training_beam: 8,
                training_margin: Some(36),
                has_trial: true,
                method: Method {
                    costs: Costs { missed_cut: 24, false_cut: 24, wrong_tag: 26 },
                    dropout: 72,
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
                search: SearchDefaults { beam: 16, margin: None, every_atom: false },
                training_beam: 1,
                training_margin: None,
                has_trial: false,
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
        // The classifiers of `fast` learn most of what is new. The search of `paper` has all of it to do.
        let patience = if features == FeatureSet::Fast { 0.05 } else { 0.5 };
        Self {
            epochs: 2,
            rate: Rate { step: metadata.scale, patience: Some(patience), ..fresh.rate },
            search: metadata.search,
            has_trial: false,
            without: Ablation::named(&metadata.training.without),
            ..fresh
        }
    }
}
