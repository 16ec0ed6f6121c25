//! Scores the inner stages of an engine on the development set, as `eval` would score their output.

use std::collections::BTreeMap;

use crate::corpus::{Annotation, Corpus, Sentence};
use crate::engine::Word;
use crate::engine::published::cascade::Cascade;
use crate::engine::published::parts::spans;
use crate::engine::published::stacked::{Solver, Stacked};
use crate::error::Result;
use crate::eval::Prediction;
use crate::model::{DevScores, Model, TagId};
use crate::text::{Atom, Piece};
use crate::train::TrainingData;

pub struct Stages<'a> {
    pub data: &'a TrainingData,
    pub dev: &'a Corpus,
    pub scores: BTreeMap<String, DevScores>,
}

impl Stages<'_> {
    pub fn of_cascade(&mut self, model: &Model) -> Result<()> {
        let (engine, mut scratch) =
            (Cascade::open(model, None).map_err(|cause| model.error(cause))?, Default::default());
        self.score("perceptron", true, |atoms, _, words| engine.perceptron_alone(atoms, &mut scratch, words))
    }

    pub fn of_stacked(&mut self, model: &Model) -> Result<()> {
        let (engine, mut scratch) = (Stacked::open(model).map_err(|cause| model.error(cause))?, Default::default());
        let solvers =
            [("word-based", Solver::WordBased), ("character-based", Solver::CharacterBased), ("local", Solver::Local)];
        for (name, solver) in solvers {
            self.score(name, solver == Solver::Local, |atoms, _, words| {
                engine.solver_alone(solver, atoms, &mut scratch, words)
            })?;
        }
        // The best that any tagger could make of the sub-words: their cuts that are gold ones, with the gold tags.
        self.score("oracle", true, |atoms, gold, words| {
            let ends = engine.sub_word_ends(atoms, &mut scratch).into_iter();
            let mut tag = gold[0];
            words.clear();
            for (end, next) in
                ends.map(|end| (end, gold.get(usize::from(end)))).filter(|(_, next)| *next != Some(&None))
            {
                words.push(Word { end, tag: tag.unwrap_or_default() });
                tag = next.copied().flatten();
            }
        })
    }

    /// `stage` gets a piece's atoms, and for each the tag of any gold word that starts there.
    fn score(
        &mut self,
        name: &str,
        gives_tags: bool,
        mut stage: impl FnMut(&[Atom], &[Option<TagId>], &mut Vec<Word>),
    ) -> Result<()> {
        let (mut predicted, mut piece, mut words) = (Corpus::default(), Piece::default(), Vec::new());
        predicted.tags = self.data.tags.iter().map(|tag| tag.name.clone()).collect();
        predicted.tagged = gives_tags && self.data.tagged;
        let ids = Vec::from_iter(self.dev.tags.iter().map(|tag| self.data.tag_id(tag).unwrap_or_default()));
        for Sentence { line, text, words: gold } in &self.dev.sentences {
            let (mut sentence, mut base) = (Sentence { line: *line, text: text.clone(), words: Vec::new() }, 0);
            while base < text.len() {
                let len = piece.read(&self.data.alphabet.view(), &text[base..]);
                let bytes =
                    Vec::from_iter(piece.spans().iter().map(|span| base + span.range().start..base + span.range().end));
                let starting =
                    |start| gold.binary_search_by_key(&start, |word| word.range.start).ok().map(|at| ids[gold[at].tag]);
                if !bytes.is_empty() {
                    stage(piece.atoms(), &Vec::from_iter(bytes.iter().map(|atom| starting(atom.start))), &mut words);
                    sentence.words.extend(spans(&words).zip(&words).map(|(atoms, word)| Annotation {
                        range: bytes[atoms.start].start..bytes[atoms.end - 1].end,
                        tag: word.tag.index(),
                    }));
                }
                base += len;
            }
            predicted.sentences.push(sentence);
        }
        let report = Prediction::from_output(&predicted, self.dev)?.report(None);
        let scores = DevScores { segmentation: report.segmentation.f1, joint: report.joint.map(|joint| joint.f1) };
        log::info!("{name} alone: dev F1 {scores}");
        self.scores.insert(name.into(), scores);
        Ok(())
    }
}
