//! A tokenizer for the search library tantivy.

use tantivy_tokenizer_api::{Token, TokenStream, Tokenizer};

use super::extractor::Extractor;
use crate::tagger::Buffers;

/// Gives tantivy the [search terms](Extractor::terms) of a text. Register it with an index's `tokenizers()`.
#[derive(Debug)]
pub struct TantivyTokenizer {
    extractor: Extractor,
    only_words: bool,
    buffers: Box<Buffers>,
    /// Kept from text to text, with their strings.
    tokens: Vec<Token>,
}

impl From<Extractor> for TantivyTokenizer {
    fn from(extractor: Extractor) -> Self {
        Self { extractor, only_words: false, buffers: Box::default(), tokens: Vec::new() }
    }
}

impl TantivyTokenizer {
    /// One that gives only the [words themselves](crate::Term::is_word). tantivy's query parser makes a phrase of any
    /// text with several terms, so it finds more with this one.
    #[must_use]
    pub fn for_queries(&self) -> Self {
        Self { only_words: true, ..self.clone() }
    }
}

impl Clone for TantivyTokenizer {
    fn clone(&self) -> Self {
        Self { only_words: self.only_words, ..self.extractor.clone().into() }
    }
}

impl Tokenizer for TantivyTokenizer {
    type TokenStream<'a> = TantivyStream<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> TantivyStream<'a> {
        let mut count = 0;
        self.extractor.terms(text, &mut self.buffers, |term| {
            if self.only_words && !term.is_word {
                return;
            }
            if count == self.tokens.len() {
                self.tokens.push(Token::default());
            }
            let token = &mut self.tokens[count];
            token.reset();
            token.text.push_str(term.text);
            token.offset_from = term.range.start;
            token.offset_to = term.range.end;
            token.position = term.position;
            token.position_length = term.text.chars().filter(|c| c.is_alphanumeric()).count();
            count += 1;
        });
        let tokens = &mut self.tokens[..count];
        reach_word_ends(tokens);
        TantivyStream { tokens, taken: 0 }
    }
}

/// tantivy ends a snippet where its last token does, and panics if a highlight reaches further. So the last term inside a
/// word must end with it, as nearly all do.
fn reach_word_ends(tokens: &mut [Token]) {
    let mut furthest = 0;
    for index in 0..tokens.len() {
        furthest = tokens[index].offset_to.max(furthest);
        if tokens.get(index + 1).is_none_or(|next| next.offset_to > furthest) {
            tokens[index].offset_to = furthest;
        }
    }
}

/// The terms of one text, from a [`TantivyTokenizer`].
#[derive(Debug)]
pub struct TantivyStream<'a> {
    tokens: &'a mut [Token],
    taken: usize,
}

impl TokenStream for TantivyStream<'_> {
    fn advance(&mut self) -> bool {
        let has_more = self.taken < self.tokens.len();
        self.taken += usize::from(has_more);
        has_more
    }

    fn token(&self) -> &Token {
        &self.tokens[self.taken.saturating_sub(1)]
    }

    fn token_mut(&mut self) -> &mut Token {
        &mut self.tokens[self.taken.saturating_sub(1)]
    }
}
