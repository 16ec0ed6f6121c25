//! Both searches of a trained cascade against brute force.

use std::collections::BTreeSet;

use super::{perceptron, train};
use crate::engine::Word;
use crate::engine::published::cascade::Cascade;
use crate::engine::published::cascade::lattice::Edge;
use crate::engine::published::cascade::outer::{FeatureVector, History};
use crate::engine::published::cascade::stack::{StackDecoder, Stacks};
use crate::engine::published::cascade::sub_models::Scratch;
use crate::engine::published::cascade::viterbi::POSITIONS;
use crate::engine::published::scale::Updates;
use crate::engine::published::spans::{every_analysis, spans};
use crate::learn::{FORBIDDEN, Random, best_of};
use crate::model::TagId;
use crate::text::Atom;
use crate::train::published::testing::{TAGS, check_contract, examples, marked, model, task};

fn trained() -> Cascade {
    Cascade::open(&model(|writer| train(&task(&examples(400)), writer)), None).unwrap()
}

/// The perceptron's score of each of `words`, from the scores of the labels.
fn word_scores(scores: &[f32], words: &[Word]) -> Vec<f32> {
    let labels = Vec::from_iter(perceptron::labels(words, TAGS));
    let score = |at: usize| scores[at * POSITIONS * TAGS + usize::from(labels[at])];
    spans(words).map(|span| span.map(score).sum()).collect()
}

/// The outer model's score, with no lattice and no stacks.
fn outer_score(cascade: &Cascade, atoms: &[Atom], scores: &[f32], words: &[Word]) -> f32 {
    let models = cascade.sub_models.counted.view();
    let mut history = History::start();
    let mut sum = 0.0;
    for ((span, &Word { end, tag, .. }), score) in spans(words).zip(words).zip(word_scores(scores, words)) {
        let word = models.vocabulary.find(&atoms[span.clone()]);
        let edge =
            Edge { start: span.start as u16, end, tag, word, score, co_occurrence: models.co_occurrence(word, tag) };
        let (features, next) = history.extend(&edge, span.end == atoms.len(), &models);
        sum += features.dot(&cascade.outer_weights);
        history = next;
    }
    sum
}

#[test]
fn the_perceptrons_viterbi_and_its_lattice_match_exhaustive_search() {
    let mut sub_models = trained().sub_models;
    sub_models.margin = Updates(5.0).score();
    let mut random = Random::new(1);
    let mut scratch = Scratch::default();
    let mut best = Vec::new();
    for round in 0..120 {
        let atoms = marked(&mut random, 1 + round % 6, 5);
        let edges = sub_models.build_lattice(&atoms, &mut scratch, &mut best);
        let found = BTreeSet::from_iter(edges.iter().map(|edge| (edge.start, edge.end, edge.tag)));

        let score = |words: &[Word]| word_scores(&scratch.perceptron.buffers.scores, words).iter().sum::<f32>();
        let all = every_analysis(atoms.len(), TAGS);
        let (_, best_score) = best_of(all.iter().map(|words| score(words)));
        assert_eq!(score(&best), best_score);

        let mut expected = BTreeSet::new();
        for words in all.iter().filter(|words| score(words) >= best_score - sub_models.margin) {
            expected.extend(spans(words).zip(words).map(|(span, word)| (span.start as u16, word.end, word.tag)));
        }
        assert_eq!(found, expected);
    }
}

#[test]
fn the_stack_decoder_matches_exhaustive_search() {
    let weights = FeatureVector([1.0, 2.0, 3.0, 1.5, 0.5, 9.0]);
    let mut cascade = trained();
    cascade.sub_models.margin = u16::MAX.into();
    cascade.outer_weights = weights;
    let models = cascade.sub_models.counted.view();
    let mut random = Random::new(2);
    let mut scratch = Scratch::default();
    let mut stacks = Stacks::default();
    let mut words = Vec::new();
    for round in 0..60 {
        let atoms = marked(&mut random, 1 + round % 6, 5);
        let edges = cascade.sub_models.build_lattice(&atoms, &mut scratch, &mut words).to_vec();
        let score = |words: &[Word]| outer_score(&cascade, &atoms, &scratch.perceptron.buffers.scores, words);
        let mut all = Vec::from_iter(every_analysis(atoms.len(), TAGS).iter().map(|words| score(words)));
        all.retain(|&score| score != FORBIDDEN);
        all.sort_by(|a, b| b.total_cmp(a));
        for recombine in [true, false] {
            let decoder = StackDecoder { edges: &edges, models, weights, stack_size: 10_000, recombine };
            decoder.run(&mut stacks);
            for (rank, expected) in all.iter().enumerate().take(if recombine { 1 } else { 20 }) {
                let found = decoder.analysis(&stacks, rank, &mut words);
                let from_features = decoder.features(&stacks, rank).dot(&weights);
                for score in [found, from_features, score(&words)] {
                    assert!((score - expected).abs() < 0.01, "{atoms:?}");
                }
            }
        }
    }
}

#[test]
fn the_labelling_and_generating_probabilities_sum_to_one() {
    let cascade = trained();
    let models = cascade.sub_models.counted.view();
    let examples = examples(400);
    let tokens = examples.iter().flat_map(|example| example.tokens());
    let words = BTreeSet::from_iter(tokens.map(|(word, _)| models.vocabulary.find(word)));
    assert!(words.len() > 100);

    let tags = || (0..TAGS as u8).map(TagId);
    for &word in &words {
        let seen = tags().filter_map(|tag| models.co_occurrence(word, tag));
        let sum: f32 = seen.map(|costs| costs.labelling.log_probability().exp()).sum();
        assert!((sum - 1.0).abs() < 0.002, "{word:?}");
    }
    for tag in tags() {
        let seen = words.iter().filter_map(|&word| models.co_occurrence(word, tag));
        let sum: f32 = seen.map(|costs| costs.generating.log_probability().exp()).sum();
        assert!((sum - 1.0).abs() < 0.002, "{tag:?}");
    }
}

#[test]
fn it_keeps_the_contract_of_an_engine() {
    let mut cascade = trained();
    // Tuning on noise gives weights that no evidence could outweigh.
    cascade.outer_weights = FeatureVector([1.0, 0.2, 0.2, 0.2, 0.2, 1.0]);
    check_contract(&cascade);
}
