//! A corpus in memory: sentences, their words, and the tags of those.

use std::collections::HashMap;
use std::ops::Range;

use crate::text::is_letter_or_digit;

/// One word of a sentence.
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
    /// Rewrites the text with a space between its words, and none inside them.
    pub fn space_words(&mut self) {
        let mut text = String::new();
        for word in &mut self.words {
            let start = text.len();
            text.extend(self.text[word.range.clone()].split_whitespace());
            word.range = start..text.len();
            text.push(' ');
        }
        self.text = text;
    }

    /// Adds a word to a sentence whose text is not given.
    pub(super) fn push(&mut self, word: &str, tag: usize) {
        if self.text.ends_with(is_letter_or_digit) && word.starts_with(is_letter_or_digit) {
            self.text.push(' ');
        }
        let start = self.text.len();
        self.text.push_str(word);
        self.words.push(Annotation { range: start..self.text.len(), tag });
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
    pub(super) fn empty(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// The index of `tag`, which is added if it is new.
    pub(super) fn tag_id(&mut self, tag: &str) -> usize {
        if let Some(&id) = self.tag_ids.get(tag) {
            return id;
        }
        let id = self.tags.len();
        self.tags.push(tag.into());
        self.tag_ids.insert(tag.into(), id);
        id
    }
}
