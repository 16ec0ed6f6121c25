//! A trained stacked engine: its semi-Markov search against brute force, merging, and stacking.

use std::collections::BTreeSet;

use super::word_based::{Bigram, bigrams};
use super::{Options, Window, cross_validate, train};
use crate::engine::published::marks::cut_evidence;
use crate::engine::published::spans::{every_analysis, spans};
use crate::engine::published::stacked::Stacked;
use crate::engine::published::stacked::solvers::{Scratch, Solver};
use crate::engine::published::stacked::word_based::WordBased;
use crate::engine::published::stacked::word_based::search::Search;
use crate::engine::published::stacked::word_based::templates::{LONGEST, WORD_LANES, features};
use crate::engine::published::weights::Rows;
use crate::engine::{Ablation, Example, Word};
use crate::learn::{Random, best_of};
use crate::text::{Atom, Gap};
use crate::train::published::task::Task;
use crate::train::published::testing::{TAGS, check_contract, examples, marked, model, obeys_gaps, task};
use crate::train::testing::{example, random_example};

fn options(idioms: &[&str]) -> Options {
    let idioms = idioms.iter().map(|idiom| example(&format!("{idiom}/0")).atoms).collect();
    Options { folds: 3, window: Window::BEST, idioms }
}

fn trained(idioms: &[&str]) -> Stacked {
    Stacked::open(&model(|writer| train(&task(&examples(300)), &options(idioms), writer))).unwrap()
}

/// The plain sum of the evidence for the cuts of `words`, and of the weights of the features that training updates.
fn word_based_score(segmenter: &WordBased, atoms: &[Atom], words: &[Word]) -> f32 {
    let first_atoms = spans(words).map(|word| &atoms[word.start]);
    let mut sum: f32 = first_atoms.filter(|atom| atom.gap == Gap::Free).map(cut_evidence).sum();
    for Bigram { previous, word } in bigrams(words) {
        features(segmenter.vocabulary(), atoms, &previous, &word, &mut |key, lane| {
            let mut row = [0.0; WORD_LANES];
            segmenter.weights.view().add_feature(key, &mut row);
            sum += row[lane];
        });
    }
    sum
}

#[test]
fn the_word_based_viterbi_matches_exhaustive_search() {
    let segmenter = trained(&[]).solvers.word_based;
    let mut random = Random::new(1);
    let mut search = Search::default();
    let mut words = Vec::new();
    for round in 0..160 {
        let len = 1 + round % 11;
        let mut atoms = marked(&mut random, len, 5);
        // Words longer than the search's limit are reachable only where atoms must join.
        for atom in &mut atoms[1..][..len.saturating_sub(LONGEST)] {
            atom.gap = Gap::Join;
        }
        let score = |words: &[Word]| word_based_score(&segmenter, &atoms, words);
        let allowed = every_analysis(len, 1).into_iter().filter(|words| obeys_gaps(&atoms, words));
        let (_, best) = best_of(allowed.map(|words| score(&words)));
        assert_eq!(segmenter.cut(&atoms, &mut search, &mut words), best, "{atoms:?}");
        assert_eq!(score(&words), best, "{atoms:?}");
    }
}

#[test]
fn sub_words_end_exactly_where_some_solver_cuts() {
    let solvers = trained(&[]).solvers;
    let atoms = marked(&mut Random::new(2), 300, 10);
    let mut scratch = Scratch::default();
    let mut words = Vec::new();
    let mut ends = BTreeSet::new();
    for solver in Solver::ALL {
        solvers.solve(solver, &atoms, &mut scratch, &mut words);
        let before = ends.len();
        ends.extend(words.iter().map(|word| word.end));
        assert!(ends.len() > before, "{solver:?} adds nothing");
    }
    let mut sub_words = Vec::new();
    solvers.merge(&atoms, &mut scratch, &mut sub_words);
    assert_eq!(Vec::from_iter(sub_words.iter().map(|sub_word| sub_word.end)), Vec::from_iter(ends));
}

#[test]
fn both_segmenters_take_the_longest_idiom_that_the_marks_allow() {
    let solvers = trained(&["abcd", "abcdef", "efgh"]).solvers;
    let mut scratch = Scratch::default();
    let mut words = Vec::new();
    let cases = [(Gap::Free, 1, 1..7), (Gap::Cut, 6, 1..5), (Gap::Join, 7, 1..5), (Gap::Join, 1, 5..9)];
    for solver in [Solver::WordBased, Solver::CharacterBased] {
        for (gap, at, idiom) in cases.clone() {
            let mut atoms = example("jabcdefghj/0").atoms;
            atoms[at].gap = gap;
            solvers.solve(solver, &atoms, &mut scratch, &mut words);
            assert!(
                obeys_gaps(&atoms, &words) && spans(&words).any(|word| word == idiom),
                "{gap:?} at {at}: {words:?}"
            );
        }
    }
}

#[test]
fn no_stacking_fold_sees_its_own_training_text() {
    let original = examples(60);
    let mut random = Random::new(3);
    let sub_words =
        |examples: &[Example], without| cross_validate(&Task { without, ..task(examples) }, &options(&[])).sub_words;
    for fold in [0..20, 20..40, 40..60] {
        // If a solver learned from a fold, then other cuts and tags for the same text would change what it makes of it.
        let mut changed = original.clone();
        for example in &mut changed[fold.clone()] {
            let tag = random_example(&mut random, 1, TAGS).words[0].tag;
            example.words = (1..=example.atoms.len() as u16).map(|end| Word::new(end, tag)).collect();
        }
        let before = sub_words(&original, &[]);
        let after = sub_words(&changed, &[]);
        assert!(before.len() == 60 && before[fold.clone()] == after[fold.clone()] && before != after);

        let before = sub_words(&original, &[Ablation::Stacking]);
        let after = sub_words(&changed, &[Ablation::Stacking]);
        assert!(before[fold.clone()] != after[fold]);
    }
}

#[test]
fn it_keeps_the_contract_of_an_engine() {
    check_contract(&trained(&[]));
}
