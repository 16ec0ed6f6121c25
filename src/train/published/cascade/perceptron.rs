//! Trains the cascade's core perceptron: algorithm 1 of the paper, with averaged weights.

use crate::engine::published::cascade::perceptron::{WEIGHTS, templates};
use crate::engine::published::cascade::viterbi::{POSITIONS, SCHEME, Viterbi};
use crate::engine::published::spans::spans;
use crate::engine::{Ablation, Word};
use crate::learn::{Label, Ragged, Samples, SparseWeights};
use crate::model::Writer;
use crate::train::published::task::Task;
use crate::train::published::weights::{ONE_UPDATE, write_weights};

/// Returns the number of weights.
pub fn train(task: &Task, writer: &mut Writer) -> usize {
    let samples = samples(task);
    let mut weights = SparseWeights::default();
    let mut viterbi = Viterbi::default();
    let mut scores = Vec::new();
    let mut words = Vec::new();
    task.schedule.run(samples.sequences.len(), |_, order| {
        for &index in order {
            let sequence = &samples.sequences[index];
            weights.score(&samples, sequence.clone(), &mut scores);
            viterbi.decode(&scores, task.tags, &mut words);
            for (at, predicted) in sequence.clone().zip(labels(&words, task.tags)) {
                let gold = samples.gold[at];
                if predicted != gold {
                    for &feature in samples.features.get(at) {
                        weights.add(feature, gold, 1.0);
                        weights.add(feature, predicted, -1.0);
                    }
                }
            }
            weights.tick();
        }
    });
    write_weights(WEIGHTS, &weights.averages(&samples.index), ONE_UPDATE, writer)
}

/// They are empty if the perceptron is left out, so that it gets no weights.
fn samples(task: &Task) -> Samples {
    let mut samples = Samples::new(POSITIONS * task.tags);
    if task.uses(Ablation::Perceptron) {
        let templates = templates(task.uses(Ablation::LexicalTarget));
        let mut keys = Ragged::default();
        for example in task.examples {
            templates.extract(&example.atoms, &mut keys);
            samples.add(&keys, labels(&example.words, task.tags), [].into_iter());
        }
    }
    samples
}

/// The label of each atom of `words`.
pub fn labels(words: &[Word], tags: usize) -> impl Iterator<Item = Label> {
    spans(words).zip(words).flat_map(move |(span, word)| {
        SCHEME.labels(span.len()).map(move |position| position * tags as Label + Label::from(word.tag.0))
    })
}
