//! What a model or another tool made of each sentence of a gold corpus.

use std::collections::BTreeSet;

use super::align::Scored;
use super::report::Report;
use super::tally::Tally;
use super::vocabulary::Vocabulary;
use crate::corpus::{Corpus, Sentence, TagColumn, UNTAGGED, modern_upos};
use crate::error::{Error, Result};
use crate::learn::in_parallel;
use crate::tagger::Tagger;
use crate::text::excerpt;

/// Output whose text differs from the gold's in more than one sentence of this many is of some other text.
const SENTENCES_PER_DIFFERENCE: usize = 3;
const SHOWN_DIFFERENCES: usize = 10;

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
    /// Tags the text of `gold` on `threads` threads. If its tags are universal, the model's are mapped to them.
    pub fn by_tagger(tagger: &'a Tagger, gold: &'a Corpus, threads: usize) -> Self {
        let model = tagger.model();
        let is_mapped = needs_mapping(tagger, gold);
        let shares = Vec::from_iter(gold.sentences.chunks(gold.sentences.len().div_ceil(threads)));
        let shares = in_parallel(&shares, threads, |&share| {
            let mut worker = tagger.worker();
            let mut sentences = Vec::new();
            for sentence in share {
                let tokens = worker.tag(&sentence.text);
                let words = tokens.map(|token| {
                    let tag = if is_mapped { token.upos() } else { token.tag() };
                    Scored { word: token.word(), tag: modern_upos(tag) }
                });
                sentences.push(Vec::from_iter(words));
            }
            sentences
        });
        let tags = model.metadata.tags.iter();
        let tags = tag_set(tags.filter_map(|tag| if is_mapped { tag.upos.as_ref() } else { Some(&tag.name) }));
        let sentences = shares.into_iter().flatten().collect();
        Self { name: &model.name, gold, tagged: gold.tagged && !tags.is_empty(), tags, sentences }
    }

    /// `output` must hold the same sentences as `gold`, though the text of a few may differ.
    pub fn from_output(output: &'a Corpus, gold: &'a Corpus) -> Result<Self> {
        let mut differences = output.sentences.iter().zip(&gold.sentences).filter_map(|(theirs, ours)| {
            let (found, expected) = difference(&theirs.text, &ours.text)?;
            let cause = format!("the text has {found} where {}:{} has {expected}", gold.name, ours.line);
            Some(Error::line(&output.name, theirs.line, cause))
        });
        let mut shown = Vec::from_iter(differences.by_ref().take(SHOWN_DIFFERENCES));
        let differing = shown.len() + differences.count();
        let all = gold.sentences.len();
        // Where a sentence is missing, the first difference shows the place.
        if SENTENCES_PER_DIFFERENCE * differing > all || (differing > 0 && output.sentences.len() != all) {
            return Err(shown.swap_remove(0));
        }
        for (longer, shorter) in [(gold, output), (output, gold)] {
            if let Some(extra) = longer.sentences.get(shorter.sentences.len()) {
                let cause = format!("this sentence is missing from {}, which ends before it", shorter.name);
                return Err(Error::line(&longer.name, extra.line, cause));
            }
        }
        for difference in shown {
            log::warn!("{difference}");
        }
        if differing > 0 {
            let name = &output.name;
            log::warn!(
                "{name}: the text differs in {differing} of {all} sentences; the words that differ count as wrong"
            );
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

/// Whether `gold` has universal tags, and the model has others that it can map to them.
pub fn needs_mapping(tagger: &Tagger, gold: &Corpus) -> bool {
    gold.tagged && TagColumn::like(gold.tags.iter().map(String::as_str)) == TagColumn::Upos && can_map(tagger)
}

/// Whether the model's tags are not universal, and it knows the universal tag of each of most of them.
pub fn can_map(tagger: &Tagger) -> bool {
    let tags = &tagger.model().metadata.tags;
    let mapped = tags.iter().filter(|tag| tag.upos.is_some()).count();
    TagColumn::like(tags.iter().map(|tag| &*tag.name)) == TagColumn::Xpos && 2 * mapped > tags.len()
}

/// Two corpora of one standard seldom have all the same tags, so half of the smaller set is enough.
pub fn are_alike(ours: &BTreeSet<&str>, theirs: &BTreeSet<&str>) -> bool {
    2 * ours.intersection(theirs).count() >= ours.len().min(theirs.len())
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
