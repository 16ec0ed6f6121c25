//! Scores the inner stages of an engine on the development set, as `eval` would score their output.

use std::collections::BTreeMap;

use crate::corpus::{Annotation, Corpus, Sentence};
use crate::engine::Word;
use crate::engine::published::cascade::perceptron::{self, Perceptron};
use crate::engine::published::spans::spans;
use crate::engine::published::stacked::solvers::{self, Solver, Solvers, SubWord};
use crate::error::Result;
use crate::eval::Prediction;
use crate::model::{DevScores, Model, TagId};
use crate::text::{Atom, Piece};
use crate::train::TrainingData;

/// Replaces the words with its analysis of a piece's atoms. For each of those it also gets the tag of any gold word
/// that starts there.
type Stage<'a> = dyn FnMut(&[Atom], &[Option<TagId>], &mut Vec<Word>) + 'a;

pub struct Stages<'a> {
    data: &'a TrainingData,
    dev: &'a Corpus,
    /// The model's id for each of the development set's tags.
    tag_ids: Vec<TagId>,
    /// By the stages' names.
    pub scores: BTreeMap<String, DevScores>,
}

impl<'a> Stages<'a> {
    pub fn new(data: &'a TrainingData, dev: &'a Corpus) -> Self {
        let tag_ids = dev.tags.iter().map(|tag| data.tag_id(tag).unwrap_or_default()).collect();
        Self { data, dev, tag_ids, scores: BTreeMap::new() }
    }

    pub fn score_cascade(&mut self, model: &Model) -> Result<()> {
        let core = Perceptron::read(&model.container, self.data.tags.len()).map_err(|cause| model.error(cause))?;
        let mut scratch = perceptron::Scratch::default();
        self.score("perceptron", true, &mut |atoms, _, words| core.decode(atoms, &mut scratch, words))
    }

    pub fn score_stacked(&mut self, model: &Model) -> Result<()> {
        let solvers = Solvers::read(&model.container, self.data.tags.len()).map_err(|cause| model.error(cause))?;
        let mut scratch = solvers::Scratch::default();
        for solver in Solver::ALL {
            let name = match solver {
                Solver::WordBased => "word-based",
                Solver::CharacterBased => "character-based",
                Solver::Local => "local",
            };
            self.score(name, solver == Solver::Local, &mut |atoms, _, words| {
                solvers.solve(solver, atoms, &mut scratch, words);
            })?;
        }
        let mut sub_words = Vec::new();
        self.score("oracle", true, &mut |atoms, gold, words| {
            solvers.merge(atoms, &mut scratch, &mut sub_words);
            oracle(&sub_words, gold, words);
        })
    }

    fn score(&mut self, name: &str, gives_tags: bool, stage: &mut Stage) -> Result<()> {
        let mut predicted = Corpus::default();
        predicted.tags = self.data.tags.iter().map(|tag| tag.name.clone()).collect();
        predicted.tagged = gives_tags && self.data.tagged;
        let mut piece = Piece::default();
        for gold in &self.dev.sentences {
            let words = self.analyse(gold, &mut piece, stage);
            predicted.sentences.push(Sentence { line: gold.line, text: gold.text.clone(), words });
        }
        let report = Prediction::from_output(&predicted, self.dev)?.report(None);
        let scores = DevScores { segmentation: report.segmentation.f1, joint: report.joint.map(|joint| joint.f1) };
        log::info!("{name} alone: dev F1 {scores}");
        self.scores.insert(name.into(), scores);
        Ok(())
    }

    /// What `stage` makes of the text of `gold`, a piece at a time.
    fn analyse(&self, gold: &Sentence, piece: &mut Piece, stage: &mut Stage) -> Vec<Annotation> {
        let gold_tag_at = |byte| {
            let index = gold.words.binary_search_by_key(&byte, |word| word.range.start).ok()?;
            Some(self.tag_ids[gold.words[index].tag])
        };
        let mut annotations = Vec::new();
        let mut words = Vec::new();
        let mut base = 0;
        while base < gold.text.len() {
            let len = piece.read(&self.data.alphabet.view(), &gold.text[base..]);
            let start_of = |atom: usize| base + piece.spans()[atom].range().start;
            let end_of = |atom: usize| base + piece.spans()[atom].range().end;
            if !piece.atoms().is_empty() {
                let gold_tags = Vec::from_iter((0..piece.atoms().len()).map(|atom| gold_tag_at(start_of(atom))));
                stage(piece.atoms(), &gold_tags, &mut words);
                for (span, word) in spans(&words).zip(&words) {
                    let range = start_of(span.start)..end_of(span.end - 1);
                    annotations.push(Annotation { range, tag: word.tag.index() });
                }
            }
            base += len;
        }
        annotations
    }
}

/// The best that any tagger could make of `sub_words`: their cuts that are gold ones, with the gold tags.
fn oracle(sub_words: &[SubWord], gold_tags: &[Option<TagId>], words: &mut Vec<Word>) {
    words.clear();
    let mut start = 0;
    for sub_word in sub_words {
        let end = usize::from(sub_word.end);
        if end == gold_tags.len() || gold_tags[end].is_some() {
            words.push(Word::new(sub_word.end, gold_tags[start].unwrap_or_default()));
            start = end;
        }
    }
}
