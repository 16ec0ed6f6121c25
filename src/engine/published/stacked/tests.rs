//! The semi-Markov search against brute force, merging, and stacking.

use super::training::train_solvers;
use super::*;
use crate::engine::beam::tests::{example, random_example};
use crate::engine::published::parts::testing::*;
use crate::engine::published::parts::vocabulary::Vocabulary;
use crate::engine::published::parts::weights::Rows;
use crate::engine::published::parts::{Course, marks, spans};
use crate::engine::{Ablation, Example};
use crate::learn::{Random, Table, best_of};
use crate::text::Gap;

fn options(idioms: &[&str]) -> Options {
    let idioms = idioms.iter().map(|idiom| example(&format!("{idiom}/0")).atoms).collect();
    Options { folds: 3, window: Window::BEST, idioms }
}

fn trained(idioms: &[&str]) -> Stacked {
    Stacked::open(&model(|writer| train(&course(&examples(300)), &options(idioms), writer))).unwrap()
}

#[test]
fn the_word_based_viterbi_matches_exhaustive_search() {
    let (stacked, mut random, mut search, mut words) = (trained(&[]), Random::new(1), Default::default(), Vec::new());
    let segmenter = &stacked.solvers.word_based;
    for round in 0..160 {
        let mut atoms = marked(&mut random, 1 + round % 11, 5);
        // Words longer than the search's limit are reachable only where atoms must join.
        atoms.iter_mut().skip(1).take((1 + round % 11).saturating_sub(8)).for_each(|atom| atom.gap = Gap::Join);
        let score = |words: &[Word]| {
            let free = spans(words).map(|word| &atoms[word.start]).filter(|atom| atom.gap == Gap::Free);
            let mut sum: f32 = free.map(marks::evidence).sum();
            for bigram in word_based::bigrams(words) {
                word_based::features(Vocabulary(Table(&segmenter.vocabulary)), &atoms, &bigram, |key, lane| {
                    let mut lanes = [0.0; 32];
                    segmenter.weights.view().add_feature(key, &mut lanes);
                    sum += lanes[lane];
                });
            }
            sum
        };
        let found = segmenter.cut(&atoms, &mut search, &mut words);
        let allowed = every_analysis(atoms.len(), 1).into_iter().filter(|words| obeys_gaps(&atoms, words));
        assert_eq!([found, score(&words)], [best_of(allowed.map(|words| score(&words))).1; 2], "{atoms:?}");
    }
}

#[test]
fn sub_words_end_exactly_where_some_solver_cuts() {
    let (stacked, mut random, mut scratch, mut words) = (trained(&[]), Random::new(2), Scratch::default(), Vec::new());
    let (atoms, mut ends) = (marked(&mut random, 300, 10), std::collections::BTreeSet::new());
    for solver in [Solver::WordBased, Solver::CharacterBased, Solver::Local] {
        stacked.solver_alone(solver, &atoms, &mut scratch, &mut words);
        assert!(words.iter().filter(|word| ends.insert(word.end)).count() > 0, "{solver:?} adds nothing");
    }
    assert_eq!(stacked.sub_word_ends(&atoms, &mut scratch), Vec::from_iter(ends));
}

#[test]
fn both_segmenters_take_the_longest_idiom_that_the_marks_allow() {
    let (stacked, mut scratch, mut words) = (trained(&["abcd", "abcdef", "efgh"]), Scratch::default(), Vec::new());
    for solver in [Solver::WordBased, Solver::CharacterBased] {
        for (gap, at, idiom) in [(Gap::Free, 1, 1..7), (Gap::Cut, 6, 1..5), (Gap::Join, 7, 1..5), (Gap::Join, 1, 5..9)]
        {
            let mut atoms = example("jabcdefghj/0").atoms;
            atoms[at].gap = gap;
            stacked.solver_alone(solver, &atoms, &mut scratch, &mut words);
            assert!(
                obeys_gaps(&atoms, &words) && spans(&words).any(|word| word == idiom),
                "{gap:?} at {at}: {words:?}"
            );
        }
    }
}

#[test]
fn no_stacking_fold_sees_its_own_training_text() {
    let (original, mut random) = (examples(60), Random::new(3));
    let sub_words =
        |examples: &[Example], without| train_solvers(&Course { without, ..course(examples) }, &options(&[])).2;
    for fold in [0..20, 20..40, 40..60] {
        // If a solver learned from a fold, then other cuts and tags for the same text would change what it makes of it.
        let mut changed = original.clone();
        for example in &mut changed[fold.clone()] {
            let tag = random_example(&mut random, 1, TAGS).words[0].tag;
            example.words = (1..=example.atoms.len() as u16).map(|end| Word { end, tag }).collect();
        }
        let [before, after] = [&original, &changed].map(|examples| sub_words(examples, &[]));
        assert!(before.len() == 60 && before[fold.clone()] == after[fold.clone()] && before != after);
        let [before, after] = [&original, &changed].map(|examples| sub_words(examples, &[Ablation::Stacking]));
        assert!(before[fold.clone()] != after[fold]);
    }
}

#[test]
fn it_keeps_the_contract_of_an_engine() {
    check_contract(&trained(&[]));
}
