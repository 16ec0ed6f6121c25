//! Trains the cascade: the sub-models without a slice of the corpus, then the outer weights on that slice, and then
//! the sub-models again on everything.

mod counted;
mod perceptron;
#[cfg(test)]
mod tests;
mod tuning;

use std::array::from_fn;

use strum::VariantArray;

use super::task::Task;
use crate::engine::published::cascade::outer::{self, Feature, FeatureVector};
use crate::engine::published::cascade::sub_models::SubModels;
use crate::engine::published::scale::Updates;
use crate::engine::{Ablation, Example};
use crate::model::{SearchDefaults, Writer};

pub const EPOCHS: usize = 7;
/// The size of each stack, and how far behind the perceptron's best analysis a word may be and still be tried.
pub const SEARCH: SearchDefaults =
    SearchDefaults { beam: 8, margin: Some(Updates(15.0).score() as u16), every_atom: false };

/// The slice is the last tenth of the corpus, within these bounds on its words.
const MIN_HELD_OUT_WORDS: usize = 200;
const MAX_HELD_OUT_WORDS: usize = 60_000;

/// Writes the engine's sections, and returns how many weights the perceptron has.
pub fn train(task: &Task, writer: &mut Writer) -> usize {
    writer.required(outer::SECTION, &outer_weights(task).to_stored());
    train_sub_models(task, writer)
}

fn outer_weights(task: &Task) -> FeatureVector {
    let mut untuned = FeatureVector::default();
    for &feature in Feature::VARIANTS {
        if feature == Feature::Perceptron || is_tuned(feature, task) {
            untuned[feature] = untuned_weight(feature);
        }
    }
    let free = from_fn(|index| is_tuned(Feature::VARIANTS[index], task));
    let (kept, held_out) = task.examples.split_at(task.examples.len() - held_out_count(task.examples));
    if held_out.is_empty() || !free.contains(&true) {
        log::info!("the outer weights are not tuned: there are none, or the corpus is too small");
        return untuned;
    }
    let mut writer = Writer::default();
    train_sub_models(&Task { examples: kept, ..*task }, &mut writer);
    let sub_models = SubModels::read(&writer.into_container(), task.tags, SEARCH.margin).expect("it was just written");
    tuning::tune(&Task { examples: held_out, ..*task }, &sub_models, untuned, free)
}

/// Where tuning starts, and what a corpus that is too small to tune on gets.
fn untuned_weight(feature: Feature) -> f32 {
    match feature {
        Feature::Perceptron | Feature::TagLm => 1.0,
        Feature::WordLm => 0.2,
        Feature::Labelling => 1.5,
        Feature::Generating => 0.4,
        Feature::WordCount => 3.0,
    }
}

fn is_tuned(feature: Feature, task: &Task) -> bool {
    match feature {
        // The hints reach the outer model through its score, so its weight is one even if it is left out.
        Feature::Perceptron => false,
        Feature::WordLm => task.uses(Ablation::WordLm),
        Feature::TagLm => task.uses(Ablation::TagLm),
        Feature::Labelling => task.uses(Ablation::Labelling),
        Feature::Generating => task.uses(Ablation::Generating),
        Feature::WordCount => task.uses(Ablation::WordCount),
    }
}

/// How many of the last examples are held out. They lie together, so that their words are as new as those of new text.
fn held_out_count(examples: &[Example]) -> usize {
    let all_words: usize = examples.iter().map(|example| example.words.len()).sum();
    let limit = (all_words / 10).min(MAX_HELD_OUT_WORDS);
    let mut count = 0;
    let mut words = 0;
    for example in examples.iter().rev() {
        if words + example.words.len() > limit {
            break;
        }
        count += 1;
        words += example.words.len();
    }
    if words < MIN_HELD_OUT_WORDS { 0 } else { count }
}

fn train_sub_models(task: &Task, writer: &mut Writer) -> usize {
    log::info!("training the perceptron and the counted models on {} examples", task.examples.len());
    counted::train(task, writer);
    perceptron::train(task, writer)
}
