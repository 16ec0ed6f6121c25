//! The stacked sub-word model of Sun (2011): three solvers cut, their cuts merge into sub-words, and a tagger brackets
//! and tags those.

mod idioms;
mod solvers;
mod sub_words;
#[cfg(test)]
mod tests;
mod training;
mod word_based;

pub use idioms::LONGEST_IDIOM;
pub use solvers::Solver;
pub use sub_words::Window;
pub use training::{Options, train};

use super::parts::templates::Token;
use crate::engine::names::Names;
use crate::engine::{Engine, ListedWeight, Word};
use crate::learn::Label;
use crate::model::{Model, TagId};
use crate::text::Atom;
use solvers::{Solvers, SubWord};
use sub_words::SubWordTagger;

pub const NAME: &str = "stacked";
pub const VERSION: u32 = 1;
pub const EPOCHS: usize = 6;

#[derive(Default)]
pub struct Scratch {
    solvers: solvers::Scratch,
    sub_words: Vec<SubWord>,
    tokens: Vec<Token>,
    merit: f32,
}

pub struct Stacked {
    solvers: Solvers,
    tagger: SubWordTagger,
}

impl Stacked {
    pub fn open(model: &Model) -> Result<Self, String> {
        model.check_sections(&[&solvers::SECTIONS[..], &word_based::SECTIONS, &sub_words::SECTIONS].concat())?;
        let (container, tags) = (&model.container, model.metadata.tags.len());
        Ok(Self { solvers: Solvers::read(container, tags)?, tagger: SubWordTagger::read(container, tags)? })
    }

    /// As [`Engine::decode`], with one solver alone. Only the local classifier's tags mean anything.
    pub fn solver_alone(&self, solver: Solver, atoms: &[Atom], scratch: &mut Scratch, words: &mut Vec<Word>) {
        self.solvers.solve(solver, atoms, &mut scratch.solvers, words);
    }

    /// Where the sub-words of `atoms` end.
    pub fn sub_word_ends(&self, atoms: &[Atom], scratch: &mut Scratch) -> Vec<u16> {
        self.solvers.merge(atoms, &mut scratch.solvers, &mut scratch.sub_words);
        scratch.sub_words.iter().map(|sub_word| sub_word.end).collect()
    }
}

impl Engine for Stacked {
    fn decode(&self, atoms: &[Atom], scratch: &mut crate::engine::Scratch, words: &mut Vec<Word>) {
        let Scratch { solvers, sub_words, tokens, merit } = &mut scratch.stacked;
        // The tagger's own score grows with the number of sub-words, so it could not compare two sets of marks.
        *merit = self.solvers.merge(atoms, solvers, sub_words);
        self.tagger.tag(atoms, sub_words, tokens, &mut solvers.buffers, words);
    }

    fn merit(&self, scratch: &crate::engine::Scratch, _: &[Word]) -> i32 {
        scratch.stacked.merit as i32
    }

    fn weights(&self, model: &Model) -> Vec<ListedWeight> {
        let (names, mut listed) = (Names::new(model), Vec::new());
        self.solvers.list(&names, &mut listed);
        self.tagger.list(&names, &mut listed);
        listed.sort_unstable();
        listed
    }
}

/// The labels of the local classifier and of the sub-word tagger are B with each tag, then I with each.
fn label_name(names: &Names, tags: usize, label: usize) -> String {
    format!("{}-{}", if label < tags { "B" } else { "I" }, names.tag(label % tags))
}

/// Replaces `words` with those that such labels make. Each comes with the end of what it labels, and the first is a B.
fn bracket(labels: impl Iterator<Item = (Label, u16)>, tags: usize, words: &mut Vec<Word>) {
    words.clear();
    for (label, end) in labels {
        match words.last_mut() {
            Some(word) if usize::from(label) >= tags => word.end = end,
            _ => words.push(Word { end, tag: TagId(label as u8) }),
        }
    }
}
