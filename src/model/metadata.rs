//! What a model says about itself, stored as JSON. It holds no time and no path, so training is reproducible.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::container::Container;
use super::layout::common::METADATA;
use super::tag::MAX_TAGS;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Metadata {
    pub engine: String,
    pub engine_version: u32,
    pub features: String,
    /// How many units of weight make one perceptron update.
    pub scale: u8,
    pub search: SearchDefaults,
    pub corpus: CorpusInfo,
    pub licence: Option<String>,
    pub training: TrainingInfo,
    pub dev: Option<DevScores>,
    pub tags: Vec<TagInfo>,
    #[serde(default)]
    pub usual_tags: UsualTags,
}

/// The indices of the tags that the corpus most often gives a run of letters and a mark. Links and emoji take them.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct UsualTags {
    pub letters: Option<u8>,
    pub punctuation: Option<u8>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct SearchDefaults {
    /// Zero for an engine whose search is exact.
    pub beam: usize,
    /// Hypotheses further than this behind the best are dropped, in units of weight.
    pub margin: Option<u16>,
    /// Whether the search of a `fast` model learned from every atom. If not, it keeps to the close calls at any beam.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub every_atom: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct CorpusInfo {
    pub name: Option<String>,
    pub sentences: usize,
    pub words: usize,
    /// Beside those.
    #[serde(default)]
    pub silver_words: usize,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TrainingInfo {
    pub seed: u64,
    /// The epochs asked for.
    pub epochs: usize,
    /// The epoch that this model is.
    pub kept_epoch: usize,
    pub weights: usize,
    pub closed_tags: Vec<String>,
    /// How many words came from word lists and from raw text.
    #[serde(default)]
    pub listed_words: usize,
    /// The corpora of the models that this one was adapted from, the oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub adapted_from: Vec<CorpusInfo>,
    /// The parts of the engine that were left out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub without: Vec<String>,
    /// The options that only this engine has.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub options: BTreeMap<String, String>,
    /// What each stage of the engine scores by itself on the development set.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub stages: BTreeMap<String, DevScores>,
    /// The most tokens of a word in each band of frequency but the last.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub band_limits: Vec<u32>,
    /// The tables that can fill up.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tables: Vec<TableUse>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TableUse {
    pub name: String,
    pub size: usize,
    pub used: usize,
    /// How many entries were left out because the table could be no larger.
    pub left_out: usize,
}

/// F1, in percent.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct DevScores {
    pub segmentation: f64,
    /// `None` for a model or a development set with no tags.
    pub joint: Option<f64>,
}

impl fmt::Display for DevScores {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:.2} segmentation", self.segmentation)?;
        if let Some(joint) = self.joint {
            write!(out, " / {joint:.2} joint")?;
        }
        Ok(())
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct TagInfo {
    pub name: String,
    pub upos: Option<String>,
    pub meaning: Option<String>,
}

impl TagInfo {
    /// `X` is the universal tag for what has no other.
    pub fn upos_or_other(&self) -> &str {
        self.upos.as_deref().unwrap_or("X")
    }
}

impl Metadata {
    /// Takes over what still holds of the model that this one is adapted from. Its terms do, unless others are given.
    #[cfg(feature = "cli")]
    pub fn inherit(&mut self, parent: &Self) {
        self.training.adapted_from = parent.training.adapted_from.clone();
        self.training.adapted_from.push(parent.corpus.clone());
        self.training.listed_words = self.training.listed_words.saturating_add(parent.training.listed_words);
        if self.licence.is_none() {
            self.licence = parent.licence.clone();
        }
        self.usual_tags.letters = parent.usual_tags.letters.or(self.usual_tags.letters);
        self.usual_tags.punctuation = parent.usual_tags.punctuation.or(self.usual_tags.punctuation);
    }

    pub(super) fn read(container: &Container) -> Result<Self, String> {
        let damaged = |cause: String| format!("the model's metadata is damaged: {cause}");
        let json = container.section(METADATA)?;
        let metadata: Self = serde_json::from_slice(&json).map_err(|error| damaged(error.to_string()))?;
        metadata.check_tags().map_err(damaged)?;
        Ok(metadata)
    }

    fn check_tags(&self) -> Result<(), String> {
        let count = self.tags.len();
        if !(1..=MAX_TAGS).contains(&count) {
            return Err(format!("it has {count} tags"));
        }
        let usual = [self.usual_tags.letters, self.usual_tags.punctuation];
        if usual.into_iter().flatten().any(|tag| usize::from(tag) >= count) {
            return Err("a usual tag is out of range".into());
        }
        for tag in &self.tags {
            for name in tag.upos.iter().chain([&tag.name]) {
                // Whitespace in a tag would break the one-line-in, one-line-out promise.
                if name.is_empty() || name.contains(char::is_whitespace) {
                    return Err(format!("{name:?} is not a tag"));
                }
            }
        }
        Ok(())
    }
}
