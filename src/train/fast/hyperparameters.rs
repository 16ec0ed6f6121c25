//! The settings for training the classifiers, which depend on how much there is to learn from. They were tuned on the
//! development sets.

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
    pub tag_classifier_rate: f32,
    pub priors: Priors,
}

impl Hyperparameters {
    /// For training from nothing, on so many atoms.
    pub fn fresh(atoms: usize, seed: u64) -> Self {
        let is_large = atoms >= LARGE_CORPUS_ATOMS;
        Self {
            seed,
            repeats: (LARGE_CORPUS_ATOMS / atoms.max(1)).isqrt().clamp(1, 8),
            drops_weak_weights: is_large,
            sure_tokens: if is_large { 5 } else { 20 },
            own_tokens: if is_large { 50 } else { 15 },
            second_tag_tokens: if is_large { 30 } else { 100 },
            tag_classifier_rate: if is_large { 0.35 } else { 0.2 },
            priors: Priors::default(),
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
            tag_reranker: despite_repeats(30.0),
            own_rows: 3.0,
            shared_rows: despite_repeats(1000.0),
        };
        let tag_classifier_rate = if fresh.repeats > 1 { 0.45 } else { 0.4 };
        Self { drops_weak_weights: false, tag_classifier_rate, priors, ..fresh }
    }

    pub fn epochs(self, on_a_large_corpus: usize) -> usize {
        self.repeats * on_a_large_corpus
    }
}
