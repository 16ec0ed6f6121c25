//! Trains the boundary classifier, and puts its weights into the trie.

use std::collections::{BTreeMap, HashMap};

use super::folds::{Fold, FoldExample, FoldPair};
use super::hyperparameters::Hyperparameters;
use super::lexicon::Lexicon;
use super::trie::OwnedTrie;
use crate::engine::fast::boundary_classifier::{NodeWeights, ShapeWeights};
use crate::engine::fast::boundary_features::{Feature, MAX_GAPS, backoff, each_feature};
use crate::engine::fast::lattice::{Lattice, position_of};
use crate::engine::fast::scores::GapScore;
use crate::engine::fast::word_class::{Profile, WordClass};
use crate::learn::{AdaGrad, Logistic, Ragged, Random};
use crate::text::{Gap, Symbol};

const EPOCHS: usize = 3;
const ADAGRAD: AdaGrad = AdaGrad { rate: 0.25, prior: 0.05, dropout: 0 };
/// Where weak weights are dropped, those of n-grams under this, in log odds, go before the last epoch.
const WEAKEST: f32 = 0.3;

/// The weights, each kind by itself. Arrays are in the order of a node's gaps.
#[derive(Clone)]
pub struct BoundaryWeights {
    pub ngrams: BTreeMap<Vec<Symbol>, [i16; MAX_GAPS]>,
    /// By word class, with those of its backoff.
    pub classes: Vec<[i8; MAX_GAPS]>,
    pub shapes: Box<ShapeWeights>,
}

impl BoundaryWeights {
    pub fn untrained(classes: usize) -> Self {
        Self { ngrams: BTreeMap::new(), classes: vec![[0; MAX_GAPS]; classes], shapes: bytemuck::zeroed_box() }
    }

    /// A trie with room for `lexicon`, and the weights of the n-grams alone.
    pub fn ngram_trie(&self, symbols: usize, lexicon: &Lexicon) -> OwnedTrie {
        let words = lexicon.words.iter().map(|(symbols, _)| symbols);
        let mut trie = OwnedTrie::build(symbols, words.chain(self.ngrams.keys()).map(Vec::as_slice));
        for (ngram, &weights) in &self.ngrams {
            trie.node_mut(ngram).weights = NodeWeights::pack(ngram.len(), weights);
        }
        trie
    }

    /// Gives such a trie the words that `fold` knows, with the weights of their classes.
    pub fn add_words(&self, trie: &mut OwnedTrie, lexicon: &Lexicon, fold: Fold) {
        trie.node_mut(&[Symbol::EDGE]).class = WordClass::EDGE;
        for (word, class) in lexicon.known_to(fold) {
            for len in 1..word.len() {
                let prefix = trie.node_mut(&word[..len]);
                prefix.class = prefix.class.max(WordClass::prefix(len));
            }
            let node = trie.node_mut(word);
            let own = node.weights.unpack(word.len());
            let shared = self.classes[class.index()];
            let sums = std::array::from_fn(|gap| i16::from(own[gap]) + i16::from(shared[gap]));
            node.class = class;
            node.weights = NodeWeights::pack(word.len(), sums);
        }
    }
}

/// One gap of an example.
struct Instance {
    /// What the initial model scores.
    start: GapScore,
    /// Whether it is a cut, unless the text forces that.
    label: Option<bool>,
}

/// The gaps between the atoms of an example.
struct ExampleGaps {
    pair: FoldPair,
    instances: Vec<Instance>,
    /// For each, the indices of its weights.
    weights: Ragged<u32>,
}

/// Gives each feature a weight for each gap that it has room for.
#[derive(Default)]
struct WeightIndex {
    first_weights: HashMap<Feature, usize>,
    len: usize,
}

impl WeightIndex {
    /// The feature's first weight.
    fn insert(&mut self, feature: Feature) -> usize {
        *self.first_weights.entry(feature).or_insert_with(|| {
            let first = self.len;
            self.len += feature.room().count();
            first
        })
    }

