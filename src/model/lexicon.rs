//! The training corpus's folded words, with how often each had each tag.
//!
//! This is the form that training and scoring use. `known_words` describes the section.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::known_words::KnownWord;
use super::layout::common::LEXICON;
use super::open::Model;
use super::tag::TagId;
use super::writer::Writer;
use crate::error::Result;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lexicon {
    words: BTreeMap<String, BTreeMap<TagId, u64>>,
}

impl Lexicon {
    /// Counts one token. `folded` holds no whitespace.
    pub fn add(&mut self, folded: String, tag: TagId) {
        let count = self.words.entry(folded).or_default().entry(tag).or_default();
        *count = count.saturating_add(1);
    }

    pub fn contains(&self, folded: &str) -> bool {
        self.words.contains_key(folded)
    }

    pub fn write(&self, writer: &mut Writer) {
        let mut text = String::new();
        for (word, tags) in &self.words {
            text.push_str(word);
            for (tag, count) in tags {
                write!(text, " {}:{count}", tag.index()).expect("writing to memory cannot fail");
            }
            text.push('\n');
        }
        writer.optional(LEXICON, text.as_bytes());
    }

    fn parse(section: &[u8]) -> Option<Self> {
        let mut words = BTreeMap::new();
        for line in str::from_utf8(section).ok()?.lines() {
            let word = KnownWord::parse(line.as_bytes())?;
            words.insert(word.folded.to_owned(), word.counts().collect::<Option<_>>()?);
        }
        Some(Self { words })
    }
}

impl Model {
    /// The words of the training corpus. They are parsed on demand.
    pub fn lexicon(&self) -> Result<Lexicon> {
        let section = self.container.section::<u8>(LEXICON).map_err(|cause| self.error(cause))?;
        Lexicon::parse(&section).ok_or_else(|| self.error("the model file is damaged: its lexicon is malformed".into()))
    }
}
