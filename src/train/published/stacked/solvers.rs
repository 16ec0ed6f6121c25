//! Trains the stacked engine's three coarse-grained solvers (section 3.2 of the paper).

use super::word_based;
use crate::engine::Example;
use crate::engine::published::stacked::labels::IobLabels;
use crate::engine::published::stacked::solvers::{
    CHARACTER_BASED, CHARACTER_BASED_SCHEME, IDIOMS, LOCAL, character_based_templates, local_templates,
};
use crate::learn::{Ragged, Samples, Schedule, passive_aggressive, svm};
use crate::model::Writer;
use crate::train::published::segmenter;
use crate::train::published::vocabulary::VocabularyBuilder;
use crate::train::published::weights::{ONE_MARGIN, write_weights};

/// Of the local classifier.
const SVM_C: f32 = 0.25;

/// Returns the number of weights.
pub fn train(
    examples: &[&Example],
    tags: usize,
    schedule: Schedule,
    idioms: &VocabularyBuilder,
    writer: &mut Writer,
) -> usize {
    idioms.write(IDIOMS, writer);
    let mut weights = word_based::train(examples, schedule, writer);
    weights += train_character_based(examples, schedule, writer);
    weights += train_local(examples, IobLabels { tags }, schedule, writer);
    weights
}

fn train_character_based(examples: &[&Example], schedule: Schedule, writer: &mut Writer) -> usize {
    let samples = segmenter::samples(CHARACTER_BASED_SCHEME, &character_based_templates(), examples);
    let learned = passive_aggressive::train(&samples, &CHARACTER_BASED_SCHEME.chain(), schedule);
    write_weights(CHARACTER_BASED, &learned, ONE_MARGIN, writer)
}

fn train_local(examples: &[&Example], labels: IobLabels, schedule: Schedule, writer: &mut Writer) -> usize {
    let templates = local_templates();
    let mut samples = Samples::new(labels.count());
    let mut keys = Ragged::default();
    for example in examples {
        templates.extract(&example.atoms, &mut keys);
        let gold = example.tokens().flat_map(|(word, tag)| (0..word.len()).map(move |at| labels.label(at == 0, tag)));
        samples.add(&keys, gold, [].into_iter());
    }
    write_weights(LOCAL, &svm::multiclass(&samples, SVM_C, schedule), ONE_MARGIN, writer)
}
