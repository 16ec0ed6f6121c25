//! Corpora with a sentence on each line and whitespace between the words.

use super::{Corpus, ReadOptions, Sentence, UNTAGGED};
use crate::error::{Error, Result};
use crate::text::{excerpt, numbered_lines};

pub enum Fault {
    NoTag,
    NoWord,
}

/// Splits at the last separator, so that `//w` is a slash and `1/2/m` a half.
pub fn split_token(token: &str, separator: char) -> Result<(&str, &str), Fault> {
    match token.rsplit_once(separator) {
        None | Some((_, "")) => Err(Fault::NoTag),
        Some(("", _)) => Err(Fault::NoWord),
        Some(pair) => Ok(pair),
    }
}

pub fn read(corpus: &mut Corpus, text: &str, separator: Option<char>, options: ReadOptions) -> Result<()> {
    corpus.tagged = separator.is_some();
    let mut pairs = Vec::new();
    for (line, content) in numbered_lines(text) {
        for token in content.split_whitespace() {
            match separator.map_or(Ok((token, UNTAGGED)), |separator| split_token(token, separator)) {
                Ok(pair) => pairs.push(pair),
                Err(Fault::NoWord) if options.skip_empty_words => {}
                Err(fault) => return Err(Error::line(&corpus.name, line, explain(fault, token, separator))),
            }
        }
        unwrap_compounds(&mut pairs);
        let mut sentence = Sentence { line, ..Sentence::default() };
        pairs.drain(..).for_each(|(word, tag)| sentence.push(word, corpus.tag_id(tag)));
        if !sentence.words.is_empty() {
            corpus.sentences.push(sentence);
        }
    }
    Ok(())
}

fn explain(fault: Fault, token: &str, separator: Option<char>) -> String {
    let missing = if matches!(fault, Fault::NoTag) { "tag" } else { "word" };
    let (separator, other) = if separator == Some('/') { ('/', "underscore") } else { ('_', "slash") };
    format!("{} has no {missing}; expected word{separator}TAG, or pass --corpus-format {other}", excerpt(token))
}

/// The People's Daily corpus brackets compound names, as in `[中央/n 电视台/n]nt`. Only their parts are words.
fn unwrap_compounds(pairs: &mut [(&str, &str)]) {
    let mut open = None;
    for index in 0..pairs.len() {
        let (word, tag) = pairs[index];
        if word.len() > 1 && word.starts_with('[') {
            open = Some(index);
        }
        if let Some((inner, _)) = tag.split_once(']').filter(|(inner, _)| !inner.is_empty())
            && let Some(first) = open.take()
        {
            pairs[first].0 = &pairs[first].0[1..];
            pairs[index].1 = inner;
        }
    }
}
