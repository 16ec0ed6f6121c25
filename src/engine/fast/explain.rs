//! Explains the analysis of a `fast` model.

use super::FastEngine;
use super::draft::Draft;
use super::lattice::position_of;
use super::scores::{TagMargin, TagScore};
use crate::engine::beam::Tracer;
use crate::engine::explanation::{Explain, Explanation};
use crate::engine::{Names, Scratch};
use crate::text::{Atom, Gap, TagHint};

pub struct Explainer<'a> {
    engine: &'a FastEngine,
    names: &'a Names,
    tracer: Tracer<'a>,
}

impl<'a> Explainer<'a> {
    pub fn new(engine: &'a FastEngine, names: &'a Names) -> Self {
        let evidence = ["the classifiers' cuts", "the classifiers' tags"];
        Self { engine, names, tracer: Tracer::new(engine.stored_weights(), engine.spelling(names), evidence) }
    }

    /// What the classifiers made of the gap before an atom, and of the tag if a word starts there.
    fn verdict(&self, draft: Draft, atom: usize) -> String {
        let position = position_of(atom as u16);
        let score = draft.boundaries.scores[position];
        let gap = match draft.atoms[atom].gap {
            Gap::Cut => "must cut".into(),
            Gap::Join => "must join".into(),
            Gap::Free => format!("{} by {:.1}", if score.is_cut() { "cut" } else { "join" }, score.abs().log_odds()),
        };
        let word = draft.words.at(position);
        if draft.words.starts[word] != position {
            return gap;
        }
        let state = draft.words.states[word];
        let tag = self.names.tag(state.tag.index());
        if matches!(draft.atoms[atom].hint.tag(), TagHint::Fixed(_)) {
            format!("{gap}; must be {tag}")
        } else if state.margin == TagMargin::CERTAIN {
            format!("{gap}; {tag}, the word's only tag")
        } else {
            let runner_up = self.names.tag(state.runner_up.index());
            format!("{gap}; {tag} over {runner_up} by {:.1}", state.margin.score().log_odds())
        }
    }
}

impl Explain for Explainer<'_> {
    fn explain(&self, atoms: &[Atom], scratch: &mut Scratch) -> Explanation {
        let analyser = self.engine.analyser();
        analyser.decode(atoms, scratch, &mut Vec::new());
        let problem = analyser.problem(atoms, scratch.fast.stages.as_ref().expect("the atoms were decoded"));
        let draft = problem.features.evidence.draft;
        Explanation {
            unit: (TagScore::SCALE, "log odds"),
            beam: problem.limits.beam,
            margin: problem.limits.margin,
            classifiers: (0..atoms.len()).map(|atom| self.verdict(draft, atom)).collect(),
            steps: self.tracer.trace(problem, &scratch.beam.agenda),
        }
    }
}
