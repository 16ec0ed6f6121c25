//! Learns how often the words of an analysis are right, at each width of the beam.

use super::folds::{Fold, FoldExample};
use super::hyperparameters::Hyperparameters;
use super::reranker::{Reranker, RerankerTrainer};
use crate::engine::fast::analyser::Analyser;
use crate::engine::fast::confidence::instances;
use crate::engine::fast::draft::by_positions;
use crate::engine::fast::pruning::FULL_BEAM;
use crate::engine::fast::reranker::Instance;
use crate::engine::{Example, Scratch};
use crate::learn::AdaGrad;

const ADAGRAD: AdaGrad = AdaGrad { rate: 0.1, prior: 1.0, dropout: 0 };
/// It has few weights, so of a larger corpus it takes a sample.
const MOST_ATOMS: usize = 2_000_000;

/// `analyser` gives the classifiers that never saw a fold of `gold`. Its search never saw the examples from the index
/// `first_held_out` on, so those take each width in turn. The others are not searched.
pub fn train<'a>(
    before: &Reranker,
    gold: &[Example],
    first_held_out: usize,
    analyser: impl Fn(Fold) -> Analyser<'a>,
    hyperparameters: Hyperparameters,
) -> Reranker {
    let mut trainer = RerankerTrainer::default();
    let scratch = &mut Scratch::default();
    let mut words = Vec::new();
    // No example is shown twice, or its words would be learned by heart.
    let mut beams = (0..=FULL_BEAM.ilog2()).map(|width| 1 << width).cycle();
    let atoms: usize = gold.iter().map(|example| example.atoms.len()).sum();
    for (index, example) in FoldExample::all(gold).enumerate().step_by(1 + atoms / MOST_ATOMS) {
        let beam = beams.next().filter(|_| index >= first_held_out).unwrap_or(1);
        let analyser = analyser(example.fold).with_beam(beam);
        analyser.decode(example.atoms, scratch, &mut words);
        let instances = instances(&analyser, example.atoms, &words, scratch);
        for (instance, (positions, tag)) in instances.zip(by_positions(&words)) {
            let is_right = example.tag(positions) == Some(tag);
            trainer.add(&instance, instance.score(&before.table), is_right, example.origin());
        }
    }
    let adagrad = AdaGrad { prior: ADAGRAD.prior + hyperparameters.priors.confidence, ..ADAGRAD };
    trainer.train(before, None, adagrad, hyperparameters)
}
