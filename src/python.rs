//! What the Python package needs beyond the public API. None of it is a promise to other callers.

use std::ops::Range;

use crate::analysis;
use crate::error::Result;
use crate::tagger::{Buffers, Detail, PieceTokens, Tagger, Token};

/// How much is to be found out about a text's words.
#[derive(Clone, Copy)]
pub enum Wanted {
    /// Their tags are then arbitrary.
    Cuts,
    Tags,
    /// Their cuts, and all the words that the model or a dictionary has.
    KnownWords,
}

/// The words of a few thousand characters.
pub struct Piece<'a> {
    tokens: PieceTokens<'a, 'a>,
    /// Where its own text starts, among those that were tagged together.
    text_start: usize,
}

impl<'a> Piece<'a> {
    #[inline]
    pub fn tokens(&self) -> impl Iterator<Item = Token<'a>> {
        self.tokens.iter_from(self.text_start)
    }

    /// Their bytes in the text, by start and then by end.
    pub fn known_words(&self) -> impl Iterator<Item = Range<usize>> {
        let start = self.tokens.piece.start;
        self.tokens.other_words.iter().map(move |word| start + word.range().start..start + word.range().end)
    }
}

/// Gives `visit` each piece of `text`, until it fails.
#[inline]
pub fn each_piece<E>(
    tagger: &Tagger,
    text: &str,
    wanted: Wanted,
    buffers: &mut Buffers,
    mut visit: impl FnMut(Piece) -> Result<(), E>,
) -> Result<(), E> {
    let detail = match wanted {
        Wanted::Cuts => Detail::Cuts,
        Wanted::Tags => Detail::Tags,
        Wanted::KnownWords => Detail::KnownWords,
    };
    let mut start = 0;
    while start < text.len() {
        let tokens = tagger.piece_tokens(text, start, detail, buffers);
        start = tokens.piece.end;
        visit(Piece { tokens, text_start: 0 })?;
    }
    Ok(())
}

/// Gives `visit` each piece of each text with the text's index, until it fails. Short texts are tagged together.
#[inline]
pub fn each_piece_of_many<'t, E>(
    tagger: &Tagger,
    texts: impl Iterator<Item = &'t str>,
    buffers: &mut Buffers,
    mut visit: impl FnMut(usize, Piece) -> Result<(), E>,
) -> Result<(), E> {
    tagger.each_piece_of_many(texts, buffers, |index, text_start, tokens| visit(index, Piece { tokens, text_start }))
}

/// Gives `visit` each word of the model's corpus, folded, with its count, the index of its commonest tag and its IDF.
pub fn corpus_words(tagger: &Tagger, mut visit: impl FnMut(&str, u64, usize, f32)) {
    analysis::corpus_words(tagger.model(), |folded, word, idf| {
        let counts = || word.counts().flatten();
        if let Some((tag, _)) = counts().max_by_key(|&(_, count)| count) {
            visit(folded, counts().map(|(_, count)| count).sum(), tag.0.into(), idf);
        }
    });
}

/// How rare each word is in a model's corpus.
pub struct CorpusIdf {
    tagger: Tagger,
    idf: analysis::Idf,
}

/// A word whose IDF is on its way from memory.
pub struct IdfLookup(analysis::Lookup);

impl CorpusIdf {
    pub fn new(tagger: &Tagger) -> Self {
        Self { tagger: tagger.clone(), idf: analysis::Idf::of_model(tagger.model()) }
    }

    /// Starts to look `word` up, in any script, width or letter case. `folded` is a buffer.
    pub fn start(&self, word: &str, folded: &mut String) -> IdfLookup {
        folded.clear();
        analysis::fold_word(&self.tagger.model().alphabet.view(), word, folded);
        IdfLookup(self.idf.start(analysis::Spelling::new(folded.as_bytes())))
    }

    /// `None` if the corpus lacks the word.
    pub fn of(&self, word: IdfLookup) -> Option<f32> {
        self.idf.listed(word.0)
    }

    pub fn of_unknown(&self) -> f32 {
        self.idf.of_unknown()
    }
}

/// The words of a file that `--stopwords` takes.
pub fn read_stopwords(name: &str, text: &str) -> Result<Vec<String>> {
    analysis::read_stopwords(name, text)
}

/// The words of a file that `--idf` takes, each with its IDF.
pub fn read_idf(name: &str, text: &str) -> Result<Vec<(String, f64)>> {
    analysis::read_idf_values(name, text)
}
