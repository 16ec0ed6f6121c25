//! The single-beam decoder of Zhang and Clark (2010), with its two feature sets and its training.

mod agenda;
mod fast;
mod features;
mod groups;
mod hypothesis;
mod lanes;
mod paper;
mod pruning;
mod scoring;
mod search;
mod sinks;
#[cfg(test)]
pub mod tests;
mod trainer;
mod update;

use fearless_simd::Simd;

pub use fast::Material;
pub use trainer::{FeatureSet, Recipe, Trainer};

use super::names::Names;
use super::{Ablation, Doubt, Engine, Judge, ListedWeight, Word};
use crate::learn::Weight;
use crate::model::Model;
use crate::text::Atom;
use agenda::Agenda;
use fast::Board;
use features::{Features, Scorer};
use lanes::{Kernel, Vectors, chunks_for, run_portable};
use pruning::StoredPruning;
use search::{Limits, Problem, Search};

pub const NAME: &str = "beam";
pub const VERSION: u32 = 1;
/// Memory grows with the beam, and accuracy stops growing long before this.
pub const MAX_BEAM: usize = 256;

const ROWS: &str = "beam.rows";

#[derive(Default)]
pub struct Scratch {
    agenda: Agenda,
    positions: Vec<[i16; 16]>,
    board: Option<Box<Board>>,
    /// The words of the islands.
    searched: Vec<Word>,
}

enum Compiled {
    Fast(Box<fast::Compiled>),
    Paper(paper::Compiled),
}

pub struct BeamEngine {
    compiled: Compiled,
    pruning: Option<StoredPruning>,
    limits: Limits,
    vectors: Vectors,
}

impl BeamEngine {
    pub fn open(model: &Model, beam: Option<usize>) -> Result<Self, String> {
        model.check_sections(&[&[ROWS][..], &pruning::SECTIONS, &fast::sections(), &paper::SECTIONS].concat())?;
        let (container, metadata) = (&model.container, &model.metadata);
        let tags = metadata.tags.len();
        let limits = Limits {
            tags,
            beam: beam.unwrap_or(metadata.search.beam),
            margin: metadata.search.margin,
            scale: metadata.scale,
            signature: !metadata.training.without.iter().any(|part| part == Ablation::Signature.name()),
        };
        if !(1..=MAX_BEAM).contains(&limits.beam) {
            return Err("the model file is damaged: its beam is out of range".into());
        }
        let compiled = match FeatureSet::named(&metadata.features) {
            Some(FeatureSet::Fast) => Compiled::Fast(fast::Compiled::read(container, tags)?.into()),
            Some(FeatureSet::Paper) => Compiled::Paper(paper::Compiled::read(container)?),
            None => return Err(format!("this release has no feature set {:?}; upgrade hanbeam", metadata.features)),
        };
        Ok(Self { compiled, pruning: StoredPruning::read(container)?, limits, vectors: Vectors::detect() })
    }

    fn problem<'a, F, W>(&'a self, (features, scorer): (F, W), atoms: &'a [Atom]) -> Problem<'a, F, W> {
        let pruning = self.pruning.as_ref().map(StoredPruning::view);
        Problem { features, scorer, pruning, atoms, limits: self.limits }
    }

    fn stored_weights(&self) -> Vec<Weight> {
        match &self.compiled {
            Compiled::Fast(compiled) => compiled.weights(),
            Compiled::Paper(compiled) => compiled.weights(chunks_for(self.limits.tags)),
        }
    }
}

impl Engine for BeamEngine {
    fn decode(&self, atoms: &[Atom], scratch: &mut super::Scratch, words: &mut Vec<Word>) {
        let (Scratch { agenda, positions, board, searched }, tags) = (&mut scratch.beam, self.limits.tags);
        match &self.compiled {
            Compiled::Fast(compiled) => {
                let (stages, board) = (compiled.stages(self.vectors), board.get_or_insert_with(Board::new));
                stages.prepare(atoms, self.limits.beam, self.pruning.as_ref().map(StoredPruning::view), board);
                let problem = self.problem((board.templates(), compiled.scorer()), atoms);
                match problem.pruning {
                    _ if problem.features.steps() == 0 => searched.clear(),
                    None => {
                        self.vectors.run(tags, Decode::<_, _, true> { problem, agenda, positions, words: searched })
                    }
                    Some(_) => {
                        run_portable(tags, Decode::<_, _, false> { problem, agenda, positions, words: searched })
                    }
                }
                stages.finish(atoms, board, searched, words);
            }
            Compiled::Paper(compiled) => {
                let problem = self.problem(compiled.prepare(atoms, self.limits), atoms);
                self.vectors.run(tags, Decode::<_, _, false> { problem, agenda, positions, words });
            }
        }
    }

    fn merit(&self, scratch: &super::Scratch, words: &[Word]) -> i32 {
        let Scratch { agenda, board, .. } = &scratch.beam;
        match &self.compiled {
            Compiled::Fast(_) => board.as_ref().map_or(0, |board| board.merit(words)),
            Compiled::Paper(_) => agenda.arena()[agenda.best()].score,
        }
    }

    fn takes_lines(&self) -> bool {
        matches!(self.compiled, Compiled::Fast(_))
    }

    fn judge(&self) -> Option<&dyn Judge> {
        match &self.compiled {
            Compiled::Fast(compiled) => Some(&**compiled),
            Compiled::Paper(_) => None,
        }
    }

    #[cfg(feature = "cli")]
    fn weights(&self, model: &Model) -> Vec<ListedWeight> {
        let names = Names::new(model);
        let describe = match &self.compiled {
            Compiled::Fast(compiled) => compiled.describer(&names),
            Compiled::Paper(compiled) => compiled.describer(&names),
        };
        let list = |weight: Weight| {
            let (template, values) = describe(weight.key);
            ListedWeight::new(template, values, names.lane(weight.lane), weight.value)
        };
        let mut listed: Vec<_> = self.stored_weights().into_iter().map(list).collect();
        if let Compiled::Fast(compiled) = &self.compiled {
            listed.extend(compiled.stage_listing(&names));
        }
        listed.sort();
        listed
    }
}

impl Judge for fast::Compiled {
    fn confidence(&self, atoms: &[Atom], words: &[Word], scratch: &mut super::Scratch, out: &mut Vec<f32>) {
        let board = scratch.beam.board.get_or_insert_with(Board::new);
        self.stages(Vectors::portable()).confidence(self.calibration(), atoms, words, board, out);
    }

    fn doubts(&self, atoms: &[Atom], words: &[Word], scratch: &mut super::Scratch, out: &mut Vec<Doubt>) {
        self.stages(Vectors::portable()).doubts(atoms, words, scratch.beam.board.get_or_insert_with(Board::new), out);
    }
}

/// The search of one whole piece, waiting for a vector width. The ends of its `words` count steps.
struct Decode<'a, F, W, const BRIEFLY: bool> {
    problem: Problem<'a, F, W>,
    agenda: &'a mut Agenda,
    positions: &'a mut Vec<[i16; 16]>,
    words: &'a mut Vec<Word>,
}

impl<'a, F: Features, W: Scorer<'a, F>, const BRIEFLY: bool> Kernel for Decode<'a, F, W, BRIEFLY> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let search = Search::<_, _, S, N>::new(simd, self.problem);
        if BRIEFLY {
            search.decode_briefly(self.agenda, self.positions)
        } else {
            search.decode_in_full(self.agenda)
        }
        self.agenda.best_words(self.words);
    }
}
