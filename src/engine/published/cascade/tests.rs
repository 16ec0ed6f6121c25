//! Both searches against brute force.

use super::knowledge::History;
use super::lattice::Edge;
use super::*;
use crate::engine::Ablation;
use crate::engine::published::parts::testing::*;
use crate::engine::published::parts::{Course, spans};
use crate::learn::{FORBIDDEN, Random, best_of};

fn trained(without: &[Ablation]) -> Cascade {
    Cascade::open(&model(|writer| 101 + train(&Course { without, ..course(&examples(400)) }, writer)), None).unwrap()
}

/// The perceptron's score of each of `words`, from the scores of the labels.
fn word_scores(scores: &[f32], words: &[Word]) -> Vec<f32> {
    let labels = Vec::from_iter(perceptron::labels(words, TAGS));
    spans(words).map(|span| span.map(|at| scores[at * POSITIONS * TAGS + usize::from(labels[at])]).sum()).collect()
}

/// The outer model's score, with no lattice and no stacks.
fn outer_score(cascade: &Cascade, atoms: &[Atom], scores: &[f32], words: &[Word]) -> f32 {
    let (knowledge, mut history, mut sum) = (cascade.inner.knowledge.view(), History::start(), 0.0);
    for ((span, &Word { end, tag }), score) in spans(words).zip(words).zip(word_scores(scores, words)) {
        let word = knowledge.vocabulary.find(&atoms[span.clone()]);
        let edge = Edge { start: span.start as u16, end, tag, word, score, pair: knowledge.pair(word, tag) };
        let (features, next) = knowledge.step(history, &edge, span.end == atoms.len());
        (history, sum) = (next, sum + features.iter().zip(cascade.outer).map(|(a, b)| a * b).sum::<f32>());
    }
    sum
}

#[test]
fn the_perceptrons_viterbi_and_its_lattice_match_exhaustive_search() {
    let (mut cascade, mut random, mut scratch, mut words) =
        (trained(&[]), Random::new(1), Scratch::default(), Vec::new());
    cascade.inner.margin = 5.0 * f32::from(SCALE);
    for round in 0..120 {
        let atoms = marked(&mut random, 1 + round % 6, 5);
        cascade.inner.propose(&atoms, &mut scratch, &mut words);
        let score = |words: &[Word]| word_scores(&scratch.buffers.scores, words).iter().sum::<f32>();
        let mut all = every_analysis(atoms.len(), TAGS);
        assert_eq!(score(&words), best_of(all.iter().map(|words| score(words))).1);

        all.retain(|other| score(other) >= score(&words) - cascade.inner.margin);
        let edges = all
            .iter()
            .flat_map(|words| spans(words).zip(words).map(|(span, word)| (span.start as u16, word.end, word.tag)));
        let found = scratch.lattice.edges.iter().map(|edge| (edge.start, edge.end, edge.tag));
        assert_eq!(std::collections::BTreeSet::from_iter(found), edges.collect());
    }
}

#[test]
fn the_stack_decoder_matches_exhaustive_search() {
    let (mut cascade, mut random, mut scratch, mut words) =
        (trained(&[]), Random::new(2), Scratch::default(), Vec::new());
    (cascade.inner.margin, cascade.outer) = (u16::MAX.into(), [1.0, 2.0, 3.0, 1.5, 0.5, 9.0]);
    for round in 0..60 {
        let atoms = marked(&mut random, 1 + round % 6, 5);
        cascade.inner.propose(&atoms, &mut scratch, &mut words);
        let score = |words: &[Word]| outer_score(&cascade, &atoms, &scratch.buffers.scores, words);
        let mut all = Vec::from_iter(every_analysis(atoms.len(), TAGS).iter().map(|words| score(words)));
        all.retain(|&score| score != FORBIDDEN);
        all.sort_by(|a, b| b.total_cmp(a));
        for recombine in [true, false] {
            let (edges, knowledge) = (&scratch.lattice.edges, cascade.inner.knowledge.view());
            let search = Search { edges, knowledge, weights: cascade.outer, size: 10_000, recombine };
            search.run(&mut scratch.stacks);
            for (rank, expected) in all.iter().enumerate().take(if recombine { 1 } else { 20 }) {
                let found = search.analysis(&scratch.stacks, rank, &mut words);
                let features = search.features(&scratch.stacks, rank);
                let weighed = features.iter().zip(cascade.outer).map(|(a, b)| a * b).sum();
                assert!(
                    [found, weighed, score(&words)].iter().all(|score| (score - expected).abs() < 0.01),
                    "{atoms:?}"
                );
            }
        }
    }
}

#[test]
fn the_labelling_and_generating_probabilities_sum_to_one() {
    let cascade = trained(&[]);
    let (knowledge, examples) = (cascade.inner.knowledge.view(), examples(400));
    let tokens = examples.iter().flat_map(|example| example.tokens());
    let words = std::collections::BTreeSet::from_iter(tokens.map(|(word, _)| knowledge.vocabulary.find(word)));
    let probability = |word, tag: usize, side: usize| {
        let costs = knowledge.pair(word, crate::model::TagId(tag as u8));
        costs.map_or(0.0, |costs| (f32::from(costs[side]) / -crate::learn::ngram::PER_NAT).exp())
    };
    let of_words = words.iter().map(|&word| (0..TAGS).map(|tag| probability(word, tag, 0)).sum::<f32>());
    let of_tags = (0..TAGS).map(|tag| words.iter().map(|&word| probability(word, tag, 1)).sum::<f32>());
    assert!(words.len() > 100 && of_words.chain(of_tags).all(|sum| (sum - 1.0).abs() < 0.002));
}

#[test]
fn it_keeps_the_contract_of_an_engine() {
    let mut cascade = trained(&[]);
    // Tuning on noise gives weights that no evidence could outweigh.
    cascade.outer = [1.0, 0.2, 0.2, 0.2, 0.2, 1.0];
    check_contract(&cascade);
}
