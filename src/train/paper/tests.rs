//! The templates against table 1 of the paper, and early update on worked examples.

use super::PaperTrainer;
use crate::engine::beam::early_update::{Learner, Method, Trainable, gold_actions, replay};
use crate::engine::beam::{Agenda, Hypothesis, Limits};
use crate::engine::{Example, FeatureSet};
use crate::learn::{Change, Perceptron, Rate};
use crate::simd::chunks_for;
use crate::train::beam::Recipe;
use crate::train::testing::{SYMBOLS, beam_model, example};

const TAGS: usize = 3;

fn perceptron() -> Perceptron {
    Perceptron::new(chunks_for(TAGS), Rate { step: 1, limit: i8::MAX, patience: None })
}

/// Each weight as `NUMBER values [lane] =weight`.
fn list(trainer: &PaperTrainer, perceptron: &Perceptron) -> Vec<String> {
    let weights = perceptron.averaged_weights();
    let recipe = Recipe::fresh(FeatureSet::Paper, usize::MAX);
    let (model, engine) = beam_model(&recipe, TAGS, |writer| trainer.write(&weights, writer));
    let lane = |tag: Option<String>| tag.map(|tag| format!(" [{tag}]")).unwrap_or_default();
    let weights = engine.into_engine().weights(&model).into_iter();
    weights
        .map(|w| format!("{} {}{} ={}", &w.template[..2], w.values, lane(w.tag), w.value).replace("<edge>", "#"))
        .collect()
}

/// The features that the gold action fires at the atom `at`.
fn fired(text: &str, at: usize) -> Vec<String> {
    let examples = [example(text), example("e/0 f/1")];
    let mut trainer = PaperTrainer::new(&examples, SYMBOLS, TAGS);
    let atoms = &examples[0].atoms;
    let actions = gold_actions(&examples[0], &trainer.features(atoms), TAGS);
    trainer.add_words(atoms, 0, &actions, 0);

    let mut agenda = Agenda::default();
    let mut changes = Vec::new();
    agenda.reset(Hypothesis::empty(TAGS));
    replay(&trainer.features(atoms), &mut agenda, 0, 0, &actions, |step, key, lane| {
        if step == at {
            changes.push(Change { key, lane, count: 1 });
        }
    });
    let mut perceptron = perceptron();
    perceptron.update(&mut changes, |_| 1.0);
    list(&trainer, &perceptron).iter().map(|line| line.trim_end_matches(" =1").into()).collect()
}

fn expect(lines: &str) -> Vec<&str> {
    lines.split(';').map(str::trim).collect()
}

const SENTENCE: &str = "ab/0 cde/1 f/2 ghi/0";

#[test]
fn separating_after_a_long_word() {
    let expected = "01 cde; 02 cde ab; 04 c 3; 05 e 3; 06 e f; 08 c e; 09 cde f; 10 b cde; 11 c f; 12 b e; 13 ab 3;
        14 2 cde; 15 cde [T1]; 16 T1 [T2]; 17 T0 T1 [T2]; 18 cde [T2]; 19 cde [T0]; 20 cde b [T1]; 21 cde f [T1]; 23 f [T2];
        24 c [T1]; 25 f [T2]; 27 c e [T1]; 27 d e [T1]; 28 f {T1,T2} [T2]; 29 c {T0,T1} [T1]; 29 d {T0,T1} [T1]; 30 f e T1 [T2]";
    assert_eq!(fired(SENTENCE, 5), expect(expected));
}

#[test]
fn separating_after_a_word_of_one_character() {
    let expected = "01 f; 02 f cde; 03 f; 04 f 1; 05 f 1; 06 f g; 08 f f; 09 f g; 10 e f; 11 f g; 12 e f; 13 cde 1;
        14 3 f; 15 f [T2]; 16 T2 [T0]; 17 T1 T2 [T0]; 18 f [T0]; 19 f [T1]; 20 f e [T2]; 21 f g [T2]; 22 e f g [T2]; 23 g [T0];
        24 f [T2]; 25 g [T0]; 28 g {T0} [T0]; 30 g f T2 [T0]";
    assert_eq!(fired(SENTENCE, 6), expect(expected));
}

