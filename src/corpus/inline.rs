//! Corpora with a sentence on each line and whitespace between the words.

use super::data::{Corpus, Sentence, UNTAGGED};
use super::options::ReadOptions;
use crate::error::{Error, Result};
use crate::text::{excerpt, numbered_lines};

pub struct Token<'a> {
    word: &'a str,
    tag: &'a str,
}

pub enum Fault {
    NoTag,
    NoWord,
}

/// Splits at the last separator, so that `//w` is a slash and `1/2/m` a half.
pub fn split_token(token: &str, separator: char) -> Result<Token<'_>, Fault> {
    match token.rsplit_once(separator) {
        None | Some((_, "")) => Err(Fault::NoTag),
        Some(("", _)) => Err(Fault::NoWord),
        Some((word, tag)) => Ok(Token { word, tag }),
    }
}

/// With no `separator`, the words have no tags.
pub fn read(corpus: &mut Corpus, text: &str, separator: Option<char>, options: ReadOptions) -> Result<()> {
    corpus.tagged = separator.is_some();
    let mut tokens = Vec::new();
    for (line, content) in numbered_lines(text) {
        for field in content.split_whitespace() {
            let Some(separator) = separator else {
                tokens.push(Token { word: field, tag: UNTAGGED });
                continue;
            };
            match split_token(field, separator) {
                Ok(token) => tokens.push(token),
                Err(Fault::NoWord) if options.skip_empty_words => {}
                Err(fault) => return Err(Error::line(&corpus.name, line, explain(fault, field, separator))),
            }
        }
        unwrap_compounds(&mut tokens);
        let mut sentence = Sentence { line, ..Sentence::default() };
        for Token { word, tag } in tokens.drain(..) {
            sentence.push(word, corpus.tag_id(tag));
        }
        if !sentence.words.is_empty() {
            corpus.sentences.push(sentence);
        }
    }
    Ok(())
}

fn explain(fault: Fault, token: &str, separator: char) -> String {
    let missing = match fault {
        Fault::NoTag => "tag",
        Fault::NoWord => "word",
    };
    let other = if separator == '/' { "underscore" } else { "slash" };
    format!("{} has no {missing}; expected word{separator}TAG, or pass --corpus-format {other}", excerpt(token))
}

/// The People's Daily corpus brackets compound names, as in `[中央/n 电视台/n]nt`. Only their parts are words.
fn unwrap_compounds(tokens: &mut [Token]) {
    let mut open = None;
    for index in 0..tokens.len() {
        let Token { word, tag } = tokens[index];
        if word.len() > 1 && word.starts_with('[') {
            open = Some(index);
        }
        if let Some((own_tag, _)) = tag.split_once(']')
            && !own_tag.is_empty()
            && let Some(first) = open.take()
        {
            tokens[first].word = &tokens[first].word[1..];
            tokens[index].tag = own_tag;
        }
    }
}
