//! Trains the gap classifier.

use std::collections::{BTreeMap, HashMap};

use super::effort::Effort;
use super::lexicon::Lexicon;
use crate::engine::beam::fast::gaps::{Nearby, SCALE, Shapes};
use crate::engine::beam::fast::lattice::Lattice;
use crate::engine::beam::fast::trie::{Entries, OwnedTrie};
use crate::engine::beam::fast::unit::{MAX_WORD, Profile, Unit};
use crate::learn::{Logistic, MixedMap, Pace, Random, mix};
use crate::model::TagId;
use crate::text::{Atom, Gap, Symbol};

const EPOCHS: usize = 3;
const PACE: Pace = Pace { rate: 0.25, prior: 0.05, dropout: 0 };
/// A frugal model drops an n-gram's weight under this, in log odds, before the last epoch.
const WEAKEST: f32 = 0.3;
/// How many gaps the longest word touches.
const GAPS: usize = MAX_WORD + 1;

#[derive(Clone)]
pub struct GapWeights {
    /// Those of atoms, bigrams and longer words by themselves.
    pub ngrams: Entries,
    /// Those of each unit's words, by the lanes of their nodes.
    pub units: Vec<[i8; GAPS]>,
    pub shapes: Box<Shapes>,
}

impl GapWeights {
    pub fn untrained(units: usize) -> Self {
        Self { ngrams: Entries::new(), units: vec![[0; GAPS]; units], shapes: bytemuck::zeroed_box() }
    }

    /// A trie with room for `lexicon`, and the weights of the n-grams alone.
    pub fn bare_trie(&self, symbols: usize, lexicon: &Lexicon) -> OwnedTrie {
        let mut entries = lexicon.keys();
        entries.extend(self.ngrams.iter().map(|(key, &weights)| (key.clone(), weights)));
        OwnedTrie::build(symbols, &entries)
    }

    /// Gives a bare trie the words that `fold` knows, with their weights.
    pub fn with_words(&self, mut trie: OwnedTrie, lexicon: &Lexicon, fold: usize) -> OwnedTrie {
        trie.node_mut(&[Symbol::EDGE]).unit = Unit::EDGE;
        for (word, unit) in lexicon.words(fold) {
            for len in 1..word.len() {
                let node = trie.node_mut(&word[..len]);
                node.unit = node.unit.max(Unit::prefix(len));
            }
            let node = trie.node_mut(word);
            let (own, shared) = (node.weights.weights(word.len()), self.units[unit.index()]);
            let sums = std::array::from_fn(|lane| i16::from(own[lane]) + i16::from(shared[lane]));
            (node.unit, node.weights) = (unit, Nearby::new(word.len(), sums));
        }
        trie
    }
}

/// The gap before an atom.
struct Case {
    /// Where its features end among the example's.
    end: u32,
    start: i16,
    /// Whether it is a cut, unless the text forces that.
    label: Option<bool>,
}

#[derive(Default)]
struct Cases {
    group: usize,
    /// From the second atom on.
    cases: Vec<Case>,
    features: Vec<u32>,
}

impl Cases {
    fn iter(&self) -> impl Iterator<Item = (&[u32], &Case)> {
        let starts = [0].into_iter().chain(self.cases.iter().map(|case| case.end as usize));
        starts.zip(&self.cases).map(|(start, case)| (&self.features[start..case.end as usize], case))
    }
}

/// The weights lie in this order: those of the classes; four for each symbol; one for each gap of each unit, and of
/// each kin of units; and then, as they are met, one for each gap of each bigram and of each longer word.
pub struct GapCourse {
    first_unit: usize,
    /// For each unit, the first weight of its kin.
    kins: Vec<usize>,
    first_ngram: usize,
    weights: usize,
    bigrams: MixedMap<([Symbol; 2], usize)>,
    long_words: HashMap<Vec<Symbol>, usize>,
    examples: Vec<Cases>,
}

impl GapCourse {
    pub fn new(symbols: usize, profiles: &[Profile]) -> Self {
        let first_unit = size_of::<Shapes>() + 4 * symbols;
        let (first_kin, mut seen) = (first_unit + GAPS * profiles.len(), BTreeMap::new());
        let kins = Vec::from_iter(profiles.iter().map(|profile| {
            let next = first_kin + GAPS * seen.len();
            *seen.entry(profile.kin()).or_insert(next)
        }));
        let (first_ngram, (bigrams, long_words, examples)) = (first_kin + GAPS * seen.len(), Default::default());
        Self { first_unit, kins, first_ngram, weights: first_ngram, bigrams, long_words, examples }
    }

