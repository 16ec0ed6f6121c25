//! Corpora with a sentence on each line and whitespace between the words.

use super::data::{Corpus, Sentence, UNTAGGED};
use super::markup::{inside_tags, is_markup};
use super::options::ReadOptions;
use super::peoples_daily::{is_line_id, unwrap_compounds, without_readings};
use super::token::{Fault, Token, split_token};
use crate::error::{Error, Result};
use crate::text::{excerpt, numbered_lines};

/// With no `separator`, the words have no tags.
pub fn read(corpus: &mut Corpus, text: &str, separator: Option<char>, options: ReadOptions) -> Result<()> {
    corpus.tagged = separator.is_some();
    let mut tokens = Vec::new();
    for (line, content) in numbered_lines(text).filter(|(_, content)| !is_markup(content)) {
        let mut fields = inside_tags(content).split_whitespace().peekable();
        fields.next_if(|field| is_line_id(field.split(['/', '_', '#']).next().unwrap_or(field)));
        for field in fields {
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
        if let Some(separator) = separator {
            unwrap_compounds(&mut tokens, separator);
        }
        let mut sentence = Sentence { line, ..Sentence::default() };
        for Token { word, tag } in tokens.drain(..) {
            sentence.push(&without_readings(word), corpus.tag_id(tag));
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
