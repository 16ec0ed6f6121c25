//! The settings of training, which depend on how much there is to learn from. They were tuned on the development sets.

/// From this many atoms on, a corpus has accuracy to spare for speed.
const LARGE_CORPUS: usize = 750_000;

/// How many squared gradients each kind of weight is taken to have had already. The more, the less it moves.
#[derive(Clone, Copy, Default)]
pub struct Inertia {
    /// Of the gap classifier: those of single atoms, and those of classes and units, which touch nearly every gap.
    pub symbols: f32,
    pub shared_gaps: f32,
    pub cut_duels: f32,
    pub tag_duels: f32,
    /// Of the guesses: the row of a word that is a unit by itself, and the rest.
    pub own_rows: f32,
    pub rows: f32,
}

#[derive(Clone, Copy)]
pub struct Effort {
    pub seed: u64,
    /// A small corpus gets each stage's epochs several times over.
    repeats: usize,
    /// Whether weak weights are dropped.
    pub frugal: bool,
    /// How many tokens a word needs to have its one tag taken for granted, and to be a unit by itself, and how many a
    /// profile needs to keep its second tag.
    pub sure_tokens: u64,
    pub own_tokens: u32,
    pub fine_tokens: u32,
    pub guess_rate: f32,
    pub inertia: Inertia,
}

impl Effort {
    /// For training from nothing, on so many atoms.
    pub fn fresh(atoms: usize, seed: u64) -> Self {
        let (repeats, inertia) = ((LARGE_CORPUS / atoms.max(1)).isqrt().clamp(1, 8), Inertia::default());
        let frugal = atoms >= LARGE_CORPUS;
        let (sure_tokens, own_tokens, fine_tokens, guess_rate) =
            if frugal { (5, 50, 30, 0.35) } else { (20, 15, 100, 0.2) };
        Self { seed, repeats, frugal, sure_tokens, own_tokens, fine_tokens, guess_rate, inertia }
    }

    /// For going on from a model, which must keep what it knows.
    pub fn adapting(atoms: usize, seed: u64) -> Self {
        // Only a handful of sentences are worth going over many times, and that is for the sake of their own words.
        let fresh = Self::fresh(atoms.saturating_mul(30), seed);
        let shared = |squares: f32| squares * (fresh.repeats * fresh.repeats) as f32;
        let inertia = Inertia {
            symbols: 200.0,
            shared_gaps: 1e6,
            cut_duels: shared(100.0),
            tag_duels: shared(30.0),
            own_rows: 3.0,
            rows: shared(1000.0),
        };
        Self { frugal: false, guess_rate: 0.45, inertia, ..fresh }
    }

    pub fn epochs(self, on_a_large_corpus: usize) -> usize {
        self.repeats * on_a_large_corpus
    }
}
