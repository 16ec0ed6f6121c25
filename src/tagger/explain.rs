//! Gathers why a short line was analysed as it was.

use super::buffers::Buffers;
use super::shared::Tagger;
use super::token::Token;
use crate::engine::Names;
use crate::engine::explanation::{Explain, Explanation};
use crate::error::{Error, Result};

pub struct ExplainedLine<'a> {
    pub tokens: Vec<Token<'a>>,
    /// The text of each atom.
    pub atoms: Vec<&'a str>,
    /// `None` for a line with no words.
    pub explanation: Option<Explanation>,
}

pub struct Explainer<'a> {
    tagger: &'a Tagger,
    engine: Box<dyn Explain + 'a>,
    buffers: Buffers,
}

impl Tagger {
    pub(crate) fn explainer<'a>(&'a self, names: &'a Names) -> Result<Explainer<'a>> {
        let refusal = || Error::Invalid(format!("{} has no --explain; that needs the beam engine", self.model().name));
        let engine = self.engine().explainer(names).ok_or_else(refusal)?;
        Ok(Explainer { tagger: self, engine, buffers: Buffers::default() })
    }
}

impl<'a> Explainer<'a> {
    /// `line` fits one piece.
    pub fn explain(&mut self, line: &'a str) -> ExplainedLine<'a> {
        let Self { tagger, engine, buffers } = self;
        tagger.analyse(line, buffers);
        let tokens = buffers.found.iter().map(|&found| Token::new(line, 0, found, tagger.tags())).collect();
        // The atoms now bear the marks of the rules and the dictionaries.
        let atoms = buffers.piece.atoms();
        let explanation = (!atoms.is_empty()).then(|| engine.explain(atoms, &mut buffers.scratch));
        let atoms = buffers.piece.spans().iter().map(|span| &line[span.range()]).collect();
        ExplainedLine { tokens, atoms, explanation }
    }
}
