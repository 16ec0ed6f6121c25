//! The features of the outer model, the paper's outside-layer linear model (section 4): one for each sub-model's score.

use std::ops::{Index, IndexMut};

use bytemuck::{Pod, Zeroable};
use strum::{EnumCount, IntoStaticStr, VariantArray};

use super::counted::{CountedModels, TagLm, WordLm, tag_token};
use super::lattice::Edge;
use crate::engine::published::scale::Updates;
use crate::learn::ngram::EDGE;

/// Holds the weights.
pub const SECTION: &str = "cascade.outer";

/// ln P(tag | word) for a pair that training never saw.
const LABELLING_FLOOR: f32 = -6.0;
/// ln P(word | tag) for such a pair.
const GENERATING_FLOOR: f32 = -12.0;

/// In the order of their stored weights. The perceptron's score is in updates, and the probabilities are in nats.
#[derive(Clone, Copy, PartialEq, Eq, EnumCount, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Feature {
    Perceptron,
    WordLm,
    TagLm,
    Labelling,
    Generating,
    WordCount,
}

/// An outer weight as a model file holds it, in 1,024ths.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct StoredWeight(pub i32);

impl StoredWeight {
    const ONE: f32 = 1024.0;
}

/// A value or a weight for each feature.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct FeatureVector(pub [f32; Feature::COUNT]);

impl FeatureVector {
    pub fn from_stored(weights: [StoredWeight; Feature::COUNT]) -> Self {
        Self(weights.map(|weight| weight.0 as f32 / StoredWeight::ONE))
    }

    #[cfg(feature = "cli")]
    pub fn to_stored(self) -> [StoredWeight; Feature::COUNT] {
        self.0.map(|weight| StoredWeight((weight * StoredWeight::ONE).round() as i32))
    }

    #[inline]
    pub fn dot(&self, weights: &Self) -> f32 {
        self.0.iter().zip(&weights.0).map(|(value, weight)| value * weight).sum()
    }
}

impl Index<Feature> for FeatureVector {
    type Output = f32;

    #[inline]
    fn index(&self, feature: Feature) -> &f32 {
        &self.0[feature as usize]
    }
}

impl IndexMut<Feature> for FeatureVector {
    #[inline]
    fn index_mut(&mut self, feature: Feature) -> &mut f32 {
        &mut self.0[feature as usize]
    }
}

/// All that later features can see of an analysis: the history of each language model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct History {
    words: u64,
    tags: u64,
}

impl History {
    pub fn start() -> Self {
        Self { words: WordLm::ORDER.start(), tags: TagLm::ORDER.start() }
    }

    /// The features of adding `edge` to an analysis with this history, and the history then.
    #[inline]
    pub fn extend(self, edge: &Edge, ends_text: bool, models: &CountedModels) -> (FeatureVector, Self) {
        let word = edge.word.0;
        let tag = tag_token(edge.tag);
        let next = Self { words: WordLm::ORDER.after(self.words, word), tags: TagLm::ORDER.after(self.tags, tag) };

        let mut features = FeatureVector::default();
        features[Feature::Perceptron] = Updates::from_score(edge.score).0;
        features[Feature::WordLm] = models.word_lm.log_probability(self.words, word);
        features[Feature::TagLm] = models.tag_lm.log_probability(self.tags, tag);
        if ends_text {
            features[Feature::WordLm] += models.word_lm.log_probability(next.words, EDGE);
            features[Feature::TagLm] += models.tag_lm.log_probability(next.tags, EDGE);
        }
        let costs = edge.co_occurrence;
        features[Feature::Labelling] = costs.map_or(LABELLING_FLOOR, |costs| costs.labelling.log_probability());
        features[Feature::Generating] = costs.map_or(GENERATING_FLOOR, |costs| costs.generating.log_probability());
        features[Feature::WordCount] = 1.0;
        (features, next)
    }
}
