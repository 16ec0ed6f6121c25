//! Runs the classifiers and then the search. Training runs them too, to calibrate the confidence.

use super::draft::Draft;
use super::gates::Gates;
use super::pruning::{NARROW_BEAM, Pruning, margin_for_beam};
use super::search_features::SearchFeatures;
use super::search_weights::SearchWeights;
use super::stages::{Plan, StageScratch, Stages};
use super::steps::Steps;
use super::tag_evidence::{Priors, Trust};
use crate::engine::beam::dictionaries::Dictionaries;
use crate::engine::beam::{Agenda, Decode, Limits, Marginals, Problem, Score};
use crate::engine::{Scratch, Word};
use crate::simd::vectorized;
use crate::text::Atom;

/// One thread's buffers.
#[derive(Default)]
pub struct FastScratch {
    /// It is large, so only a thread that uses it gets it.
    pub stages: Option<Box<StageScratch>>,
    /// The words that the search made. Their ends count steps.
    pub searched: Vec<Word>,
    marginals: Marginals,
}

#[derive(Clone, Copy)]
pub struct Analyser<'a> {
    pub stages: Stages<'a>,
    pub weights: SearchWeights<'a>,
    pub dictionaries: Option<Dictionaries<'a>>,
    /// The margin is the model's, whatever the beam.
    pub limits: Limits,
    /// As in the model's metadata.
    pub every_atom: bool,
    pub trust: Trust,
}

impl<'a> Analyser<'a> {
    pub fn with_beam(self, beam: usize) -> Self {
        Self { limits: Limits { beam, ..self.limits }, ..self }
    }

    /// As `Engine::decode`.
    pub fn decode(&self, atoms: &[Atom], scratch: &mut Scratch, words: &mut Vec<Word>) {
        let FastScratch { stages, searched, .. } = &mut scratch.fast;
        let stages = stages.get_or_insert_with(StageScratch::new);
        let pruning = Pruning::for_beam(self.limits.beam, self.every_atom);
        let plan = Plan { pruning, trust: self.trust, dictionaries: self.dictionaries, cuts_only: scratch.cuts_only };
        let gates = if matches!(pruning, Pruning::None) { Gates::WIDE } else { self.stages.gates };
        Stages { gates, ..self.stages }.prepare(atoms, plan, stages);
        let search = Decode { problem: self.problem(atoms, stages), scratch: &mut scratch.beam, words: searched };
        self.stages.vectors.run_tuned(self.limits.tags, search);
        let draft = self.stages.draft(atoms, stages);
        vectorized!(self.stages.vectors, simd => stages.steps.splice(simd, draft, searched, words));
    }

    /// What the classifiers left to search.
    pub fn problem(
        &self,
        atoms: &'a [Atom],
        scratch: &'a StageScratch,
    ) -> Problem<'a, SearchFeatures<'a>, SearchWeights<'a>> {
        let Self { stages, weights, dictionaries, mut limits, .. } = *self;
        limits.margin = limits.margin.map(|margin| margin_for_beam(margin, limits.beam));
        let features =
            SearchFeatures { is_thorough: limits.beam > NARROW_BEAM, ..stages.search_features(atoms, scratch) };
        Problem { atoms, features, weights, dictionaries, limits }
    }

    /// After [`Self::decode`]: the marginals of the actions that were at most `reach` behind.
    pub fn review(&self, atoms: &'a [Atom], reach: Score, scratch: &'a mut Scratch) -> Reviewed<'a> {
        let FastScratch { stages, marginals, .. } = &mut scratch.fast;
        let problem = self.problem(atoms, stages.as_ref().expect("the atoms were decoded"));
        marginals.find(problem, &scratch.beam.agenda, reach);
        let evidence = problem.features.evidence;
        Reviewed {
            draft: evidence.draft,
            steps: evidence.steps,
            priors: problem.features.priors,
            agenda: &scratch.beam.agenda,
            marginals,
        }
    }
}

/// All that is known of how sure an analysis is.
#[derive(Clone, Copy)]
pub struct Reviewed<'a> {
    pub draft: Draft<'a>,
    pub steps: &'a Steps,
    pub priors: &'a Priors,
    pub agenda: &'a Agenda,
    pub marginals: &'a Marginals,
}

impl Reviewed<'_> {
    pub fn position(&self, at: usize) -> u16 {
        self.steps.info[at as u16].position
    }
}
