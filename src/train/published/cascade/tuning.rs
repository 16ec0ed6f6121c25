//! Tunes the cascade's outer weights on held-out text, by minimum error rate training.

use strum::EnumCount;

use crate::engine::published::cascade::lattice::Edge;
use crate::engine::published::cascade::outer::{Feature, FeatureVector};
use crate::engine::published::cascade::stack::{StackDecoder, Stacks};
use crate::engine::published::cascade::sub_models::{Scratch, SubModels};
use crate::engine::published::spans::spans;
use crate::engine::{Example, Word};
use crate::learn::mert::{self, Matches};
use crate::learn::{Random, in_parallel};
use crate::text::Gap;
use crate::train::published::task::Task;

/// The N of the N-best lists.
const LIST_SIZE: usize = 24;
const ROUNDS: usize = 5;

type Candidate = mert::Candidate<{ Feature::COUNT }>;

/// Decodes the task's examples, adds the N best to the lists, and optimises the `free` weights on the lists, in turn.
/// The weights that decoded best win.
pub fn tune(
    task: &Task,
    sub_models: &SubModels,
    mut weights: FeatureVector,
    free: [bool; Feature::COUNT],
) -> FeatureVector {
    let sentences = sentences(sub_models, task.examples);
    let mut random = Random::new(task.schedule.seed);
    let mut lists = vec![Vec::new(); sentences.len()];
    let mut best_f1 = f64::MIN;
    let mut best_weights = weights;
    for round in 0..=ROUNDS {
        let decoded = in_parallel(&sentences, task.threads, |sentence| n_best(sub_models, sentence, weights));
        let f1 = mert::f1(decoded.iter().map(|list| &list[0]));
        log::info!("tuning: held-out mean F1 {:.2} with the outer weights {:.2?}", 100.0 * f1, weights.0);
        if f1 > best_f1 {
            best_f1 = f1;
            best_weights = weights;
        }
        if round == ROUNDS {
            break;
        }
        for (list, mut new) in lists.iter_mut().zip(decoded) {
            new.retain(|candidate| !list.contains(candidate));
            list.extend(new);
        }
        let tuned = mert::tune(&lists, weights.0.map(f64::from), free, &mut random);
        let tuned = FeatureVector(tuned.map(|weight| weight as f32));
        if tuned == weights {
            break;
        }
        weights = tuned;
    }
    best_weights
}

/// A held-out sentence. Its lattice does not depend on the outer weights.
struct Sentence {
    edges: Vec<Edge>,
    gold: Vec<Word>,
}

/// The N best of a whole paragraph would nearly all share their errors, so each sentence gets its own list.
fn sentences(sub_models: &SubModels, examples: &[Example]) -> Vec<Sentence> {
    let mut sentences = Vec::new();
    let mut scratch = Scratch::default();
    let mut best = Vec::new();
    for example in examples {
        let mut start = 0;
        for words in example.words.split_inclusive(|word| example.sentences.contains(&word.end)) {
            let end = words[words.len() - 1].end;
            let mut atoms = example.atoms[start.into()..end.into()].to_vec();
            atoms[0].gap = Gap::Cut;
            sentences.push(Sentence {
                edges: sub_models.build_lattice(&atoms, &mut scratch, &mut best).to_vec(),
                gold: words.iter().map(|&word| Word::new(word.end - start, word.tag)).collect(),
            });
            start = end;
        }
    }
    sentences
}

fn n_best(sub_models: &SubModels, Sentence { edges, gold }: &Sentence, weights: FeatureVector) -> Vec<Candidate> {
    let models = sub_models.counted.view();
    let decoder = StackDecoder { edges, models, weights, stack_size: LIST_SIZE, recombine: false };
    let mut stacks = Stacks::default();
    decoder.run(&mut stacks);

    let mut words = Vec::new();
    let mut list = Vec::with_capacity(stacks.complete_count());
    for rank in 0..stacks.complete_count() {
        decoder.analysis(&stacks, rank, &mut words);
        list.push(Candidate { features: decoder.features(&stacks, rank).0, matches: matches(&words, gold) });
    }
    list
}

/// A word counts twice, for its cuts and for its tag, so that tuning raises the mean of the two F1 scores.
fn matches(words: &[Word], gold: &[Word]) -> Matches {
    let mut correct = 0;
    for (span, word) in spans(words).zip(words) {
        let Ok(at) = gold.binary_search_by_key(&word.end, |word| word.end) else { continue };
        let gold_start = if at == 0 { 0 } else { gold[at - 1].end };
        if usize::from(gold_start) == span.start {
            correct += 1 + i64::from(gold[at].tag == word.tag);
        }
    }
    Matches { correct, items: 2 * (words.len() + gold.len()) as i64 }
}
