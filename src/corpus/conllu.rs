//! Reads CoNLL-U (universaldependencies.org/format.html).

use super::{Annotation, Corpus, Sentence, TagColumn, UNTAGGED, modern_upos};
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
    for (line, content) in numbered_lines(text).chain([(0, "")]) {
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
    Ok(())
}

impl Block {
    fn comment(&mut self, comment: &str) {
        if let Some((key, text)) = comment.split_once('=')
            && key.trim() == "text"
            && self.sentence.words.is_empty()
        {
            (self.sentence.text, self.has_text) = (text.trim().into(), true);
        }
    }

    fn row(&mut self, corpus: &mut Corpus, row: &str, column: TagColumn) -> Result<(), String> {
        let fields: Vec<&str> = row.trim_end().split('\t').map(str::trim).collect();
        let [id, form, _, upos, xpos, ..] = fields[..] else { return Err(wrong_width(fields.len())) };
        if fields.len() != COLUMNS {
            return Err(wrong_width(fields.len()));
        }
        // Multiword tokens and empty nodes are not words of the text.
        if id.split_once(['-', '.']).is_some_and(|(a, b)| a.parse::<usize>().is_ok() && b.parse::<usize>().is_ok()) {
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

    fn word(&mut self, form: &str, tag: usize) -> Result<(), String> {
        if !self.has_text {
            self.sentence.push(form, tag);
            return Ok(());
        }
        let (text, rest) = (&self.sentence.text, self.unread());
        let start = text.len() - rest.len();
        let after =
            form.chars().filter(|c| !c.is_whitespace()).try_fold(rest, |rest, c| rest.trim_start().strip_prefix(c));
        let after = after.ok_or_else(|| format!("the word is {}, but # text has {}", excerpt(form), excerpt(rest)))?;
        let range = start..text.len() - after.len();
        self.sentence.words.push(Annotation { range, tag });
        Ok(())
    }

    /// The text that no word has covered yet.
    fn unread(&self) -> &str {
        self.sentence.text[self.sentence.words.last().map_or(0, |word| word.range.end)..].trim_start()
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

fn wrong_width(found: usize) -> String {
    format!("expected {COLUMNS} columns separated by tabs, found {found}")
}
