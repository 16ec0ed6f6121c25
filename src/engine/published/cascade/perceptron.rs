//! The core perceptron (section 3 of the paper). It labels each character with a position and a tag.

use super::viterbi::{POSITIONS, Viterbi};
use crate::engine::Word;
use crate::engine::published::classifier::{Buffers, Classifier};
use crate::engine::published::marks::obey;
use crate::engine::published::templates::{PLAIN, Templates};
use crate::engine::published::weights::WeightSections;
use crate::model::Container;
use crate::text::{Atom, Hint};

pub const WEIGHTS: WeightSections = WeightSections { features: "perceptron.features", cells: "perceptron.cells" };
pub const SECTIONS: [&str; 2] = [WEIGHTS.features, WEIGHTS.cells];

/// Each plain template with the current character added.
const LEXICAL_TARGET: [&str; 10] =
    ["c0 c-2", "c0 c-1", "c0 c0", "c0 c1", "c0 c2", "c0 c-2 c-1", "c0 c-1 c0", "c0 c0 c1", "c0 c1 c2", "c0 c-1 c1"];

/// Table 1 of the paper, or its upper half.
pub fn templates(lexical_target: bool) -> Templates {
    Templates::new(&[&PLAIN, if lexical_target { &LEXICAL_TARGET } else { &[] }])
}

#[derive(Default)]
pub struct Scratch {
    pub buffers: Buffers,
    pub viterbi: Viterbi,
}

pub struct Perceptron {
    pub classifier: Classifier,
    pub tags: usize,
}

impl Perceptron {
    pub fn read(container: &Container, tags: usize) -> Result<Self, String> {
        Ok(Self { classifier: Classifier::read(WEIGHTS, container, templates(true), POSITIONS * tags)?, tags })
    }

    /// Replaces `words` with the best analysis, and leaves its scores in `scratch`.
    pub fn decode(&self, atoms: &[Atom], Scratch { buffers, viterbi }: &mut Scratch, words: &mut Vec<Word>) {
        self.classifier.score(atoms, buffers);
        // One update moves twenty weights here, so evidence must count double to sway it as it does the other engines.
        let doubled = |atom: &Atom| Atom { hint: Hint { cut: atom.hint.cut.saturating_mul(2), ..atom.hint }, ..*atom };
        obey(atoms.iter().map(doubled), &mut buffers.scores, self.classifier.labels, self.tags);
        viterbi.decode(&buffers.scores, self.tags, words);
    }
}
