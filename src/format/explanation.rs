//! The text of `tag --explain`.

use std::fmt::{self, Write};

use crate::engine::Names;
use crate::engine::explanation::{Explanation, Outcome, TracedCandidate, TracedStep};
use crate::tagger::ExplainedLine;

/// A hypothesis is shown from so many words before the first in which it differs from the others.
const CONTEXT_WORDS: usize = 1;

pub struct Explained<'a> {
    pub line: &'a ExplainedLine<'a>,
    pub names: &'a Names,
}

impl fmt::Display for Explained<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let ExplainedLine { tokens, atoms, explanation } = self.line;
        let tokens = Vec::from_iter(tokens.iter().map(|token| format!("{}/{}", token.word(), token.tag())));
        writeln!(out, "{}", tokens.join(" "))?;
        let Some(explanation) = explanation else { return Ok(()) };

        write!(out, "beam {}", explanation.beam)?;
        if let Some(margin) = explanation.margin {
            write!(out, ", margin {:.1}", scaled(explanation, margin.into()))?;
        }
        writeln!(out, "; scores are {} behind the best", explanation.unit.1)?;
        for atom in 0..=atoms.len() {
            let mut steps = explanation.steps.iter().filter(|step| step.atom.min(atoms.len()) == atom).peekable();
            let is_searched = steps.peek().is_some();
            match (atoms.get(atom), explanation.classifiers.get(atom)) {
                (Some(text), Some(verdict)) if is_searched => writeln!(out, "{text}  classifiers: {verdict}")?,
                (Some(text), Some(verdict)) => writeln!(out, "{text}  settled: {verdict}")?,
                (Some(text), None) => writeln!(out, "{text}")?,
                (None, _) if is_searched => writeln!(out, "(end)")?,
                (None, _) => {}
            }
            for step in steps {
                self.write_step(explanation, step, out)?;
            }
        }
        writeln!(out)
    }
}

impl Explained<'_> {
    fn write_step(&self, explanation: &Explanation, step: &TracedStep, out: &mut impl Write) -> fmt::Result {
        let best = &step.candidates[0].starts;
        let shared_with_best =
            |other: &TracedCandidate| best.iter().zip(&other.starts).take_while(|(a, b)| a == b).count();
        let shared = step.candidates.iter().map(shared_with_best).min().unwrap_or(0);
        for (candidate, rank) in step.candidates.iter().zip(1..) {
            let score = scaled(explanation, -candidate.behind);
            let words = self.words(candidate, shared.saturating_sub(CONTEXT_WORDS), step.end);
            write!(out, "  {rank:3} {score:5.1}  {words}")?;
            match candidate.outcome {
                Outcome::Kept => writeln!(out)?,
                Outcome::SameSignatureAs(index) => writeln!(out, "  pruned: same signature as {}", index + 1)?,
                Outcome::OutsideMargin => writeln!(out, "  pruned: outside the margin")?,
                Outcome::OutsideBeam => writeln!(out, "  pruned: the beam is full")?,
            }
        }
        if step.unlisted > 0 {
            writeln!(out, "             and {} more pruned", step.unlisted)?;
        }
        writeln!(out, "      1 over {}:", step.rival + 1)?;
        for reason in &step.reasons {
            writeln!(out, "        {:+5.1}  {}", scaled(explanation, reason.amount), reason.name)?;
        }
        Ok(())
    }

    /// The words of `candidate` from the one with the index `first` up to the atom `end`.
    fn words(&self, candidate: &TracedCandidate, first: usize, end: usize) -> String {
        let atoms = &self.line.atoms;
        let starts = &candidate.starts[first..];
        let ends = starts.iter().skip(1).map(|&(start, _)| start).chain([end]);
        let mut words = Vec::new();
        for (&(start, tag), end) in starts.iter().zip(ends) {
            // An edge has no atoms.
            if let Some(atoms @ [_, ..]) = atoms.get(start..end.min(atoms.len())) {
                words.push(format!("{}/{}", atoms.concat(), self.names.tag(tag.index())));
            }
        }
        let ellipsis = if starts.first().is_some_and(|&(start, _)| start > 0) { "… " } else { "" };
        format!("{ellipsis}{}", words.join(" "))
    }
}

fn scaled(explanation: &Explanation, score: i32) -> f32 {
    score as f32 / explanation.unit.0 as f32
}
