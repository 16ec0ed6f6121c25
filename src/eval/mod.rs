//! Scores a tagger, or another tool's output, against a gold corpus.

mod align;
mod bootstrap;
mod comparison;
mod page;
mod prediction;
mod report;
mod tally;

pub use comparison::Comparison;
pub use page::Page;
pub use prediction::Prediction;
pub use report::Report;

use crate::corpus::{Corpus, Sentence};
use crate::error::Result;
use crate::model::{Lexicon, Model};
use crate::tagger::Tagger;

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
    Prediction::by_tagger(tagger, gold, threads).report(vocabulary)
}
