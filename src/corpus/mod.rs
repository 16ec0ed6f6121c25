//! Annotated corpora: `word/TAG`, `word_TAG`, plain segmented text, CoNLL-U and bracketed trees.

mod conllu;
mod detect;
mod inline;
mod tags;
mod trees;

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

pub use tags::{is_upos, modern_upos, read_tag_table, upos_info};

use crate::error::{Error, Result};
use crate::io::{Encoding, Text, read_text};
use crate::text::is_letter_or_digit;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum CorpusFormat {
    /// word/TAG, a sentence a line
    Slash,
    /// word_TAG, a sentence a line
    Underscore,
    /// Words with no tags, a sentence a line
    Words,
    /// CoNLL-U
    Conllu,
    /// Bracketed trees, as in the Penn Chinese Treebank
    Trees,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum TagColumn {
    /// The universal tags
    #[default]
    Upos,
    /// The treebank's own tags
    Xpos,
}

impl TagColumn {
    /// The column of CoNLL-U that can be compared with this tag set. A stray tag does not change it.
    pub fn like<'a>(tags: impl Iterator<Item = &'a str>) -> Self {
        let (universal, other): (Vec<_>, Vec<_>) =
            tags.filter(|&tag| tag != UNTAGGED).partition(|tag| is_upos(modern_upos(tag)));
        if universal.len() >= other.len() { Self::Upos } else { Self::Xpos }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ReadOptions {
    /// Detected if not given.
    pub format: Option<CorpusFormat>,
    /// Detected if not given.
    pub encoding: Option<Encoding>,
    pub column: TagColumn,
    /// Skip a tag that has no word, which is how some taggers print a space.
    pub skip_empty_words: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Annotation {
    /// In the sentence's text, in bytes.
    pub range: Range<usize>,
    /// An index into the corpus's tags.
    pub tag: usize,
}

#[derive(Debug, Default)]
pub struct Sentence {
    /// Its first line in the file.
    pub line: u64,
    pub text: String,
    /// Never empty. Together they cover all of `text` but its whitespace.
    pub words: Vec<Annotation>,
}

impl Sentence {
    /// Adds a word to a sentence whose text is not given.
    fn push(&mut self, word: &str, tag: usize) {
        if self.text.ends_with(is_letter_or_digit) && word.starts_with(is_letter_or_digit) {
            self.text.push(' ');
        }
        self.words.push(Annotation { range: self.text.len()..self.text.len() + word.len(), tag });
        self.text.push_str(word);
    }
}

#[derive(Debug, Default)]
pub struct Corpus {
    pub name: String,
    pub sentences: Vec<Sentence>,
    /// In order of appearance. An untagged corpus has the one tag [`UNTAGGED`].
    pub tags: Vec<String>,
    pub tagged: bool,
    /// How often each tag stood beside each universal tag, in CoNLL-U.
    pub upos: HashMap<(usize, String), u64>,
    tag_ids: HashMap<String, usize>,
}

/// The tag of every word in a corpus that has none.
pub const UNTAGGED: &str = "x";

impl Corpus {
    pub fn read(path: &Path, options: ReadOptions) -> Result<Self> {
        let Text { name, text } = read_text(path, options.encoding)?;
        Self::parse(&name, &text, options)
    }

    pub fn parse(name: &str, text: &str, options: ReadOptions) -> Result<Self> {
        let mut corpus = Self { name: name.into(), ..Self::default() };
        let format = match options.format {
            Some(format) => format,
            None => detect::format(text).map_err(|cause| Error::Invalid(format!("{name}: {cause}")))?,
        };
        match format {
            CorpusFormat::Slash => inline::read(&mut corpus, text, Some('/'), options)?,
            CorpusFormat::Underscore => inline::read(&mut corpus, text, Some('_'), options)?,
            CorpusFormat::Words => inline::read(&mut corpus, text, None, options)?,
            CorpusFormat::Conllu => conllu::read(&mut corpus, text, options.column)?,
            CorpusFormat::Trees => trees::read(&mut corpus, text)?,
        }
        if corpus.sentences.is_empty() {
            return Err(Error::Invalid(format!("{name}: the file has no sentences")));
        }
        Ok(corpus)
    }

    fn tag_id(&mut self, tag: &str) -> usize {
        self.tag_ids.get(tag).copied().unwrap_or_else(|| {
            self.tag_ids.insert(tag.into(), self.tags.len());
            self.tags.push(tag.into());
            self.tags.len() - 1
        })
    }
}

#[cfg(test)]
mod tests;
