//! Templates with their weights: a score for each label at each position.

use super::templates::{Position, Templates};
use super::vocabulary::Speller;
use super::weights::{Rows, Sections, Weights};
use crate::engine::ListedWeight;
use crate::learn::{Chain, Label, Ragged};
use crate::model::Container;

#[derive(Default)]
pub struct Buffers {
    keys: Ragged<u64>,
    /// A row for each position.
    pub scores: Vec<f32>,
    pub path: Vec<Label>,
}

pub struct Classifier {
    /// For listings.
    name: &'static str,
    templates: Templates,
    weights: Weights,
    labels: usize,
}

impl Classifier {
    pub fn read(
        sections: Sections,
        container: &Container,
        templates: Templates,
        labels: usize,
    ) -> Result<Self, String> {
        let name = sections[0].trim_end_matches(".features");
        Ok(Self { name, templates, weights: Weights::read(sections, container)?, labels })
    }

    /// `chain` with this classifier's weights for the previous label.
    pub fn weighed(&self, mut chain: Chain) -> Chain {
        chain.weigh(|previous, row| self.weights.view().add_feature(previous.into(), row));
        chain
    }

    /// Fills the buffers' scores.
    pub fn score(&self, positions: &[impl Position], Buffers { keys, scores, .. }: &mut Buffers) {
        let weights = self.weights.view();
        self.templates.extract(positions, keys);
        weights.locate(&mut keys.items);
        scores.clear();
        scores.resize(positions.len() * self.labels, 0.0);
        for (at, row) in scores.chunks_exact_mut(self.labels).enumerate() {
            keys.get(at).iter().for_each(|&place| weights.add(place as u32, row));
        }
    }

    /// Adds every weight to `listed`. `label` spells a label.
    pub fn list(&self, speller: &Speller, label: impl Fn(usize) -> String, listed: &mut Vec<ListedWeight>) {
        listed.extend(self.weights.entries(self.labels).map(|(key, index, weight)| {
            let previous = || if key < self.labels as u64 { label(key as usize) } else { speller.symbol(0) };
            let (template, values) = self.templates.describe(key, speller).unwrap_or_else(|| ("label-1", previous()));
            ListedWeight::new(format!("{}: {template}", self.name), values, Some(label(index)), weight)
        }));
    }
}
