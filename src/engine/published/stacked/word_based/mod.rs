//! The word-based segmenter: a first-order semi-Markov model on templates 1 to 14 of Zhang and Clark (2010).

pub mod search;
pub mod templates;

use crate::engine::Word;
use crate::engine::published::marks::cut_evidence;
use crate::engine::published::vocabulary::Vocabulary;
use crate::engine::published::weights::{WeightSections, Weights};
use crate::learn::{Slot, Table};
use crate::model::{Container, Section};
use crate::text::{Atom, Gap};
use search::Search;

pub const WEIGHTS: WeightSections = WeightSections { features: "word-based.features", cells: "word-based.cells" };
pub const VOCABULARY: &str = "word-based.vocabulary";
pub const SECTIONS: [&str; 3] = [WEIGHTS.features, WEIGHTS.cells, VOCABULARY];

pub struct WordBased {
    pub weights: Weights,
    vocabulary: Section<Slot>,
}

impl WordBased {
    pub fn read(container: &Container) -> Result<Self, String> {
        Ok(Self { weights: Weights::read(WEIGHTS, container)?, vocabulary: container.section(VOCABULARY)? })
    }

    pub fn vocabulary(&self) -> Vocabulary<'_> {
        Vocabulary(Table(&self.vocabulary))
    }

    /// Replaces `words` with the best cuts, all with the first tag, and returns their score.
    pub fn cut(&self, atoms: &[Atom], search: &mut Search, words: &mut Vec<Word>) -> f32 {
        search.cut_bonus.clear();
        search.cut_bonus.extend(atoms.iter().map(|atom| if atom.gap == Gap::Free { cut_evidence(atom) } else { 0.0 }));
        search.run(&self.weights.view(), self.vocabulary(), atoms, words)
    }
}
