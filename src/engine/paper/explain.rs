//! Explains the analysis of a `paper` model.

use super::PaperEngine;
use crate::engine::beam::Tracer;
use crate::engine::explanation::{Explain, Explanation};
use crate::engine::{Engine, Names, Scratch};
use crate::text::Atom;

pub struct Explainer<'a> {
    engine: &'a PaperEngine,
    tracer: Tracer<'a>,
}

impl<'a> Explainer<'a> {
    pub fn new(engine: &'a PaperEngine, names: &'a Names) -> Self {
        let evidence = ["the dictionary's cuts", "the dictionary's tags"];
        Self { engine, tracer: Tracer::new(engine.stored_weights(), engine.spelling(names), evidence) }
    }
}

impl Explain for Explainer<'_> {
    fn explain(&self, atoms: &[Atom], scratch: &mut Scratch) -> Explanation {
        self.engine.decode(atoms, scratch, &mut Vec::new());
        let limits = self.engine.decoder.limits;
        Explanation {
            unit: (limits.scale.max(1).into(), "updates of the perceptron"),
            beam: limits.beam,
            margin: limits.margin,
            classifiers: Vec::new(),
            steps: self.tracer.trace(self.engine.problem(atoms), &scratch.beam.agenda),
        }
    }
}