    fn weights_of(&self, feature: &Feature) -> std::ops::Range<usize> {
        self.first_weights.get(feature).map_or(0..0, |&first| first..first + feature.room().count())
    }
}

pub struct BoundaryTrainer<'a> {
    profiles: &'a [Profile],
    index: WeightIndex,
    examples: Vec<ExampleGaps>,
    /// A buffer: by position, the weights of the gap before it.
    by_position: Vec<Vec<u32>>,
}

impl<'a> BoundaryTrainer<'a> {
    pub fn new(profiles: &'a [Profile]) -> Self {
        Self { profiles, index: WeightIndex::default(), examples: Vec::new(), by_position: Vec::new() }
    }

    /// Adds the gaps of `example`, which `lattice` holds.
    pub fn add(&mut self, example: &FoldExample, lattice: &Lattice) {
        let atoms = example.atoms;
        // With an edge on either side.
        let positions = atoms.len() + 2;
        self.by_position.iter_mut().take(positions).for_each(Vec::clear);
        self.by_position.resize(self.by_position.len().max(positions), Vec::new());
        for position in 0..positions {
            each_feature(lattice, atoms, self.profiles, position as u16, |feature, gaps| {
                let room = feature.room();
                assert!(room.contains(gaps.start()) && room.contains(gaps.end()), "a model cannot store those gaps");
                let first = self.index.insert(feature);
                for gap in gaps {
                    if let Some(weights) = self.by_position[..positions].get_mut(position.wrapping_add_signed(gap)) {
                        weights.push((first + gap.abs_diff(*room.start())) as u32);
                    }
                }
            });
        }

        let mut gaps = ExampleGaps { pair: example.pair(), instances: Vec::new(), weights: Ragged::default() };
        for (index, atom) in atoms.iter().enumerate().skip(1) {
            let position = usize::from(position_of(index as u16));
            let label = (atom.gap == Gap::Free).then(|| example.is_cut(index));
            gaps.instances.push(Instance { start: lattice.scores()[position], label });
            gaps.weights.items.extend(&self.by_position[position]);
            gaps.weights.close();
        }
        gaps.weights.shrink_to_fit();
        self.examples.push(gaps);
    }

    /// What the examples outside `held_out` teach.
    pub fn train(&self, held_out: Option<FoldPair>, hyperparameters: Hyperparameters) -> Logistic {
        let mut logistic = Logistic::new(self.index.len, ADAGRAD);
        // The weights of the many features that are each seldom seen.
        let mut sparse_weights = Vec::new();
        for feature in self.index.first_weights.keys() {
            let weights = self.index.weights_of(feature);
            let prior = match feature {
                Feature::Ngram(ngram) if ngram.symbols().len() > 1 => {
                    sparse_weights.push(weights);
                    continue;
                }
                Feature::Ngram(_) => hyperparameters.priors.atoms,
                _ => hyperparameters.priors.shared_boundaries,
            };
            weights.for_each(|weight| logistic.set_prior(weight, ADAGRAD.prior + prior));
        }

        let mut random = Random::new(hyperparameters.seed);
        let mut order = Vec::from_iter(self.examples.iter().filter(|example| Some(example.pair) != held_out));
        let epochs = hyperparameters.epochs(EPOCHS);
        for epoch in 1..=epochs {
            if epoch == epochs && hyperparameters.drops_weak_weights {
                for weight in sparse_weights.iter().cloned().flatten() {
                    if logistic.weight(weight).abs() < WEAKEST {
                        logistic.drop(weight);
                    }
                }
            }
            random.shuffle(&mut order);
            for example in &order {
                for (gap, instance) in example.instances.iter().enumerate() {
                    if let Some(is_cut) = instance.label {
                        logistic.learn(example.weights.get(gap), instance.start.log_odds(), is_cut, random.draw());
                    }
                }
            }
        }
        logistic
    }

