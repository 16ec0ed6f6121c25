//! Prepares training with the `fast` features: the lexicon, the gap classifier, and every example's steps.

use super::compile::{self, Fixed};
use super::gap_course::GapCourse;
use super::gaps::SURE_GAP;
use super::lattice::{Lattice, Outlooks, outlooks};
use super::lexicon::{FOLDS, Lexicon, fold_of};
use super::templates::Templates;
use super::trie::OwnedTrie;
use crate::engine::Example;
use crate::engine::beam::features::Choice;
use crate::engine::beam::update::Course;
use crate::learn::{Weight, in_parallel};
use crate::model::Writer;
use crate::text::Atom;

/// With fewer examples than this the folds know next to nothing, and the search would never learn to trust what the
/// model does know. So every other epoch then shows each example as the model will see it.
const FEW_EXAMPLES: usize = 200;

/// How much accuracy is given up for speed.
#[derive(Clone, Copy, Debug)]
pub struct Thrift {
    /// A word needs this many tokens before its one tag is taken for granted.
    sure_tokens: u64,
    /// The gap classifier drops an n-gram's weight under this, in log odds.
    weakest: f32,
}

impl Thrift {
    pub const SMALL: Self = Self { sure_tokens: 20, weakest: 0.0 };
    pub const LARGE: Self = Self { sure_tokens: 5, weakest: 0.35 };
}

pub struct FastCourse {
    fixed: Fixed,
    outlooks: Box<Outlooks>,
    /// For each fold, the words of the others.
    tries: Vec<OwnedTrie>,
    /// For each example, from its second atom on, the scores of a gap classifier that never saw it.
    scores: Vec<Vec<i16>>,
    lattice: Box<Lattice>,
    /// How many examples have been opened.
    opened: usize,
}

/// Each fold's lexicon, and the features of every gap in its light.
fn jack_knife(
    examples: &[Example],
    lexicon: &Lexicon,
    symbols: usize,
    tags: usize,
    threads: usize,
) -> (Vec<OwnedTrie>, GapCourse) {
    let bare = OwnedTrie::build(symbols, &lexicon.keys());
    let tries = in_parallel(&Vec::from_iter(0..FOLDS), threads, |&fold| lexicon.with_units(bare.clone(), Some(fold)));
    let (mut course, mut lattice) = (GapCourse::new(symbols, tags), Lattice::new());
    for (index, example) in examples.iter().enumerate() {
        lattice.fill(&example.atoms, tries[fold_of(index, examples.len())].view(), &[0; _]);
        course.add(example, &lattice, &lexicon.profiles);
    }
    (tries, course)
}

impl FastCourse {
    pub fn new(examples: &[Example], symbols: usize, tags: usize, thrift: Thrift, seed: u64, threads: usize) -> Self {
        let lexicon = Lexicon::count(examples, thrift.sure_tokens);
        let (tries, gaps) = jack_knife(examples, &lexicon, symbols, tags, threads);
        let (logistic, scores) = gaps.train(thrift.weakest, seed, threads);
        let (entries, shapes) = gaps.compile(&logistic, &lexicon, None);
        let trie = lexicon.with_units(OwnedTrie::build(symbols, &entries), None);
        let outlooks = outlooks(&lexicon.profiles, tags);
        let fixed = Fixed { symbols, tags, trie, shapes, profiles: lexicon.profiles };
        Self { fixed, outlooks, tries, scores, lattice: Lattice::new(), opened: 0 }
    }
}

impl Course for FastCourse {
    type Features<'a> = Templates<'a>;

    /// Where the gap classifier or the lexicon is sure and wrong, the search could do nothing, so it is not asked to.
    fn open(&mut self, index: usize, example: &Example) {
        let (atoms, gold, lattice) = (&example.atoms, example.tags_by_atom(), &mut *self.lattice);
        let as_in_use = self.scores.len() < FEW_EXAMPLES && self.opened / self.scores.len() % 2 == 1;
        self.opened += 1;
        let trie = if as_in_use { &self.fixed.trie } else { &self.tries[fold_of(index, self.scores.len())] };
        lattice.fill(atoms, trie.view(), &self.fixed.shapes);
        for (at, &unseen) in (1..).zip(&self.scores[index]) {
            let score = if as_in_use { lattice.scores[at + 2] } else { unseen };
            let right = if gold[at].is_some() { SURE_GAP } else { -SURE_GAP };
            lattice.scores[at + 2] = if score.saturating_abs() >= SURE_GAP { right } else { score };
        }
        lattice.divide(atoms, &self.outlooks, self.fixed.tags as u8);
        for stretch in lattice.stretches[..lattice.steps].iter_mut().filter(|stretch| stretch.choice.is_settled()) {
            stretch.choice = gold[usize::from(stretch.at)].map_or(stretch.choice, Choice::settled);
        }
    }

    fn features<'a>(&'a self, _atoms: &'a [Atom]) -> Templates<'a> {
        Templates { lattice: &self.lattice }
    }

    fn compile(&self, weights: &[Weight], chunks: usize, writer: &mut Writer) {
        compile::write(&self.fixed, weights, chunks, writer);
    }
}

#[test]
fn a_gaps_compiled_score_is_the_sum_of_its_rounded_training_features() {
    use crate::engine::beam::tests::{SYMBOLS, random_example};
    let mut random = crate::learn::Random::new(3);
    let examples: Vec<_> = (0..2000).map(|_| random_example(&mut random, 8, 3)).collect();
    let lexicon = Lexicon::count(&examples, 5);
    let (_, course) = jack_knife(&examples, &lexicon, SYMBOLS, 3, 1);
    let (logistic, _) = course.train(0.1, 1, 1);
    let (entries, shapes) = course.compile(&logistic, &lexicon, Some(0));
    let (trie, mut lattice) = (lexicon.with_units(OwnedTrie::build(SYMBOLS, &entries), Some(0)), Lattice::new());
    for (index, Example { atoms, .. }) in examples.iter().enumerate().take(examples.len() / FOLDS) {
        lattice.fill(atoms, trie.view(), &shapes);
        let scores = Vec::from_iter((1..atoms.len()).map(|at| lattice.scores[at + 2]));
        assert!(scores == course.rounded_scores(&logistic, index) && scores.iter().any(|&score| score != 0));
    }
}
