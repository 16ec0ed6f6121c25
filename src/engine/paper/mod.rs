//! The beam search with the 31 templates of Zhang and Clark (2010), over every atom: `train --features paper`.

#[cfg(feature = "cli")]
mod explain;
pub mod key;
#[cfg(feature = "cli")]
mod listing;
pub mod perfect_hash;
pub mod tables;
pub mod templates;

use super::beam::{self, Decode, Decoder, Problem, boundary};
use super::{Engine, Scratch, Word};
use crate::learn::Table;
use crate::model::Container;
use crate::text::Atom;
use tables::{HashedWeights, Tables};
use templates::Templates;

pub struct PaperEngine {
    pub decoder: Decoder,
    pub tables: Tables,
}

impl PaperEngine {
    pub fn open(container: &Container, decoder: Decoder) -> Result<Self, String> {
        Ok(Self { decoder, tables: Tables::read(container)? })
    }

    pub fn problem<'a>(&'a self, atoms: &'a [Atom]) -> Problem<'a, Templates<'a>, HashedWeights<'a>> {
        let templates = Templates {
            atoms,
            vocabulary: Table(&self.tables.vocabulary),
            categories: &self.tables.categories,
            boundary: boundary(self.decoder.limits.tags),
            scale: self.decoder.limits.scale,
        };
        self.decoder.problem(atoms, templates, self.tables.weights())
    }
}

impl Engine for PaperEngine {
    fn decode(&self, atoms: &[Atom], scratch: &mut Scratch, words: &mut Vec<Word>) {
        let search = Decode { problem: self.problem(atoms), scratch: &mut scratch.beam, words };
        self.decoder.vectors.run(self.decoder.limits.tags, search);
    }

    fn cut_score(&self, scratch: &Scratch, _: &[Word]) -> i32 {
        let beam::Scratch { agenda, .. } = &scratch.beam;
        agenda.history()[agenda.best()].score.0
    }

    #[cfg(feature = "cli")]
    fn weights(&self, model: &crate::model::Model) -> Vec<super::ListedWeight> {
        self.list_weights(&super::names::Names::new(model))
    }

    #[cfg(feature = "cli")]
    fn explainer<'a>(&'a self, names: &'a super::Names) -> Option<Box<dyn super::explanation::Explain + 'a>> {
        Some(Box::new(explain::Explainer::new(self, names)))
    }
}
