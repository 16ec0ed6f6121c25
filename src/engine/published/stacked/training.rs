//! Stacked learning (algorithm 1 of the paper): the tagger learns from the sub-words of solvers that never saw their text.

use std::ops::Range;

use super::solvers::{Scratch, Solvers, SubWord};
use super::{Window, idioms, sub_words};
use crate::engine::Ablation;
use crate::engine::published::parts::Course;
use crate::learn::in_parallel;
use crate::model::Writer;
use crate::text::Atom;

pub struct Options {
    pub folds: usize,
    pub window: Window,
    pub idioms: Vec<Vec<Atom>>,
}

impl Options {
    pub const FOLDS: usize = 5;
}

/// Writes the engine's sections, and returns how many weights they hold.
pub fn train(course: &Course, options: &Options, writer: &mut Writer) -> usize {
    let (solvers, count, sub_words) = train_solvers(course, options);
    writer.append(solvers);
    log::info!("training the sub-word tagger");
    count + sub_words::train(course, &sub_words, options.window, writer)
}

/// The sections of the solvers that learned from everything, their number of weights, and each example's sub-words.
pub(super) fn train_solvers(course: &Course, options: &Options) -> (Writer, usize, Vec<Vec<SubWord>>) {
    let (idioms, len, stacks) =
        (idioms::compile(&options.idioms), course.examples.len(), course.has(Ablation::Stacking));
    // Each job holds out some examples, and then cuts some. Folds are contiguous, so that their words are as new as
    // those of new text.
    let folds = (0..options.folds).map(|fold| fold * len / options.folds..(fold + 1) * len / options.folds);
    let mut jobs = vec![[0..0, if stacks { 0..0 } else { 0..len }]];
    jobs.extend(folds.filter(|fold| stacks && !fold.is_empty()).map(|fold| [fold.clone(), fold]));

    let mut results = in_parallel(&jobs, course.threads, |[held_out, to_cut]: &[Range<usize>; 2]| {
        let seen = Vec::from_iter(course.examples[..held_out.start].iter().chain(&course.examples[held_out.end..]));
        log::info!("training the three solvers on {} examples", seen.len());
        let mut writer = Writer::default();
        let count = Solvers::train(course, &seen, idioms.view(), &mut writer);
        let kept = if held_out.is_empty() { writer.clone() } else { Writer::default() };
        let solvers = Solvers::read(&writer.into_container(), course.tags).expect("it was just written");
        let (mut scratch, mut sub_words) = (Scratch::default(), vec![Vec::new(); to_cut.len()]);
        for (example, sub_words) in course.examples[to_cut.clone()].iter().zip(&mut sub_words) {
            solvers.merge(&example.atoms, &mut scratch, sub_words);
        }
        (kept, count, sub_words)
    });
    let (writer, count, mut sub_words) = results.remove(0);
    sub_words.extend(results.into_iter().flat_map(|(_, _, of_fold)| of_fold));
    (writer, count, sub_words)
}