    /// `before` with the rounded weights of `logistic` added.
    pub fn compile(&self, logistic: &Logistic, before: &BoundaryWeights) -> BoundaryWeights {
        let learned = |feature: &Feature| {
            let mut weights = [0; MAX_GAPS];
            for (weight, index) in weights.iter_mut().zip(self.index.weights_of(feature)) {
                *weight = rounded(logistic, index);
            }
            weights
        };
        let mut after = before.clone();
        for feature in self.index.first_weights.keys() {
            let weights = learned(feature);
            match feature {
                Feature::Shapes(key) => {
                    let sum = &mut after.shapes[usize::from(*key)];
                    *sum = sum.saturating_add(weights[0]);
                }
                // An n-gram with no weight takes no node.
                Feature::Ngram(ngram) if weights != [0; MAX_GAPS] => {
                    let sums = after.ngrams.entry(ngram.symbols().to_vec()).or_default();
                    for (sum, weight) in sums.iter_mut().zip(weights) {
                        *sum += i16::from(weight);
                    }
                }
                Feature::Ngram(_) | Feature::Class(_) | Feature::Backoff(_) => {}
            }
        }
        // A class that never fired still gets the weights of its backoff.
        for ((sums, &profile), class) in after.classes.iter_mut().zip(self.profiles).zip(0..) {
            let own = learned(&Feature::Class(WordClass(class)));
            let shared = learned(&Feature::Backoff(backoff(profile)));
            let gap_zero = NodeWeights::gaps(profile.len.into()).start().unsigned_abs();
            for (gap, sum) in sums[gap_zero..].iter_mut().enumerate() {
                *sum = sum.saturating_add(own[gap].saturating_add(shared[gap]));
            }
        }
        after
    }
}

fn rounded(logistic: &Logistic, weight: usize) -> i8 {
    (logistic.weight(weight) * f32::from(GapScore::SCALE)).round() as i8
}

#[test]
fn a_gaps_compiled_score_is_the_sum_of_its_rounded_training_features() {
    use crate::train::testing::{SYMBOLS, random_example};
    let mut random = Random::new(3);
    let examples: Vec<_> = (0..2000).map(|_| random_example(&mut random, 8, 3)).collect();
    let hyperparameters = Hyperparameters::fresh(usize::MAX, 1);
    let lexicon = Lexicon::count(&examples, &[], hyperparameters);
    let trie_of = |weights: &BoundaryWeights| {
        let mut trie = weights.ngram_trie(SYMBOLS, &lexicon);
        weights.add_words(&mut trie, &lexicon, Fold(0));
        trie
    };
    let mut lattice = bytemuck::zeroed_box::<Lattice>();

    let before = BoundaryWeights::untrained(lexicon.profiles.len());
    let trie = trie_of(&before);
    let mut trainer = BoundaryTrainer::new(&lexicon.profiles);
    for example in &examples {
        lattice.fill(&example.atoms, trie.view(), &before.shapes);
        trainer.add(&FoldExample::new(example, Fold(0)), &lattice);
    }
    let logistic = trainer.train(None, hyperparameters);

    let after = trainer.compile(&logistic, &before);
    let trie = trie_of(&after);
    let sum = |weights: &[u32]| weights.iter().map(|&weight| i16::from(rounded(&logistic, weight as usize))).sum();
    for (example, gaps) in examples.iter().zip(&trainer.examples).take(200) {
        lattice.fill(&example.atoms, trie.view(), &after.shapes);
        let scores = &lattice.scores()[2..=example.atoms.len()];
        let sums = Vec::from_iter((0..gaps.weights.len()).map(|gap| GapScore(sum(gaps.weights.get(gap)))));
        assert_eq!(scores, sums);
        assert!(scores.iter().any(|&score| score != GapScore::EVEN));
    }
}
