//! Scores a tagger, or another tool's output, against a gold corpus.

mod report;
mod tally;

use std::thread;

pub use report::Report;

use crate::corpus::{Corpus, Sentence, UNTAGGED, modern_upos};
use crate::error::{Error, Result};
use crate::model::{Lexicon, Model};
use crate::tagger::Tagger;
use crate::text::excerpt;
use tally::Tally;

/// A word as it is compared.
struct Scored<'a> {
    word: &'a str,
    tag: &'a str,
}

fn annotated<'a>(corpus: &'a Corpus, sentence: &'a Sentence) -> Vec<Scored<'a>> {
    let words = sentence.words.iter();
    words
        .map(|word| Scored { word: &sentence.text[word.range.clone()], tag: modern_upos(&corpus.tags[word.tag]) })
        .collect()
}

/// Rewrites the text of `sentence` with a space between its words, and none inside them.
pub fn space_words(sentence: &mut Sentence) {
    let mut text = String::new();
    for word in &mut sentence.words {
        let start = text.len();
        text.extend(sentence.text[word.range.clone()].split_whitespace());
        word.range = start..text.len();
        text.push(' ');
    }
    sentence.text = text;
}

/// Tells the words that a model was trained on from the rest.
pub struct Vocabulary<'a> {
    model: &'a Model,
    lexicon: Lexicon,
}

impl<'a> Vocabulary<'a> {
    pub fn of(model: &'a Model) -> Result<Self> {
        Ok(Self { model, lexicon: model.lexicon()? })
    }

    fn knows(&self, word: &str) -> bool {
        self.lexicon.contains(&self.model.alphabet.view().fold(word))
    }
}

/// Tags the text of `gold` on `threads` threads, and scores the result.
pub fn score_tagger(tagger: &Tagger, gold: &Corpus, vocabulary: Option<&Vocabulary>, threads: usize) -> Report {
    let mut tally = Tally::new(vocabulary);
    thread::scope(|scope| {
        let shares = gold.sentences.chunks(gold.sentences.len().div_ceil(threads)).map(|share| {
            let thread = scope.spawn(move || {
                let mut worker = tagger.worker();
                let mut tag = |text| {
                    worker.tag(text).map(|t| Scored { word: t.word(), tag: modern_upos(t.tag()) }).collect::<Vec<_>>()
                };
                share.iter().map(|sentence| tag(&sentence.text)).collect::<Vec<_>>()
            });
            (share, thread)
        });
        for (share, thread) in shares.collect::<Vec<_>>() {
            let predictions = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            for (sentence, predicted) in share.iter().zip(predictions) {
                tally.add(&annotated(gold, sentence), &predicted);
            }
        }
    });
    tally.report(gold.tagged && tagger.model().metadata.tags.iter().any(|tag| tag.name != UNTAGGED))
}

/// Scores `predicted`, which must hold the same sentences as `gold`.
pub fn score_output(predicted: &Corpus, gold: &Corpus, vocabulary: Option<&Vocabulary>) -> Result<Report> {
    let mut tally = Tally::new(vocabulary);
    for (theirs, ours) in predicted.sentences.iter().zip(&gold.sentences) {
        if let Some((found, expected)) = difference(&theirs.text, &ours.text) {
            let cause = format!("the text has {found} where {}:{} has {expected}", gold.name, ours.line);
            return Err(Error::line(&predicted.name, theirs.line, cause));
        }
        tally.add(&annotated(gold, ours), &annotated(predicted, theirs));
    }
    for (longer, shorter) in [(gold, predicted), (predicted, gold)] {
        if let Some(extra) = longer.sentences.get(shorter.sentences.len()) {
            let cause = format!("this sentence is missing from {}, which ends before it", shorter.name);
            return Err(Error::line(&longer.name, extra.line, cause));
        }
    }
    Ok(tally.report(gold.tagged && predicted.tagged))
}

/// Each text from the first character where they differ, whitespace aside.
fn difference(a: &str, b: &str) -> Option<(String, String)> {
    let (a, b): (String, String) = (a.split_whitespace().collect(), b.split_whitespace().collect());
    let same: usize = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum();
    let show = |rest: &str| if rest.is_empty() { "nothing more".into() } else { excerpt(rest) };
    (a != b).then(|| (show(&a[same..]), show(&b[same..])))
}
