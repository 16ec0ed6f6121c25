//! Trains the inner models without a slice of the corpus, tunes the outer weights on that slice, and then trains the
//! inner models again on everything.

use super::knowledge::{FEATURES, Features, Knowledge};
use super::lattice::Edge;
use super::stack::{Search, Stacks};
use super::{Inner, OUTER, OUTER_SCALE, SEARCH, Scratch, perceptron};
use crate::engine::published::parts::{Course, spans};
use crate::engine::{Example, Word};
use crate::learn::{Random, in_parallel, mert};
use crate::model::Writer;
use crate::text::Gap;

/// Where tuning starts, and what a corpus that is too small to tune on gets.
const UNTUNED: Features = [1.0, 0.2, 1.0, 1.5, 0.4, 3.0];
/// The slice is the last tenth of the corpus, within these bounds on its words.
const HELD_OUT_WORDS: [usize; 2] = [200, 60_000];
const LIST_SIZE: usize = 24;
const ROUNDS: usize = 5;

type Candidate = mert::Candidate<{ FEATURES.len() }>;

/// Writes the engine's sections, and returns how many weights the perceptron has.
pub fn train(course: &Course, writer: &mut Writer) -> usize {
    // The hints reach the outer model through the perceptron's score, so its weight is one even if it is left out.
    let free = FEATURES.map(|part| part != FEATURES[0] && course.has(part));
    let untuned = std::array::from_fn(|index| if index == 0 || free[index] { UNTUNED[index] } else { 0.0 });
    let (kept, held_out) = course.examples.split_at(course.examples.len() - held_out(course.examples));
    let outer = if held_out.is_empty() || !free.contains(&true) {
        log::info!("the outer weights are not tuned: there are none, or the corpus is too small");
        untuned
    } else {
        let mut trial = Writer::default();
        train_inner(&Course { examples: kept, ..*course }, &mut trial);
        let inner = Inner::read(&trial.into_container(), course.tags, SEARCH.margin).expect("it was just written");
        tune(course, &inner, held_out, untuned, free)
    };
    writer.required(OUTER, &outer.map(|weight| (weight * OUTER_SCALE).round() as i32));
    train_inner(course, writer)
}

fn train_inner(course: &Course, writer: &mut Writer) -> usize {
    log::info!("training the perceptron and the counted models on {} examples", course.examples.len());
    Knowledge::write(course.examples, course.tags, writer);
    perceptron::train(course, writer)
}

/// How many of the last examples are held out. They lie together, so that their words are as new as those of new text.
fn held_out(examples: &[Example]) -> usize {
    let words = |examples: &[Example]| examples.iter().map(|example| example.words.len()).sum::<usize>();
    let most = (words(examples) / 10).min(HELD_OUT_WORDS[1]);
    let sums = examples.iter().rev().scan(0, |sum, example| {
        *sum += example.words.len();
        Some(*sum)
    });
    let count = sums.take_while(|&sum| sum <= most).count();
    if words(&examples[examples.len() - count..]) < HELD_OUT_WORDS[0] { 0 } else { count }
}

/// A held-out sentence.
struct Sentence {
    edges: Vec<Edge>,
    gold: Vec<Word>,
}

/// The N best of a whole paragraph would nearly all share their errors, so each sentence gets its own list.
fn sentences(inner: &Inner, examples: &[Example]) -> Vec<Sentence> {
    let (mut all, mut scratch, mut buffer) = (Vec::new(), Scratch::default(), Vec::new());
    for example in examples {
        let mut start = 0;
        for words in example.words.split_inclusive(|word| example.sentences.contains(&word.end)) {
            let end = words[words.len() - 1].end;
            let mut atoms = example.atoms[start.into()..end.into()].to_vec();
            atoms[0].gap = Gap::Cut;
            inner.propose(&atoms, &mut scratch, &mut buffer);
            let gold = words.iter().map(|&word| Word { end: word.end - start, ..word }).collect();
            all.push(Sentence { edges: scratch.lattice.edges.clone(), gold });
            start = end;
        }
    }
    all
}

/// A word counts twice, for its cuts and for its tag, so that tuning raises the mean of the two F1 scores.
fn n_best(inner: &Inner, Sentence { edges, gold }: &Sentence, weights: Features) -> Vec<Candidate> {
    let search = Search { edges, knowledge: inner.knowledge.view(), weights, size: LIST_SIZE, recombine: false };
    let (mut stacks, mut words, gold_spans) = (Stacks::default(), Vec::new(), Vec::from_iter(spans(gold)));
    search.run(&mut stacks);
    let candidate = |rank| {
        search.analysis(&stacks, rank, &mut words);
        let hits = spans(&words).zip(&words).filter_map(|(span, word)| {
            let at = gold.binary_search_by_key(&word.end, |word| word.end).ok().filter(|&at| gold_spans[at] == span)?;
            Some(1 + i64::from(gold[at].tag == word.tag))
        });
        Candidate {
            features: search.features(&stacks, rank),
            hits: hits.sum(),
            items: 2 * (words.len() + gold.len()) as i64,
        }
    };
    (0..stacks.complete().len()).map(candidate).collect()
}

/// Decodes, adds the N best to the lists, and optimises on the lists, in turn. The weights that decoded best win.
fn tune(
    course: &Course,
    inner: &Inner,
    held_out: &[Example],
    mut weights: Features,
    free: [bool; FEATURES.len()],
) -> Features {
    let (sentences, mut random) = (sentences(inner, held_out), Random::new(course.schedule.seed));
    let (mut lists, mut best) = (vec![Vec::new(); sentences.len()], (f64::MIN, weights));
    for round in 0..=ROUNDS {
        let found = in_parallel(&sentences, course.threads, |sentence| n_best(inner, sentence, weights));
        let f1 = mert::f1(found.iter().map(|list| &list[0]));
        log::info!("tuning: held-out mean F1 {:.2} with the outer weights {weights:.2?}", 100.0 * f1);
        if f1 > best.0 {
            best = (f1, weights);
        }
        for (list, mut found) in lists.iter_mut().zip(found) {
            found.retain(|candidate| !list.contains(candidate));
            list.extend(found);
        }
        let next = (round < ROUNDS)
            .then(|| mert::tune(&lists, weights.map(f64::from), free, &mut random).map(|weight| weight as f32));
        let Some(next) = next.filter(|&next| next != weights) else { break };
        weights = next;
    }
    best.1
}
