//! Trains the boundary classifier, and puts its weights into the trie.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::folds::{Fold, FoldExample, FoldPair, Origin};
use super::hyperparameters::{Hyperparameters, Priors, Rates, importance};
use super::lexicon::Lexicon;
use super::trie::OwnedTrie;
use crate::engine::fast::boundary_classifier::{NodeWeights, ShapeWeights};
use crate::engine::fast::boundary_features::{Feature, MAX_GAPS, Ngram, backoff, each_feature};
use crate::engine::fast::lattice::{Lattice, position_of};
use crate::engine::fast::scores::GapScore;
use crate::engine::fast::word_class::{MAX_WORD, Profile, WordClass};
use crate::learn::{AdaGrad, Logistic, Random};
use crate::text::{Gap, Symbol};

const EPOCHS: usize = 3;
const PRIOR: f32 = 0.05;
/// Where weak weights are dropped, those of n-grams under this, in log odds, go before the last epoch.
const WEAKEST: f32 = 0.35;

/// The weights, each kind by itself. Arrays are in the order of a node's gaps.
#[derive(Clone)]
pub struct BoundaryWeights {
    pub ngrams: BTreeMap<Ngram, [i16; MAX_GAPS]>,
    /// By word class, with those of its backoff.
    pub classes: Vec<[i8; MAX_GAPS]>,
    pub shapes: Box<ShapeWeights>,
}

impl BoundaryWeights {
    pub fn untrained(classes: usize) -> Self {
        Self { ngrams: BTreeMap::new(), classes: vec![[0; MAX_GAPS]; classes], shapes: bytemuck::zeroed_box() }
    }

    /// An empty trie with room for `lexicon` and for the n-grams of all these `weights`.
    pub fn layout<'a>(weights: impl Iterator<Item = &'a Self>, symbols: usize, lexicon: &'a Lexicon) -> OwnedTrie {
        let mut ngrams = BTreeSet::new();
        ngrams.extend(weights.flat_map(|weights| weights.ngrams.keys()));
        let words = lexicon.words.iter().map(|(symbols, _)| &symbols[..]);
        OwnedTrie::build(symbols, words.chain(ngrams.into_iter().map(Ngram::symbols)), lexicon.frequent_words())
    }

    /// Such a `layout` with the n-grams' weights, and the words that `fold` knows with those of their classes.
    pub fn trie(&self, layout: &OwnedTrie, lexicon: &Lexicon, fold: Fold) -> OwnedTrie {
        let mut trie = layout.clone();
        for (ngram, &weights) in &self.ngrams {
            trie.node_mut(ngram.symbols()).weights = NodeWeights::pack(ngram.symbols().len(), weights);
        }
        trie.node_mut(&[Symbol::EDGE]).class = WordClass::EDGE;
        for (word, class) in lexicon.known_to(fold) {
            for len in 1..word.len().min(MAX_WORD) {
                let prefix = trie.node_mut(&word[..len]);
                prefix.class = prefix.class.max(WordClass::prefix(len));
            }
            let node = trie.node_mut(word);
            node.class = class;
            if word.len() <= MAX_WORD {
                let own = node.weights.unpack(word.len());
                let shared = self.classes[class.index()];
                let sums = std::array::from_fn(|gap| i16::from(own[gap]) + i16::from(shared[gap]));
                node.weights = NodeWeights::pack(word.len(), sums);
            }
        }
        trie
    }
}

/// The gap before a position.
#[derive(Clone, Copy)]
struct Instance {
    /// What the initial model scores.
    start: GapScore,
    /// Whether it is a cut, unless the text forces that.
    label: Option<bool>,
    /// How many features start at this position.
    features: u8,
}

/// One occurrence of a feature. It has a weight for each of several gaps, and those lie in a row.
#[derive(Clone, Copy)]
#[repr(C, packed)]
struct Occurrence {
    first_weight: u32,
    /// Counting from the gap before its position.
    first_gap: i8,
    gaps: u8,
}

/// An example's features. A list of weights for each gap would take far more memory.
struct ExampleGaps {
    origin: Origin,
    /// By position.
    instances: Box<[Instance]>,
    occurrences: Box<[Occurrence]>,
}

impl ExampleGaps {
    /// Gives `by_position` the indices of the weights of the gap before each position.
    fn spread(&self, by_position: &mut Vec<Vec<u32>>) {
        let positions = self.instances.len();
        by_position.resize(by_position.len().max(positions), Vec::new());
        let by_position = &mut by_position[..positions];
        by_position.iter_mut().for_each(Vec::clear);
        let mut occurrences = self.occurrences.iter().copied();
        for (position, instance) in self.instances.iter().enumerate() {
            for Occurrence { first_weight, first_gap, gaps } in occurrences.by_ref().take(instance.features.into()) {
                for gap in 0..gaps {
                    let position = position.wrapping_add_signed(isize::from(first_gap) + isize::from(gap));
                    if let Some(weights) = by_position.get_mut(position) {
                        weights.push(first_weight + u32::from(gap));
                    }
                }
            }
        }
    }
}

/// Gives each feature a weight for each gap that it has room for.
#[derive(Default)]
struct WeightIndex {
    first_weights: HashMap<Feature, u32>,
    len: usize,
}

impl WeightIndex {
    /// The feature's first weight.
    fn insert(&mut self, feature: Feature) -> u32 {
        *self.first_weights.entry(feature).or_insert_with(|| {
            let first = self.len as u32;
            self.len += feature.room().count();
            first
        })
    }

    fn weights_of(&self, feature: &Feature) -> std::ops::Range<usize> {
        self.first_weights.get(feature).map_or(0..0, |&first| first as usize..first as usize + feature.room().count())
    }
}