#[test]
fn appending() {
    assert_eq!(fired(SENTENCE, 8), expect("07 h i; 25 i [T0]; 26 i g [T0]; 31 i h [T0]"));
}

#[test]
fn all_31_templates_are_covered_above() {
    let mut numbers: Vec<u8> =
        [5, 6, 8].iter().flat_map(|&at| fired(SENTENCE, at)).map(|f| f[..2].parse().unwrap()).collect();
    numbers.sort();
    numbers.dedup();
    assert_eq!(numbers, Vec::from_iter(1..=31));
}

#[test]
fn the_end_is_one_more_separate_action_and_lengths_stop_at_16() {
    let features = fired("aaaaaaaaaaaaaaaaab/1", 18);
    for expected in expect("04 a 16; 05 b 16; 06 b #; 16 T1 [#]; 17 # T1 [#]; 27 a b [T1] =17") {
        assert!(features.iter().any(|feature| feature == expected), "{expected} is not in {features:?}");
    }
}

/// Learns one example from zero weights with a beam of 1, where ties go to appending, then to the first tag.
fn learn(example: Example, method: Method) -> (usize, Vec<String>) {
    let examples = [example];
    let mut trainer = PaperTrainer::new(&examples, SYMBOLS, TAGS);
    let limits = Limits { tags: TAGS, beam: 1, margin: None, scale: 1, signature: true };
    let mut learner = Learner::new(perceptron(), limits, method);
    let updates = learner.learn(&mut trainer, None, &examples[0], 0);
    (updates, list(&trainer, &learner.perceptron))
}

#[test]
fn early_update_changes_the_weights_up_to_the_first_loss_and_no_others() {
    // The search gets `a/T0` right, so that step cancels out. It then appends b where the gold separates: the gold
    // step's features gain one, the append's lose one, and nothing about c or d is touched.
    let expected = "01 a =1; 02 a # =1; 03 a =1; 04 a 1 =1; 05 a 1 =1; 06 a b =1; 07 a b =-1; 08 a a =1; 09 a b =1;
        10 # a =1; 11 a b =1; 12 # a =1; 13 # 1 =1; 14 0 a =1; 15 a [T0] =1; 16 T0 [T1] =1; 17 # T0 [T1] =1;
        18 a [T1] =1; 19 a [#] =1; 20 a # [T0] =1; 21 a b [T0] =1; 22 # a b [T0] =1; 23 b [T1] =1; 24 a [T0] =1; 25 b [T0] =-1;
        25 b [T1] =1; 26 b a [T0] =-1; 28 b {T1} [T1] =1; 30 b a T0 [T1] =1; 31 b a [T0] =-1";
    let (updates, weights) = learn(example("a/0 b/1 c/2 d/2"), Method::default());
    assert_eq!(updates, 1);
    assert_eq!(weights, expect(expected));
}

#[test]
fn a_right_answer_changes_nothing() {
    assert_eq!(learn(example("abc/0"), Method::default()), (0, vec![]));
}

#[test]
fn learning_goes_on_at_the_next_sentence_or_at_once() {
    let separations =
        |(_, weights): (usize, Vec<String>)| Vec::from_iter(weights.into_iter().filter(|w| w.starts_with("06")));
    let paragraph = Example { sentences: vec![3], ..example("a/0 b/1 c/2 d/2") };
    assert_eq!(separations(learn(paragraph.clone(), Method::default())), ["06 a b =1", "06 c d =1"]);
    let resume = Method { resume: true, ..Method::default() };
    assert_eq!(separations(learn(paragraph, resume)), ["06 a b =1", "06 b c =1", "06 c d =1"]);
}
