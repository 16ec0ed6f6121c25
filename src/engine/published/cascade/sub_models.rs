//! The sub-models under the outer model, which together turn a piece into a lattice.

use super::counted::StoredCountedModels;
use super::lattice::{Chart, Edge, Lattice};
use super::perceptron::{self, Perceptron};
use crate::engine::Word;
use crate::model::Container;
use crate::text::Atom;

#[derive(Default)]
pub struct Scratch {
    pub perceptron: perceptron::Scratch,
    lattice: Lattice,
}

pub struct SubModels {
    pub perceptron: Perceptron,
    pub counted: StoredCountedModels,
    /// How far behind the perceptron's best score a word may be and still enter the lattice.
    pub margin: f32,
}

impl SubModels {
    pub fn read(container: &Container, tags: usize, margin: Option<u16>) -> Result<Self, String> {
        Ok(Self {
            perceptron: Perceptron::read(container, tags)?,
            counted: StoredCountedModels::read(container)?,
            margin: margin.unwrap_or(u16::MAX).into(),
        })
    }

    /// The lattice's edges. It also replaces `best` with the perceptron's own analysis.
    pub fn build_lattice<'a>(&self, atoms: &[Atom], scratch: &'a mut Scratch, best: &mut Vec<Word>) -> &'a [Edge] {
        self.perceptron.decode(atoms, &mut scratch.perceptron, best);
        let perceptron::Scratch { buffers, viterbi } = &scratch.perceptron;
        let chart = Chart { atoms, scores: &buffers.scores, tags: self.perceptron.tags, viterbi, best };
        scratch.lattice.build(&chart, self.margin, &self.counted.view());
        &scratch.lattice.edges
    }
}