pub struct BoundaryTrainer<'a> {
    profiles: &'a [Profile],
    index: WeightIndex,
    examples: Vec<ExampleGaps>,
}

impl<'a> BoundaryTrainer<'a> {
    pub fn new(profiles: &'a [Profile]) -> Self {
        Self { profiles, index: WeightIndex::default(), examples: Vec::new() }
    }

    /// Adds the gaps of `example`, which `lattice` holds.
    pub fn add(&mut self, example: &FoldExample, lattice: &Lattice) {
        let atoms = example.atoms;
        let mut instances = Vec::new();
        let mut occurrences = Vec::new();
        // With an edge on either side.
        for position in 0..atoms.len() + 2 {
            let before = occurrences.len();
            each_feature(lattice, atoms, self.profiles, position as u16, |feature, gaps| {
                let room = feature.room();
                assert!(room.contains(gaps.start()) && room.contains(gaps.end()), "a model cannot store those gaps");
                let first_weight = self.index.insert(feature) + gaps.start().abs_diff(*room.start()) as u32;
                occurrences.push(Occurrence { first_weight, first_gap: *gaps.start() as i8, gaps: gaps.count() as u8 });
            });
            let features = (occurrences.len() - before) as u8;
            instances.push(Instance { start: lattice.scores()[position], label: None, features });
        }
        for (index, _) in atoms.iter().enumerate().skip(1).filter(|(_, atom)| atom.gap == Gap::Free) {
            instances[usize::from(position_of(index as u16))].label = Some(example.is_cut(index));
        }
        // Copies have no spare room.
        let (instances, occurrences) = (instances[..].into(), occurrences[..].into());
        self.examples.push(ExampleGaps { origin: example.origin(), instances, occurrences });
    }

    /// What the examples outside `held_out` teach.
    pub fn train(&self, held_out: Option<FoldPair>, hyperparameters: Hyperparameters) -> Logistic {
        let Rates { boundary_classifier: rate, boundary_dropout: dropout, .. } = hyperparameters.rates;
        let mut logistic = Logistic::new(self.index.len, AdaGrad { rate, prior: PRIOR, dropout });
        // The many features that are each seldom seen.
        let is_sparse = |feature: &Feature| matches!(feature, Feature::Ngram(ngram) if ngram.symbols().len() > 1);
        for feature in self.index.first_weights.keys().filter(|feature| !is_sparse(feature)) {
            let Priors { atoms, shared_boundaries, .. } = hyperparameters.priors;
            let prior = if matches!(feature, Feature::Ngram(_)) { atoms } else { shared_boundaries };
            self.index.weights_of(feature).for_each(|weight| logistic.set_prior(weight, PRIOR + prior));
        }

        let mut random = Random::new(hyperparameters.seed);
        let mut order = Vec::from_iter(self.examples.iter().filter(|example| Some(example.origin.pair) != held_out));
        let mut by_position = Vec::new();
        let epochs = hyperparameters.epochs(EPOCHS);
        for epoch in 1..=epochs {
            if epoch == epochs && hyperparameters.drops_weak_weights {
                let sparse = self.index.first_weights.keys().filter(|feature| is_sparse(feature));
                for weight in sparse.flat_map(|feature| self.index.weights_of(feature)) {
                    if logistic.weight(weight).abs() < WEAKEST {
                        logistic.drop(weight);
                    }
                }
            }
            random.shuffle(&mut order);
            for (index, example) in order.iter().enumerate() {
                let importance = importance(example.origin, epoch == epochs, index, order.len());
                example.spread(&mut by_position);
                for (instance, weights) in example.instances.iter().zip(&by_position) {
                    if let Some(is_cut) = instance.label {
                        logistic.learn(weights, instance.start.log_odds(), is_cut, importance, random.draw());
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
                    let sums = after.ngrams.entry(*ngram).or_default();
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
    use crate::simd::{Vectors, vectorized};
    use crate::train::testing::{SYMBOLS, material, random_example};
    let mut random = Random::new(3);
    let examples: Vec<_> = (0..2000).map(|_| random_example(&mut random, 8, 3)).collect();
    let hyperparameters = Hyperparameters::fresh(1 << 20, 1);
    let lexicon = Lexicon::count(material(&examples, 3), hyperparameters);
    let trie_of = |weights: &BoundaryWeights| {
        weights.trie(&BoundaryWeights::layout([weights].into_iter(), SYMBOLS, &lexicon), &lexicon, Fold(0))
    };
    let mut lattice = bytemuck::zeroed_box::<Lattice>();

    let before = BoundaryWeights::untrained(lexicon.profiles.len());
    let trie = trie_of(&before);
    let mut trainer = BoundaryTrainer::new(&lexicon.profiles);
    for example in &examples {
        vectorized!(Vectors::detect(), simd => lattice.fill(simd, &example.atoms, trie.view(), &before.shapes));
        trainer.add(&FoldExample::new(example, Fold(0)), &lattice);
    }
    let logistic = trainer.train(None, hyperparameters);

    let after = trainer.compile(&logistic, &before);
    let trie = trie_of(&after);
    let sum = |weights: &[u32]| weights.iter().map(|&weight| i16::from(rounded(&logistic, weight as usize))).sum();
    for (example, gaps) in examples.iter().zip(&trainer.examples).take(200) {
        vectorized!(Vectors::detect(), simd => lattice.fill(simd, &example.atoms, trie.view(), &after.shapes));
        let scores = &lattice.scores()[2..=example.atoms.len()];
        let mut by_position = Vec::new();
        gaps.spread(&mut by_position);
        let sums = Vec::from_iter(by_position[2..=example.atoms.len()].iter().map(|weights| GapScore(sum(weights))));
        assert_eq!(scores, sums);
        assert!(scores.iter().any(|&score| score != GapScore::EVEN));
    }
}
