//! The stacked sub-word model of Sun (2011): three solvers cut, their cuts merge into sub-words, and a tagger brackets
//! and tags those.

pub mod idioms;
pub mod labels;
#[cfg(feature = "cli")]
mod listing;
pub mod solvers;
pub mod sub_word_tagger;
pub mod word_based;

use super::fields::Token;
#[cfg(feature = "cli")]
use crate::engine::ListedWeight;
use crate::engine::{Engine, Word};
use crate::model::Model;
use crate::text::Atom;
use solvers::{Solvers, SubWord};
use sub_word_tagger::SubWordTagger;

pub const NAME: &str = "stacked";
pub const VERSION: u32 = 1;

#[derive(Default)]
pub struct Scratch {
    solvers: solvers::Scratch,
    sub_words: Vec<SubWord>,
    tokens: Vec<Token>,
    cut_score: f32,
}

pub struct Stacked {
    pub solvers: Solvers,
    tagger: SubWordTagger,
}

impl Stacked {
    pub fn open(model: &Model) -> Result<Self, String> {
        model.check_sections(&[&solvers::SECTIONS[..], &word_based::SECTIONS, &sub_word_tagger::SECTIONS].concat())?;
        let tags = model.metadata.tags.len();
        Ok(Self {
            solvers: Solvers::read(&model.container, tags)?,
            tagger: SubWordTagger::read(&model.container, tags)?,
        })
    }
}

impl Engine for Stacked {
    fn decode(&self, atoms: &[Atom], scratch: &mut crate::engine::Scratch, words: &mut Vec<Word>) {
        let Scratch { solvers, sub_words, tokens, cut_score } = &mut scratch.stacked;
        // The tagger's own score grows with the number of sub-words, so it could not compare two sets of marks.
        *cut_score = self.solvers.merge(atoms, solvers, sub_words);
        self.tagger.tag(atoms, sub_words, tokens, &mut solvers.buffers, words);
    }

    fn cut_score(&self, scratch: &crate::engine::Scratch, _: &[Word]) -> i32 {
        scratch.stacked.cut_score as i32
    }

    #[cfg(feature = "cli")]
    fn weights(&self, model: &Model) -> Vec<ListedWeight> {
        listing::list(&self.solvers, &self.tagger, model)
    }
}
