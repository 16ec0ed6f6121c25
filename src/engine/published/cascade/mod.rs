//! The cascaded linear model of Jiang and others (2008): a character perceptron inside an outer model of words and
//! tags, searched with a stack at each position.

mod knowledge;
mod lattice;
mod perceptron;
mod stack;
#[cfg(test)]
mod tests;
mod training;

pub use training::train;

use super::parts::SCALE;
use super::parts::classifier::{Buffers, Classifier};
use super::parts::marks::obey;
use super::parts::vocabulary::Speller;
use crate::engine::beam::MAX_BEAM;
use crate::engine::names::Names;
use crate::engine::{Engine, ListedWeight, Word};
use crate::learn::Table;
use crate::model::{Container, Model, SearchDefaults};
use crate::text::{Atom, Hint};
use knowledge::{FEATURES, Features, Knowledge};
use lattice::Lattice;
use perceptron::{POSITIONS, Viterbi};
use stack::{Search, Stacks};

pub const NAME: &str = "cascade";
pub const VERSION: u32 = 1;
pub const EPOCHS: usize = 7;
/// The size of each stack, and how far behind the perceptron's best analysis a word may be and still be tried.
pub const SEARCH: SearchDefaults = SearchDefaults { beam: 8, margin: Some(15 * SCALE as u16) };

const OUTER: &str = "cascade.outer";
/// The stored outer weights count these parts of one.
const OUTER_SCALE: f32 = 1024.0;

#[derive(Default)]
pub struct Scratch {
    buffers: Buffers,
    viterbi: Viterbi,
    lattice: Lattice,
    stacks: Stacks,
    merit: f32,
}

/// The models under the outer one.
struct Inner {
    perceptron: Classifier,
    knowledge: Knowledge,
    tags: usize,
    margin: f32,
}

impl Inner {
    fn read(container: &Container, tags: usize, margin: Option<u16>) -> Result<Self, String> {
        let perceptron =
            Classifier::read(perceptron::SECTIONS, container, perceptron::templates(true), POSITIONS * tags)?;
        Ok(Self { perceptron, knowledge: Knowledge::read(container)?, tags, margin: margin.unwrap_or(u16::MAX).into() })
    }

    /// Replaces `words` with the perceptron's own analysis.
    fn perceptron_alone(&self, atoms: &[Atom], scratch: &mut Scratch, words: &mut Vec<Word>) {
        self.perceptron.score(atoms, &mut scratch.buffers);
        // One update moves twenty weights here, so evidence must count double to sway it as it does the other engines.
        let doubled = |atom: &Atom| Atom { hint: Hint { cut: atom.hint.cut.saturating_mul(2), ..atom.hint }, ..*atom };
        obey(atoms.iter().map(doubled), &mut scratch.buffers.scores, POSITIONS * self.tags, self.tags);
        scratch.viterbi.decode(&scratch.buffers.scores, self.tags, words);
    }

    /// Fills the scratch's lattice. `words` is a buffer.
    fn propose(&self, atoms: &[Atom], scratch: &mut Scratch, words: &mut Vec<Word>) {
        self.perceptron_alone(atoms, scratch, words);
        let Scratch { buffers, viterbi, lattice, .. } = scratch;
        let chart = lattice::Chart { atoms, scores: &buffers.scores, tags: self.tags, viterbi, best: words };
        lattice.build(&chart, self.margin, &self.knowledge.view());
    }
}

pub struct Cascade {
    inner: Inner,
    outer: Features,
    beam: usize,
}

impl Cascade {
    pub fn open(model: &Model, beam: Option<usize>) -> Result<Self, String> {
        model.check_sections(&[&[OUTER][..], &perceptron::SECTIONS, &knowledge::SECTIONS].concat())?;
        let (container, metadata) = (&model.container, &model.metadata);
        let beam = beam.unwrap_or(metadata.search.beam);
        let outer = <[i32; FEATURES.len()]>::try_from(&container.section(OUTER)?[..]).ok();
        let outer = outer.filter(|_| (1..=MAX_BEAM).contains(&beam));
        let outer = outer.ok_or("the model file is damaged: its beam or its outer weights are out of range")?;
        let inner = Inner::read(container, metadata.tags.len(), metadata.search.margin)?;
        Ok(Self { inner, outer: outer.map(|weight| weight as f32 / OUTER_SCALE), beam })
    }

    /// As [`Engine::decode`], with no outer model.
    pub fn perceptron_alone(&self, atoms: &[Atom], scratch: &mut Scratch, words: &mut Vec<Word>) {
        self.inner.perceptron_alone(atoms, scratch, words);
    }
}

impl Engine for Cascade {
    fn decode(&self, atoms: &[Atom], scratch: &mut crate::engine::Scratch, words: &mut Vec<Word>) {
        let scratch = &mut scratch.cascade;
        self.inner.propose(atoms, scratch, words);
        let (edges, knowledge) = (&scratch.lattice.edges, self.inner.knowledge.view());
        let search = Search { edges, knowledge, weights: self.outer, size: self.beam, recombine: true };
        search.run(&mut scratch.stacks);
        scratch.merit = search.analysis(&scratch.stacks, 0, words) * f32::from(SCALE);
    }

    fn merit(&self, scratch: &crate::engine::Scratch, _: &[Word]) -> i32 {
        scratch.cascade.merit as i32
    }

    fn weights(&self, model: &Model) -> Vec<ListedWeight> {
        let (names, tags) = (Names::new(model), self.inner.tags);
        let outer = FEATURES.iter().zip(self.outer).filter(|&(_, weight)| weight != 0.0);
        let mut listed =
            Vec::from_iter(outer.map(|(part, weight)| {
                ListedWeight::new("outer", part.name().into(), None, (weight * OUTER_SCALE) as i32)
            }));
        let label = |label: usize| format!("{}-{}", perceptron::SCHEME.names()[label / tags], names.tag(label % tags));
        self.inner.perceptron.list(&Speller::new(&names, Table(&[])), label, &mut listed);
        self.inner.knowledge.view().list(&names, &mut listed);
        listed.sort_unstable();
        listed
    }
}
