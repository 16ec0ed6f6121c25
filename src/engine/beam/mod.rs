//! The single-beam decoder of Zhang and Clark (2010), with its two feature sets and its training.

mod agenda;
mod fast;
mod features;
mod hypothesis;
mod lanes;
mod names;
mod paper;
mod pruning;
mod search;
mod table;
#[cfg(test)]
mod tests;
mod trainer;
mod update;

use fearless_simd::Simd;

pub use trainer::{FeatureSet, Recipe, Trainer};

use super::{Engine, ListedWeight, Word};
use crate::learn::{Chunk, Weight};
use crate::model::{Model, Section};
use crate::text::Atom;
use agenda::Agenda;
use features::{Features, Scorer};
use lanes::{Kernel, Vectors, chunks_for};
use names::Names;
use pruning::{Pruning, StoredPruning};
use search::{Limits, Search};

pub const NAME: &str = "beam";
pub const VERSION: u32 = 1;
/// Memory grows with the beam, and accuracy stops growing long before this.
pub const MAX_BEAM: usize = 256;

const ROWS: &str = "beam.rows";

#[derive(Default)]
pub struct Scratch {
    agenda: Agenda,
    lattice: fast::Lattice,
}

enum Compiled {
    Fast(fast::Compiled),
    Paper(paper::Compiled),
}

pub struct BeamEngine {
    compiled: Compiled,
    rows: Section<Chunk>,
    pruning: Option<StoredPruning>,
    limits: Limits,
    vectors: Vectors,
}

impl BeamEngine {
    pub fn open(model: &Model, beam: Option<usize>) -> Result<Self, String> {
        model.check_sections(&[&[ROWS][..], &pruning::SECTIONS, &fast::SECTIONS, &paper::SECTIONS].concat())?;
        let (container, metadata) = (&model.container, &model.metadata);
        let tags = metadata.tags.len();
        let limits = Limits {
            tags,
            beam: beam.unwrap_or(metadata.search.beam),
            margin: metadata.search.margin,
            scale: metadata.scale,
        };
        let rows = container.section(ROWS)?;
        if !(1..=MAX_BEAM).contains(&limits.beam) || rows.is_empty() || !rows.len().is_multiple_of(chunks_for(tags)) {
            return Err("the model file is damaged: its beam or its rows are out of range".into());
        }
        let compiled = match FeatureSet::named(&metadata.features) {
            Some(FeatureSet::Fast) => Compiled::Fast(fast::Compiled::read(container, tags)?),
            Some(FeatureSet::Paper) => Compiled::Paper(paper::Compiled::read(container)?),
            None => return Err(format!("this release has no feature set {:?}; upgrade hanbeam", metadata.features)),
        };
        Ok(Self { compiled, rows, pruning: StoredPruning::read(container)?, limits, vectors: Vectors::detect() })
    }

    fn search<'a, F: Features>(
        &'a self,
        features: F,
        scorer: impl Scorer<'a, F>,
        atoms: &'a [Atom],
        agenda: &'a mut Agenda,
    ) {
        let pruning = self.pruning.as_ref().map(StoredPruning::view);
        self.vectors.run(self.limits.tags, Decode { features, scorer, pruning, atoms, limits: self.limits, agenda });
    }

    fn stored_weights(&self) -> Vec<Weight> {
        let (rows, chunks) = (&*self.rows, chunks_for(self.limits.tags));
        match &self.compiled {
            Compiled::Fast(compiled) => compiled.weights(rows, chunks),
            Compiled::Paper(compiled) => compiled.weights(rows, chunks),
        }
    }
}

impl Engine for BeamEngine {
    fn decode(&self, atoms: &[Atom], scratch: &mut super::Scratch, words: &mut Vec<Word>) -> i32 {
        let Scratch { agenda, lattice } = &mut scratch.beam;
        match &self.compiled {
            Compiled::Fast(compiled) => {
                let (features, scorer) = compiled.prepare(atoms, lattice, &self.rows);
                self.search(features, scorer, atoms, agenda);
            }
            Compiled::Paper(compiled) => {
                let (features, scorer) = compiled.prepare(atoms, &self.rows);
                self.search(features, scorer, atoms, agenda);
            }
        }
        agenda.best_words(words)
    }

    fn weights(&self, model: &Model) -> Vec<ListedWeight> {
        let names = Names::new(model);
        let describe = match &self.compiled {
            Compiled::Fast(compiled) => compiled.describer(&names),
            Compiled::Paper(compiled) => compiled.describer(&names),
        };
        let list = |weight: Weight| {
            let (template, values) = describe(weight.key);
            ListedWeight { template, values, tag: names.lane(weight.lane), value: weight.value }
        };
        let mut listed: Vec<_> = self.stored_weights().into_iter().map(list).collect();
        listed.sort();
        listed
    }
}

/// The search of one whole piece, waiting for a vector width.
struct Decode<'a, F, W> {
    features: F,
    scorer: W,
    pruning: Option<Pruning<'a>>,
    atoms: &'a [Atom],
    limits: Limits,
    agenda: &'a mut Agenda,
}

impl<'a, F: Features, W: Scorer<'a, F>> Kernel for Decode<'a, F, W> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let search = Search::<_, _, S, N>::new(simd, self.features, self.scorer, self.pruning, self.atoms, self.limits);
        search.decode(self.agenda);
    }
}
