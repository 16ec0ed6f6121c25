//! Reads the bracketed trees of the Penn Chinese Treebank. A tree is a sentence, and only its leaves are kept.

use super::data::{Corpus, Sentence};
use crate::error::{Error, Result};
use crate::text::{excerpt, numbered_lines};

/// The tag of an empty element, such as a dropped pronoun or a trace.
const EMPTY: &str = "-NONE-";

/// What the innermost open bracket holds so far.
#[derive(Clone, Copy, Default)]
enum Node<'a> {
    #[default]
    Nothing,
    Label(&'a str),
    Word,
    Children,
}

#[derive(Default)]
struct Reader<'a> {
    sentence: Sentence,
    depth: usize,
    node: Node<'a>,
}

pub fn read(corpus: &mut Corpus, text: &str) -> Result<()> {
    corpus.tagged = true;
    let mut reader = Reader::default();
    for (line, content) in numbered_lines(text) {
        // Here even an element that holds Chinese, such as a headline, is no tree.
        if content.trim_start().starts_with('<') && content.trim_end().ends_with('>') {
            reader.expect_closed(corpus)?;
            continue;
        }
        let mut rest = content.trim();
        while !rest.is_empty() {
            if reader.depth == 0 {
                reader.sentence.line = line;
            }
            let (token, is_bracket) = reader.next_token(rest);
            let taken = match token {
                "(" if is_bracket => reader.open(),
                ")" if is_bracket => reader.close(corpus),
                _ => reader.text(token, corpus),
            };
            taken.map_err(|cause| Error::line(&corpus.name, line, cause))?;
            rest = rest[token.len()..].trim_start();
        }
    }
    reader.expect_closed(corpus)
}

impl<'a> Reader<'a> {
    /// The token that starts `rest`, and whether it is a bracket of the tree.
    fn next_token(&self, rest: &'a str) -> (&'a str, bool) {
        if rest.starts_with(['(', ')']) {
            // In `(PU ()` and `(PU ))` the first bracket is the word.
            let is_word = matches!(self.node, Node::Label(_)) && rest[1..].starts_with(')');
            return (&rest[..1], !is_word);
        }
        let len = rest.find(|c: char| c.is_whitespace() || c == '(' || c == ')').unwrap_or(rest.len());
        (&rest[..len], false)
    }

    fn open(&mut self) -> Result<(), String> {
        match self.node {
            Node::Word => return Err("a ) is missing after a word; expected (TAG word)".into()),
            // Only a whole tree has no label, so the one before it is still open.
            Node::Nothing if self.depth > 1 => {
                return Err(format!("the tree at line {} lacks a )", self.sentence.line));
            }
            _ => {}
        }
        self.depth += 1;
        self.node = Node::Nothing;
        Ok(())
    }

    fn close(&mut self, corpus: &mut Corpus) -> Result<(), String> {
        if self.depth == 0 {
            return Err("a ) closes nothing".into());
        }
        if let Node::Label(label) = self.node {
            return Err(format!("{} stands alone; expected (TAG word)", excerpt(label)));
        }
        self.depth -= 1;
        self.node = Node::Children;
        if self.depth == 0 && !self.sentence.words.is_empty() {
            corpus.sentences.push(std::mem::take(&mut self.sentence));
        }
        Ok(())
    }

    fn text(&mut self, text: &'a str, corpus: &mut Corpus) -> Result<(), String> {
        self.node = match self.node {
            _ if self.depth == 0 => return Err(format!("{} is outside any tree", excerpt(text))),
            Node::Nothing => Node::Label(text),
            Node::Label(EMPTY) => Node::Word,
            Node::Label(label) => {
                let word = match text {
                    "-LRB-" => "(",
                    "-RRB-" => ")",
                    _ => text,
                };
                // A function tag or an index, as in NR-SHORT, is no part of the part of speech.
                let tag = label.split(['-', '=']).next().filter(|tag| !tag.is_empty()).unwrap_or(label);
                self.sentence.push(word, corpus.tag_id(tag));
                Node::Word
            }
            Node::Word | Node::Children => return Err(format!("{} has no tag; expected (TAG word)", excerpt(text))),
        };
        Ok(())
    }

    fn expect_closed(&self, corpus: &Corpus) -> Result<()> {
        if self.depth == 0 { Ok(()) } else { Err(Error::line(&corpus.name, self.sentence.line, "this tree lacks a )")) }
    }
}