    /// Lists the features of the next example, which `lattice` holds. `gold` has the tag of each word's first atom.
    pub fn add(&mut self, atoms: &[Atom], gold: &[Option<TagId>], lattice: &Lattice, group: usize) {
        // By the site after each gap.
        let mut found = Vec::from_iter((0..=atoms.len()).map(|_| Vec::with_capacity(32)));
        let mut fire = |site: usize, first: usize, count: usize| {
            found.iter_mut().skip(site).zip(first..first + count).for_each(|(gap, weight)| gap.push(weight as u32))
        };
        for site in 0..atoms.len() + 2 {
            fire(site, lattice.shape_key(site as u16), 1);
            let own = size_of::<Shapes>() + 4 * usize::from(lattice.symbol(site as u16, 0));
            if site == 0 {
                fire(0, own + 1, 3)
            } else {
                fire(site - 1, own, 4)
            }

            let Some(rest) = atoms.get(site.wrapping_sub(1)..) else { continue };
            let mut reserve = |count: usize| {
                self.weights += count;
                self.weights - count
            };
            if let [first, second, ..] = rest
                && second.gap != Gap::Cut
            {
                let hash = mix(u64::from(first.symbol.0) << 16 | u64::from(second.symbol.0));
                let entry = self.bigrams.entry(hash).or_insert_with(|| ([first.symbol, second.symbol], reserve(3)));
                fire(site, entry.1, 3);
            }
            for len in 1..=MAX_WORD.min(rest.len()) {
                let unit = lattice.unit(site as u16, (site + len) as u16);
                if unit.is_word() {
                    fire(site, self.first_unit + GAPS * unit.index(), len + 1);
                    fire(site, self.kins[unit.index()], len + 1);
                    if len > 2 {
                        let word = rest[..len].iter().map(|atom| atom.symbol).collect();
                        fire(site, *self.long_words.entry(word).or_insert_with(|| reserve(len + 1)), len + 1);
                    }
                }
            }
        }
        let mut cases = Cases { group, ..Cases::default() };
        for (at, gap) in (1..).zip(&found[2..]) {
            cases.features.extend(gap);
            let label = (atoms[at].gap == Gap::Free).then_some(gold[at].is_some());
            cases.cases.push(Case { end: cases.features.len() as u32, start: lattice.scores()[at + 1], label });
        }
        cases.features.shrink_to_fit();
        self.examples.push(cases);
    }

    /// What the examples outside the group `left_out` teach.
    pub fn train(&self, left_out: Option<usize>, effort: Effort) -> Logistic {
        let (mut logistic, mut random) = (Logistic::new(self.weights, PACE), Random::new(effort.seed));
        for index in 0..self.first_ngram {
            let is_of_symbol = (size_of::<Shapes>()..self.first_unit).contains(&index);
            let inertia = if is_of_symbol { effort.inertia.symbols } else { effort.inertia.shared_gaps };
            logistic.slow_down(index, PACE.prior + inertia);
        }
        let mut order = Vec::from_iter(self.examples.iter().filter(|cases| Some(cases.group) != left_out));
        let epochs = effort.epochs(EPOCHS);
        for epoch in 1..=epochs {
            if epoch == epochs && effort.frugal {
                for index in self.first_ngram..self.weights {
                    if logistic.weight(index).abs() < WEAKEST {
                        logistic.drop(index);
                    }
                }
            }
            random.shuffle(&mut order);
            for (features, &Case { start, label, .. }) in order.iter().flat_map(|cases| cases.iter()) {
                label.inspect(|&cut| logistic.learn(features, f32::from(start) / SCALE, cut, random.draw()));
            }
        }
        logistic
    }

    /// `before` with the rounded weights of `logistic` added.
    pub fn compile(&self, logistic: &Logistic, before: &GapWeights, profiles: &[Profile]) -> GapWeights {
        let weight = |index: usize| (logistic.weight(index) * SCALE).round() as i8;
        let mut after = before.clone();
        let mut add = |key: &[Symbol], lane: usize, first: usize, count: usize| {
            if (first..first + count).any(|index| weight(index) != 0) {
                let lanes = after.ngrams.entry(key.to_vec()).or_default()[lane..].iter_mut();
                lanes.zip(first..first + count).for_each(|(sum, index)| *sum += i16::from(weight(index)));
            }
        };
        for (symbol, first) in (0..).zip((size_of::<Shapes>()..self.first_unit).step_by(4)) {
            add(&[Symbol(symbol)], 0, first, 4);
        }
        self.bigrams.values().for_each(|(pair, first)| add(pair, 1, *first, 3));
        self.long_words.iter().for_each(|(word, &first)| add(word, 0, first, word.len() + 1));
        for (unit, (lanes, profile)) in after.units.iter_mut().zip(profiles).enumerate() {
            for (gap, lane) in lanes[usize::from(profile.len <= 2)..].iter_mut().enumerate() {
                let both = weight(self.first_unit + GAPS * unit + gap).saturating_add(weight(self.kins[unit] + gap));
                *lane = lane.saturating_add(both);
            }
        }
        after.shapes.iter_mut().enumerate().for_each(|(key, shape)| *shape = shape.saturating_add(weight(key)));
        after
    }
}

#[test]
fn a_gaps_compiled_score_is_the_sum_of_its_rounded_training_features() {
    use crate::engine::beam::tests::{SYMBOLS, random_example};
    let mut random = Random::new(3);
    let examples: Vec<_> = (0..2000).map(|_| random_example(&mut random, 8, 3)).collect();
    let effort = Effort::fresh(usize::MAX, 1);
    let lexicon = Lexicon::count(&examples, &[], effort);
    let trie_of = |weights: &GapWeights| weights.with_words(weights.bare_trie(SYMBOLS, &lexicon), &lexicon, 0);
    let (before, mut lattice) = (GapWeights::untrained(lexicon.profiles.len()), bytemuck::zeroed_box::<Lattice>());
    let (mut course, trie) = (GapCourse::new(SYMBOLS, &lexicon.profiles), trie_of(&before));
    for example in &examples {
        lattice.fill(&example.atoms, trie.view(), &before.shapes);
        course.add(&example.atoms, &example.tags_by_atom(), &lattice, 0);
    }
    let logistic = course.train(None, effort);
    let after = course.compile(&logistic, &before, &lexicon.profiles);
    let (trie, weight) = (trie_of(&after), |&index: &u32| (logistic.weight(index as usize) * SCALE).round() as i16);
    for (example, cases) in examples.iter().zip(&course.examples).take(200) {
        lattice.fill(&example.atoms, trie.view(), &after.shapes);
        let scores = &lattice.scores()[2..=example.atoms.len()];
        let sums = Vec::from_iter(cases.iter().map(|(features, _)| features.iter().map(weight).sum::<i16>()));
        assert!(scores == sums && scores.iter().any(|&score| score != 0));
    }
}
