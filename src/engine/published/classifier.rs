//! Templates with their weights: a score for each label at each position.

use super::fields::Position;
use super::templates::Templates;
use super::weights::{Rows, WeightSections, Weights};
use crate::learn::{Chain, Label, Ragged};
use crate::model::Container;

#[derive(Default)]
pub struct Buffers {
    keys: Ragged<u64>,
    /// A row for each position.
    pub scores: Vec<f32>,
    /// The label chosen for each position.
    pub path: Vec<Label>,
}

pub struct Classifier {
    pub templates: Templates,
    pub weights: Weights,
    pub labels: usize,
}

impl Classifier {
    pub fn read(
        sections: WeightSections,
        container: &Container,
        templates: Templates,
        labels: usize,
    ) -> Result<Self, String> {
        Ok(Self { templates, weights: Weights::read(sections, container)?, labels })
    }

    /// `chain` with this classifier's weights for the previous label.
    pub fn weighted(&self, mut chain: Chain) -> Chain {
        chain.set_weights(|previous, row| self.weights.view().add_feature(previous.into(), row));
        chain
    }

    /// Fills the buffers' scores.
    pub fn score(&self, positions: &[impl Position], buffers: &mut Buffers) {
        self.templates.extract(positions, &mut buffers.keys);
        self.sum_weights(buffers);
    }

    fn sum_weights(&self, Buffers { keys, scores, .. }: &mut Buffers) {
        let rows = self.weights.view();
        rows.locate(&mut keys.items);
        scores.clear();
        scores.resize(keys.len() * self.labels, 0.0);
        for (at, row) in scores.chunks_exact_mut(self.labels).enumerate() {
            for &place in keys.get(at) {
                rows.add(place as u32, row);
            }
        }
    }
}
