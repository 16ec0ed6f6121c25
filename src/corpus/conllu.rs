//! Reads CoNLL-U (universaldependencies.org/format.html).

use super::data::{Annotation, Corpus, Sentence, UNTAGGED};
use super::options::TagColumn;
use super::tags::modern_upos;
use crate::error::{Error, Result};
use crate::text::{excerpt, numbered_lines};

const COLUMNS: usize = 10;

/// The sentence being read.
#[derive(Default)]
struct Block {
    sentence: Sentence,
    /// Whether `# text` gave the sentence's text.
    has_text: bool,
}

pub fn read(corpus: &mut Corpus, text: &str, column: TagColumn) -> Result<()> {
    let mut block = Block::default();
    for (line, content) in numbered_lines(text) {
        if content.trim().is_empty() {
            std::mem::take(&mut block).finish(corpus)?;
            continue;
        }
        if block.sentence.line == 0 {
            block.sentence.line = line;
        }
        match content.strip_prefix('#') {
            Some(comment) => block.comment(comment),
            None => block.row(corpus, content, column).map_err(|cause| Error::line(&corpus.name, line, cause))?,
        }
    }
    block.finish(corpus)
}

impl Block {
    fn comment(&mut self, comment: &str) {
        if let Some((key, text)) = comment.split_once('=')
            && key.trim() == "text"
            && self.sentence.words.is_empty()
        {
            self.sentence.text = text.trim().into();
            self.has_text = true;
        }
    }

    fn row(&mut self, corpus: &mut Corpus, row: &str, column: TagColumn) -> Result<(), String> {
        let fields: Vec<&str> = row.trim_end().split('\t').map(str::trim).collect();
        let Ok([id, form, _lemma, upos, xpos, ..]) = <[&str; COLUMNS]>::try_from(&fields[..]) else {
            return Err(format!("expected {COLUMNS} columns separated by tabs, found {}", fields.len()));
        };
        if is_multiword_or_empty_node(id) {
            return Ok(());
        }
        let expected = self.sentence.words.len() + 1;
        if id.parse() != Ok(expected) {
            return Err(format!("expected word {expected}, not {}; a blank line ends a sentence", excerpt(id)));
        }
        if form.is_empty() {
            return Err("the FORM column is empty".into());
        }

        let upos = modern_upos(upos);
        let (tag, name, other) = match column {
            TagColumn::Upos => (upos, "UPOS", "xpos"),
            TagColumn::Xpos => (xpos, "XPOS", "upos"),
        };
        if corpus.tags.is_empty() {
            corpus.tagged = upos != "_" || xpos != "_";
        }
        if tag.is_empty() || tag.contains(char::is_whitespace) || (tag == "_" && corpus.tagged) {
            return Err(format!("{} has no usable {name} tag; add one, or pass --tag-column {other}", excerpt(form)));
        }
        if tag != "_" && !corpus.tagged {
            return Err(format!("{} has a tag, but the file's first word has none", excerpt(form)));
        }
        let tag = corpus.tag_id(if corpus.tagged { tag } else { UNTAGGED });
        *corpus.upos.entry((tag, upos.into())).or_default() += 1;
        self.word(form, tag)
    }

    /// Adds a word, which must come next in the sentence's text if that was given.
    fn word(&mut self, form: &str, tag: usize) -> Result<(), String> {
        if !self.has_text {
            self.sentence.push(form, tag);
            return Ok(());
        }
        let unread = self.unread();
        let mut rest = unread;
        for c in form.chars().filter(|c| !c.is_whitespace()) {
            let Some(after) = rest.trim_start().strip_prefix(c) else {
                return Err(format!("the word is {}, but # text has {}", excerpt(form), excerpt(unread)));
            };
            rest = after;
        }
        let len = self.sentence.text.len();
        let range = len - unread.len()..len - rest.len();
        self.sentence.words.push(Annotation { range, tag });
        Ok(())
    }

    /// The text that no word has covered yet.
    fn unread(&self) -> &str {
        let covered = self.sentence.words.last().map_or(0, |word| word.range.end);
        self.sentence.text[covered..].trim_start()
    }

    fn finish(self, corpus: &mut Corpus) -> Result<()> {
        if !self.unread().is_empty() {
            let cause = format!("# text goes on after the last word, with {}", excerpt(self.unread()));
            return Err(Error::line(&corpus.name, self.sentence.line, cause));
        }
        if !self.sentence.words.is_empty() {
            corpus.sentences.push(self.sentence);
        }
        Ok(())
    }
}

/// Rows with an id such as `1-2` or `2.1` are not words of the text.
fn is_multiword_or_empty_node(id: &str) -> bool {
    let is_number = |text: &str| text.parse::<usize>().is_ok();
    id.split_once(['-', '.']).is_some_and(|(first, second)| is_number(first) && is_number(second))
}
