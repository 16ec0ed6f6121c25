//! Trains the stacked engine by stacked learning (algorithm 1 of the paper): the sub-word tagger learns from the
//! sub-words of solvers that never saw their text.

mod idioms;
mod solvers;
mod sub_word_tagger;
#[cfg(test)]
mod tests;
mod word_based;

use std::collections::BTreeMap;
use std::ops::Range;

pub use idioms::read_idioms;
pub use sub_word_tagger::Window;

use super::task::Task;
use super::vocabulary::VocabularyBuilder;
use crate::engine::Ablation;
use crate::engine::published::stacked::solvers::{Scratch, Solvers, SubWord};
use crate::learn::in_parallel;
use crate::model::Writer;
use crate::text::Atom;

pub const EPOCHS: usize = 6;

pub struct Options {
    pub folds: usize,
    pub window: Window,
    pub idioms: Vec<Vec<Atom>>,
}

impl Options {
    pub const DEFAULT_FOLDS: usize = 5;

    /// For the model's metadata.
    pub(super) fn describe(&self, task: &Task) -> BTreeMap<String, String> {
        let mut described = BTreeMap::new();
        described.insert("window".into(), format!("{},{}", self.window.words, self.window.tags));
        described.insert("idioms".into(), self.idioms.len().to_string());
        if task.uses(Ablation::Stacking) {
            described.insert("folds".into(), self.folds.to_string());
        }
        described
    }
}

/// Writes the engine's sections, and returns how many weights they hold.
pub(super) fn train(task: &Task, options: &Options, writer: &mut Writer) -> usize {
    let solvers = cross_validate(task, options);
    writer.append(solvers.sections);
    log::info!("training the sub-word tagger");
    solvers.weights + sub_word_tagger::train(task, &solvers.sub_words, options.window, writer)
}

/// One training of the three solvers, in ranges of the examples.
struct Run {
    held_out: Range<usize>,
    /// What the solvers then cut into sub-words.
    to_cut: Range<usize>,
}

struct TrainedSolvers {
    /// Empty for the solvers of a fold, which the model does not keep.
    sections: Writer,
    /// How many they have.
    weights: usize,
    /// Of each example that was cut.
    sub_words: Vec<Vec<SubWord>>,
}

/// The solvers that learned from everything, with the sub-words of every example.
fn cross_validate(task: &Task, options: &Options) -> TrainedSolvers {
    let len = task.examples.len();
    let mut runs = Vec::new();
    if task.uses(Ablation::Stacking) {
        runs.push(Run { held_out: 0..0, to_cut: 0..0 });
        // Folds are contiguous, so that their words are as new as those of new text.
        for index in 0..options.folds {
            let fold = index * len / options.folds..(index + 1) * len / options.folds;
            if !fold.is_empty() {
                runs.push(Run { held_out: fold.clone(), to_cut: fold });
            }
        }
    } else {
        runs.push(Run { held_out: 0..0, to_cut: 0..len });
    }

    let idioms = idioms::compile(&options.idioms);
    let mut results = in_parallel(&runs, task.threads, |run| train_and_cut(task, run, &idioms));
    let mut full = results.remove(0);
    for fold in results {
        full.sub_words.extend(fold.sub_words);
    }
    full
}

fn train_and_cut(task: &Task, Run { held_out, to_cut }: &Run, idioms: &VocabularyBuilder) -> TrainedSolvers {
    let seen = Vec::from_iter(task.examples[..held_out.start].iter().chain(&task.examples[held_out.end..]));
    log::info!("training the three solvers on {} examples", seen.len());
    let mut writer = Writer::default();
    let weights = solvers::train(&seen, task.tags, task.schedule, idioms, &mut writer);
    let sections = if held_out.is_empty() { writer.clone() } else { Writer::default() };

    let solvers = Solvers::read(&writer.into_container(), task.tags).expect("it was just written");
    let mut scratch = Scratch::default();
    let mut sub_words = vec![Vec::new(); to_cut.len()];
    for (example, sub_words) in task.examples[to_cut.clone()].iter().zip(&mut sub_words) {
        solvers.merge(&example.atoms, &mut scratch, sub_words);
    }
    TrainedSolvers { sections, weights, sub_words }
}
