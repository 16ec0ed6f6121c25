//! Loss-augmented decoding: finds the labels that most violate the margin, which is one for each wrong label.

use super::chain::{Chain, Label};
use super::samples::{Samples, Span};
use super::sparse::SparseWeights;

pub struct LossAugmentedDecoder {
    chain: Chain,
    scores: Vec<f32>,
    path: Vec<Label>,
}

impl LossAugmentedDecoder {
    pub fn new(chain: &Chain) -> Self {
        Self { chain: chain.clone(), scores: Vec::new(), path: Vec::new() }
    }

    /// `None` if the gold labels win.
    pub fn rival(&mut self, weights: &SparseWeights, samples: &Samples, span: &Span) -> Option<&[Label]> {
        let gold = &samples.gold[span.positions.clone()];
        self.chain.set_weights(|previous, row| weights.sum(&[previous], row));
        weights.score(samples, span.positions.clone(), &mut self.scores);
        for (row, &label) in self.scores.chunks_exact_mut(samples.labels).zip(gold) {
            row[usize::from(label)] -= 1.0;
        }
        self.chain.decode_span(span.previous.into(), span.closes, &mut self.scores, &mut self.path);
        (self.path != gold).then_some(&self.path)
    }
}
