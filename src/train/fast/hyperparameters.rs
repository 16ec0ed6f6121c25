//! The settings for training the classifiers, which depend on how much there is to learn from. They were tuned on the
//! development sets.

use super::folds::Origin;
use super::material::SILVER_PER_GOLD;

/// The limits of the bands of frequency, up to a corpus of so many atoms.
const BAND_LIMITS: [u32; 3] = [1, 4, 20];
const BAND_ATOMS: f32 = 2e6;
/// Fewer gold examples than this are given for the sake of their words, and are too few to calibrate the confidence on.
pub const HANDFUL: usize = 50;
/// From this many atoms on, a corpus has accuracy to spare for speed.
const LARGE_CORPUS_ATOMS: usize = 750_000;

/// What adapting adds to each kind of weight's prior: the squared gradients that it is taken to have had already. The
/// more, the less it moves.
#[derive(Clone, Copy, Default)]
pub struct Priors {
    /// Of the boundary classifier: those of single atoms, and those of shapes and classes, which touch nearly every gap.
    pub atoms: f32,
    pub shared_boundaries: f32,
    pub boundary_reranker: f32,
    pub tag_reranker: f32,
    /// Of the tag classifier: the row of a word with a class of its own, and the rest.
    pub own_rows: f32,
    pub shared_rows: f32,
    pub confidence: f32,
}

/// AdaGrad's, for each stage.
#[derive(Clone, Copy)]
pub struct Rates {
    pub boundary_classifier: f32,
    /// The share of that stage's features that are ignored at random, in 32nds.
    pub boundary_dropout: u64,
    pub tag_classifier: f32,
    pub rerankers: f32,
}

impl Rates {
    const SMALL_CORPUS: Self =
        Self { boundary_classifier: 0.25, boundary_dropout: 0, tag_classifier: 0.2, rerankers: 0.04 };
    const LARGE_CORPUS: Self =
        Self { boundary_classifier: 0.45, boundary_dropout: 2, tag_classifier: 0.45, rerankers: 0.07 };
}

#[derive(Clone, Copy)]
pub struct Hyperparameters {
    pub seed: u64,
    /// A small corpus gets each stage's epochs several times over.
    repeats: usize,
    pub drops_weak_weights: bool,
    /// How many tokens a word needs to have its one tag taken for granted.
    pub sure_tokens: u64,
    /// How many it needs for a class of its own.
    pub own_tokens: u32,
    /// How many a profile needs to keep its second tag.
    pub second_tag_tokens: u32,
    pub rates: Rates,
    pub priors: Priors,
    /// The most tokens of a word in each band of frequency but the last.
    pub band_limits: [u32; 3],
}

impl Hyperparameters {
    /// For training from nothing, on so many atoms.
    pub fn fresh(atoms: usize, seed: u64) -> Self {
        let is_large = atoms >= LARGE_CORPUS_ATOMS;
        // As in Heaps's law, by the square root. A word seen once keeps its band.
        let growth = (atoms as f32 / BAND_ATOMS).sqrt().max(1.0);
        let grown = |limit: u32| if limit == 1 { 1 } else { (limit as f32 * growth) as u32 };
        Self {
            seed,
            repeats: (LARGE_CORPUS_ATOMS / atoms.max(1)).isqrt().clamp(1, 8),
            drops_weak_weights: is_large,
            sure_tokens: if is_large { 5 } else { 20 },
            own_tokens: if is_large { 50 } else { 15 },
            second_tag_tokens: if is_large { 30 } else { 100 },
            rates: if is_large { Rates::LARGE_CORPUS } else { Rates::SMALL_CORPUS },
            priors: Priors::default(),
            band_limits: BAND_LIMITS.map(grown),
        }
    }

    /// For going on from a model, which must keep what it knows.
    pub fn adapting(atoms: usize, seed: u64) -> Self {
        // Only a handful of sentences are worth going over many times, and that is for the sake of their own words.
        let fresh = Self::fresh(atoms.saturating_mul(30), seed);
        let despite_repeats = |prior: f32| prior * (fresh.repeats * fresh.repeats) as f32;
        let priors = Priors {
            atoms: 200.0,
            shared_boundaries: 1e6,
            boundary_reranker: despite_repeats(30.0),
            tag_reranker: despite_repeats(10.0),
            own_rows: if fresh.repeats > 1 { 1.0 } else { 10.0 },
            shared_rows: despite_repeats(1000.0),
            confidence: 30.0,
        };
        let rates = Rates { tag_classifier: 0.6, ..Rates::SMALL_CORPUS };
        // No count is enough to take a tag for granted.
        Self { drops_weak_weights: false, sure_tokens: u64::MAX, rates, priors, ..fresh }
    }

    pub fn epochs(self, on_a_large_corpus: usize) -> usize {
        self.repeats * on_a_large_corpus
    }
}

/// How much an instance counts, at an `index` among the `len` of an epoch. It fades over the last epoch, so that the
/// weights settle and do not lean towards whatever came last.
pub fn importance(origin: Origin, is_last_epoch: bool, index: usize, len: usize) -> f32 {
    let by_origin = if origin.is_silver { 1.0 / SILVER_PER_GOLD as f32 } else { 1.0 };
    if is_last_epoch { by_origin * (1.0 - index as f32 / len as f32) } else { by_origin }
}
