//! Learning from one example by early update (figure 2 of the paper): search until the gold analysis falls off the
//! beam, then move the weights towards it and away from the best hypothesis.

mod gold;
mod replay;
mod weights;

pub use gold::gold_actions;
pub use replay::replay;
pub use weights::Costs;

use super::dictionaries::Dictionaries;
use super::features::Features;
use super::hypothesis::{Action, Hypothesis};
use super::problem::{Limits, Problem};
use super::search::Scratch;
use crate::engine::Example;
use crate::learn::{Change, Perceptron};
use crate::simd::run_portable;
use crate::text::Atom;
use gold::SearchUntilLost;
use weights::{Dropout, TrainingWeights};

/// A feature set in training.
pub trait Trainable {
    type Features<'a>: Features
    where
        Self: 'a;

    fn features<'a>(&'a self, atoms: &'a [Atom]) -> Self::Features<'a>;

    /// How far an update moves the weights of a feature, in the perceptron's steps.
    fn rate(&self, _key: u64) -> f32 {
        1.0
    }

    /// Gives ids to the words that `actions` make from the step `first` on, since they are about to get weights. They
    /// go on from the word with the id `word`.
    fn add_words(&mut self, _atoms: &[Atom], _first: usize, _actions: &[Action], _word: u32) {}
}

/// Departures from figure 2. The default has none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Method {
    pub costs: Costs,
    /// The share of features ignored at random, in 256ths.
    pub dropout: u8,
    /// Go on from the gold state right after an update, instead of at the next sentence. A feature set with settled
    /// steps needs this.
    pub resume: bool,
    /// The standard update: search on when the gold analysis is lost, and update once, on the whole example.
    pub search_to_end: bool,
}

pub struct Learner {
    pub perceptron: Perceptron,
    pub limits: Limits,
    method: Method,
    scratch: Scratch,
    changes: Vec<Change>,
}

impl Learner {
    pub fn new(perceptron: Perceptron, limits: Limits, method: Method) -> Self {
        Self { perceptron, limits, method, scratch: Scratch::default(), changes: Vec::new() }
    }

    /// Figure 2. Returns the number of updates. `salt` seeds the dropout.
    pub fn learn(
        &mut self,
        set: &mut impl Trainable,
        dictionaries: Option<Dictionaries>,
        example: &Example,
        salt: u64,
    ) -> usize {
        let Self { limits, method, .. } = *self;
        let atoms = &example.atoms[..];
        let gold = gold_actions(example, &set.features(atoms), limits.tags);
        let dropout = Dropout { salt, share: method.dropout };
        let mut updates = 0;

        self.scratch.agenda.reset(Hypothesis::empty(limits.tags));
        let mut first = 0;
        while first < gold.len() {
            let origin = self.scratch.agenda.best();
            let weights = TrainingWeights { perceptron: &self.perceptron, dropout, gold: &gold, costs: method.costs };
            let problem = Problem { atoms, features: set.features(atoms), weights, dictionaries, limits };
            let search = SearchUntilLost { problem, scratch: &mut self.scratch, first, to_end: method.search_to_end };
            let Some(lost) = run_portable(limits.tags, search) else { break };

            let right = &gold[first..=lost];
            let wrong = &self.scratch.agenda.actions(self.scratch.agenda.best(), first..lost + 1);
            self.update(set, atoms, Fork { origin, first, right, wrong }, dropout);
            updates += 1;

            first = lost + 1;
            if !method.resume {
                let Some(next) = example.next_sentence(first) else { break };
                self.skip(set, atoms, first, &gold[first..next]);
                first = next;
            }
        }
        self.perceptron.tick();
        updates
    }

    /// Adds the features of the right actions and subtracts those of the wrong ones. The beam is left holding the gold
    /// state alone.
    fn update(&mut self, set: &mut impl Trainable, atoms: &[Atom], fork: Fork, dropout: Dropout) {
        let Fork { origin, first, right, wrong } = fork;
        let agenda = &mut self.scratch.agenda;
        for actions in [right, wrong] {
            set.add_words(atoms, first, actions, agenda.history()[origin].word);
        }
        let features = set.features(atoms);
        // The features of the actions that both share would cancel out.
        let shared = right.iter().zip(wrong).take_while(|(right, wrong)| right == wrong).count();
        let parting = replay(&features, agenda, origin, first, &right[..shared], |_, _, _| ());
        for (actions, count) in [(wrong, -1), (right, 1)] {
            replay(&features, agenda, parting, first + shared, &actions[shared..], |at, key, lane| {
                if dropout.keeps(key, at) {
                    self.changes.push(Change { key, lane, count });
                }
            });
        }
        self.perceptron.update(&mut self.changes, |key| set.rate(key));
    }

    /// Takes the gold state through `actions`, from the step `first`, without learning.
    fn skip(&mut self, set: &mut impl Trainable, atoms: &[Atom], first: usize, actions: &[Action]) {
        let agenda = &mut self.scratch.agenda;
        let origin = agenda.best();
        set.add_words(atoms, first, actions, agenda.history()[origin].word);
        replay(&set.features(atoms), agenda, origin, first, actions, |_, _, _| ());
    }
}

/// Two ways to go on from the hypothesis with the index `origin`, at the step `first`.
struct Fork<'a> {
    origin: usize,
    first: usize,
    right: &'a [Action],
    wrong: &'a [Action],
}
