//! What a model or another tool made of each sentence of a gold corpus.

use std::collections::BTreeSet;

use super::align::Scored;
use super::report::Report;
use super::tally::Tally;
use super::vocabulary::Vocabulary;
use crate::corpus::{Corpus, Sentence, UNTAGGED, modern_upos};
use crate::error::{Error, Result};
use crate::learn::in_parallel;
use crate::tagger::Tagger;
use crate::text::excerpt;

/// Tags the text of `gold` on `threads` threads, and scores the result.
pub fn score_tagger(tagger: &Tagger, gold: &Corpus, vocabulary: Option<&Vocabulary>, threads: usize) -> Report {
    Prediction::by_tagger(tagger, gold, threads).report(vocabulary)
}

/// A sentence as the gold has it, and as it was predicted.
pub struct Analyses<'s, 'a> {
    /// In the gold file.
    pub line: u64,
    pub gold: Vec<Scored<'a>>,
    pub predicted: &'s [Scored<'a>],
}

pub struct Prediction<'a> {
    /// Of the model or the file.
    pub(super) name: &'a str,
    pub(super) gold: &'a Corpus,
    /// Whether both this and the gold have tags.
    pub(super) tagged: bool,
    /// The tags that it had to choose from.
    pub(super) tags: BTreeSet<&'a str>,
    sentences: Vec<Vec<Scored<'a>>>,
}

impl<'a> Prediction<'a> {
    /// Tags the text of `gold` on `threads` threads.
    pub fn by_tagger(tagger: &'a Tagger, gold: &'a Corpus, threads: usize) -> Self {
        let shares = Vec::from_iter(gold.sentences.chunks(gold.sentences.len().div_ceil(threads)));
        let shares = in_parallel(&shares, threads, |&share| {
            let mut worker = tagger.worker();
            let mut sentences = Vec::new();
            for sentence in share {
                let tokens = worker.tag(&sentence.text);
                let words = tokens.map(|token| Scored { word: token.word(), tag: modern_upos(token.tag()) });
                sentences.push(Vec::from_iter(words));
            }
            sentences
        });
        let model = tagger.model();
        let tags = tag_set(model.metadata.tags.iter().map(|tag| &tag.name));
        let sentences = shares.into_iter().flatten().collect();
        Self { name: &model.name, gold, tagged: gold.tagged && !tags.is_empty(), tags, sentences }
    }

    /// `output` must hold the same sentences as `gold`.
    pub fn from_output(output: &'a Corpus, gold: &'a Corpus) -> Result<Self> {
        for (theirs, ours) in output.sentences.iter().zip(&gold.sentences) {
            if let Some((found, expected)) = difference(&theirs.text, &ours.text) {
                let cause = format!("the text has {found} where {}:{} has {expected}", gold.name, ours.line);
                return Err(Error::line(&output.name, theirs.line, cause));
            }
        }
        for (longer, shorter) in [(gold, output), (output, gold)] {
            if let Some(extra) = longer.sentences.get(shorter.sentences.len()) {
                let cause = format!("this sentence is missing from {}, which ends before it", shorter.name);
                return Err(Error::line(&longer.name, extra.line, cause));
            }
        }
        let sentences = output.sentences.iter().map(|sentence| annotated(output, sentence)).collect();
        let tagged = gold.tagged && output.tagged;
        Ok(Self { name: &output.name, gold, tagged, tags: tag_set(&output.tags), sentences })
    }

    pub fn report(&self, vocabulary: Option<&Vocabulary>) -> Report {
        self.tally(vocabulary).report(self.tagged)
    }

    pub(super) fn tally<'s>(&'s self, vocabulary: Option<&'s Vocabulary>) -> Tally<'s> {
        let mut tally = Tally::new(vocabulary);
        for sentence in self.sentences() {
            tally.add(&sentence.gold, sentence.predicted);
        }
        tally
    }

    pub(super) fn sentences(&self) -> impl Iterator<Item = Analyses<'_, 'a>> {
        let pairs = self.gold.sentences.iter().zip(&self.sentences);
        pairs.map(|(gold, predicted)| Analyses { line: gold.line, gold: annotated(self.gold, gold), predicted })
    }
}

/// The tags as they are compared, without the one that stands for none.
pub fn tag_set<'a>(tags: impl IntoIterator<Item = &'a String>) -> BTreeSet<&'a str> {
    tags.into_iter().map(|tag| modern_upos(tag)).filter(|&tag| tag != UNTAGGED).collect()
}

fn annotated<'a>(corpus: &'a Corpus, sentence: &'a Sentence) -> Vec<Scored<'a>> {
    let words = sentence.words.iter();
    words
        .map(|word| Scored { word: &sentence.text[word.range.clone()], tag: modern_upos(&corpus.tags[word.tag]) })
        .collect()
}

/// Each text from the first character where they differ, whitespace aside.
fn difference(a: &str, b: &str) -> Option<(String, String)> {
    let a: String = a.split_whitespace().collect();
    let b: String = b.split_whitespace().collect();
    if a == b {
        return None;
    }
    let same: usize = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum();
    let show = |rest: &str| if rest.is_empty() { "nothing more".into() } else { excerpt(rest) };
    Some((show(&a[same..]), show(&b[same..])))
}
