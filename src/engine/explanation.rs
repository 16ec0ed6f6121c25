//! Why an engine analysed a piece as it did. Scores are in the model's units of weight.

use super::Scratch;
use crate::model::TagId;
use crate::text::Atom;

pub trait Explain {
    /// Decodes `atoms`, as [`super::Engine::decode`] does.
    fn explain(&self, atoms: &[Atom], scratch: &mut Scratch) -> Explanation;
}

pub struct Explanation {
    /// How many units of weight make one of what scores are shown in, and its name.
    pub unit: (i32, &'static str),
    pub beam: usize,
    pub margin: Option<u16>,
    /// For each atom, what the classifiers said of it, if the model has any.
    pub classifiers: Vec<String>,
    pub steps: Vec<TracedStep>,
}

/// A step of the search at which there was a choice.
pub struct TracedStep {
    /// Its first atom, and the one after its last. At the end of the piece they lie past the last.
    pub atom: usize,
    pub end: usize,
    /// Those that were kept, the best first, and then the best of those that were pruned.
    pub candidates: Vec<TracedCandidate>,
    /// How many more were pruned.
    pub unlisted: usize,
    /// The index of the second best candidate, and what puts the best ahead of it.
    pub rival: usize,
    pub reasons: Vec<Reason>,
}

pub struct TracedCandidate {
    /// The first atom and the tag of each word so far. Before the step's own, settled words may be left out.
    pub starts: Vec<(usize, TagId)>,
    /// How far it is behind the best.
    pub behind: i32,
    pub outcome: Outcome,
}

pub enum Outcome {
    Kept,
    /// It was pruned in favour of the candidate with this index.
    SameSignatureAs(usize),
    OutsideMargin,
    OutsideBeam,
}

pub struct Reason {
    pub name: String,
    pub amount: i32,
}
