//! Reads a corpus with the reader of its format.

use std::path::Path;

use super::data::Corpus;
use super::options::{CorpusFormat, ReadOptions};
use super::{columns, conllu, detect, inline, trees};
use crate::error::{Error, Result};
use crate::io::{Text, read_text};

impl Corpus {
    pub fn read(path: &Path, options: ReadOptions) -> Result<Self> {
        let Text { name, text } = read_text(path, options.encoding)?;
        Self::parse(&name, &text, options)
    }

    pub fn parse(name: &str, text: &str, options: ReadOptions) -> Result<Self> {
        let mut corpus = Self::empty(name);
        let format = match options.format {
            Some(format) => format,
            None => detect::format(name, text)?,
        };
        match format {
            CorpusFormat::Slash => inline::read(&mut corpus, text, Some('/'), options)?,
            CorpusFormat::Underscore => inline::read(&mut corpus, text, Some('_'), options)?,
            CorpusFormat::Hash => inline::read(&mut corpus, text, Some('#'), options)?,
            CorpusFormat::Columns => columns::read(&mut corpus, text)?,
            CorpusFormat::Words => inline::read(&mut corpus, text, None, options)?,
            CorpusFormat::Conllu => conllu::read(&mut corpus, text, options.column)?,
            CorpusFormat::Trees => trees::read(&mut corpus, text)?,
        }
        if corpus.sentences.is_empty() {
            return Err(Error::Invalid(format!("{name}: the file has no sentences")));
        }
        Ok(corpus)
    }
}
