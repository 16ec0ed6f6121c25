//! The workers, through which callers tag. Each has one thread's buffers.

use std::fmt;
use std::iter;
use std::ops::Range;

use super::buffers::Buffers;
use super::nbest::{MAX_NBEST, NBEST_BYTES};
use super::pieces::Tokens;
use super::sentences::Quotes;
use super::shared::Tagger;
use super::token::{PieceTokens, Token};
use crate::error::{Error, Result};

impl Tagger {
    /// A worker for one thread. Keep it: its buffers are reused from line to line.
    pub fn worker(&self) -> Worker<'_> {
        Worker { tagger: self, memory: Memory::Own(Box::default()) }
    }

    /// A worker that uses the caller's buffers. It costs nothing to make, and is as warm as they are.
    pub fn worker_with<'t>(&'t self, buffers: &'t mut Buffers) -> Worker<'t> {
        Worker { tagger: self, memory: Memory::Lent(buffers) }
    }

    /// A worker that keeps this tagger alive, and so borrows nothing.
    pub fn owned_worker(&self) -> OwnedWorker {
        OwnedWorker { tagger: self.clone(), buffers: Box::default() }
    }
}

/// One thread's handle on a [`Tagger`]. Once warm, it allocates nothing but the vectors that it returns, and what
/// [`nbest`](Self::nbest) needs.
pub struct Worker<'t> {
    tagger: &'t Tagger,
    memory: Memory<'t>,
}

enum Memory<'t> {
    Own(Box<Buffers>),
    Lent(&'t mut Buffers),
}

/// One way to cut and tag a text, from [`Worker::nbest`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis<'a> {
    /// Its log odds against the best analysis: zero for that one, and at most zero for the others.
    pub score: f64,
    /// Its words, in order.
    pub tokens: Vec<Token<'a>>,
}

impl<'t> Worker<'t> {
    /// The words of `text`, in order. Whitespace, line ends included, separates words, and is in none of them
    /// but a dictionary entry that spans it.
    ///
    /// Long text is searched a piece at a time as the iterator advances, so any length takes the same memory.
    pub fn tag<'a>(&mut self, text: &'a str) -> impl Iterator<Item = Token<'a>>
    where
        't: 'a,
    {
        Tokens::new(self.tagger, text, self.buffers())
    }

    /// Gives `visit` the tokens that [`tag`](Self::tag) finds in each of `texts`, in order, each with the index of
    /// its text. Short texts are tagged together, which is faster. A token lasts only for its call of `visit`, and a
    /// text with no words gets no call.
    ///
    /// # Errors
    ///
    /// It stops at the first error of `visit`, and returns it. It may have taken later texts by then.
    #[inline]
    pub fn tag_many<E>(
        &mut self,
        texts: impl IntoIterator<Item = impl AsRef<str>>,
        mut visit: impl FnMut(usize, Token<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let tagger = self.tagger;
        tagger.each_piece_of_many(texts, self.buffers(), |index, start, tokens| {
            tokens.iter_from(start).try_for_each(|token| visit(index, token))
        })
    }

    /// The tokens of [`tag`](Self::tag), each with the probability that both its cuts and its tag are right.
    ///
    /// # Errors
    ///
    /// If the model gives no confidence. The built-in models do, and so do those trained with the default engine and
    /// features.
    pub fn tag_with_confidence<'a>(&mut self, text: &'a str) -> Result<impl Iterator<Item = (Token<'a>, f32)>>
    where
        't: 'a,
    {
        self.tagger.require_confidence()?;
        let mut tokens = Tokens::new(self.tagger, text, self.buffers());
        Ok(iter::from_fn(move || tokens.next_with_confidence()))
    }

    /// Up to `count` different analyses of `text`, the best first. That one has the tokens of [`tag`](Self::tag).
    ///
    /// # Errors
    ///
    /// If the model gives no [confidence](Self::tag_with_confidence), `count` is not from 1 to 100, or `text` is over
    /// 65,535 bytes.
    pub fn nbest<'a>(&mut self, text: &'a str, count: usize) -> Result<Vec<Analysis<'a>>>
    where
        't: 'a,
    {
        let tagger = self.tagger;
        tagger.require_confidence()?;
        if !(1..=MAX_NBEST).contains(&count) {
            return Err(Error::Invalid(format!("nbest must be from 1 to {MAX_NBEST}, not {count}")));
        }
        if text.len() > NBEST_BYTES {
            return Err(Error::Invalid(format!(
                "nbest takes at most {NBEST_BYTES} bytes, not {}; split the text into sentences",
                text.len()
            )));
        }
        let analyses = tagger.nbest(text, count, self.buffers());
        let mut ranked = Vec::new();
        while let Some(alternative) = analyses.alternative(ranked.len()) {
            let PieceTokens { piece, found, .. } = alternative.tokens(text);
            // With the tagger's own tags, which outlive the alternative.
            let tokens = found.iter().map(|&word| Token::new(text, piece.start, word, tagger.tags())).collect();
            ranked.push(Analysis { score: alternative.score, tokens });
        }
        Ok(ranked)
    }

    /// Where the sentences of `text` lie, in bytes, as `hanbeam tag --sentences` finds them in a line. Only whitespace
    /// lies outside them. A line end counts as any other whitespace, so split at lines first if they end sentences.
    pub fn sentences(&mut self, text: &str) -> Vec<Range<usize>> {
        let tagger = self.tagger;
        let mut sentences = Vec::new();
        let mut next_few = Vec::new();
        let mut quotes = Quotes::default();
        let mut start = 0;
        while start < text.len() {
            let len = tagger.split_sentences(&text[start..], &mut quotes, self.buffers(), &mut next_few);
            sentences.extend(next_few.iter().map(|sentence| start + sentence.start..start + sentence.end));
            start += len;
        }
        sentences
    }

    #[inline]
    fn buffers(&mut self) -> &mut Buffers {
        match &mut self.memory {
            Memory::Own(buffers) => buffers,
            Memory::Lent(buffers) => buffers,
        }
    }
}

impl fmt::Debug for Worker<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Worker").field("tagger", self.tagger).finish_non_exhaustive()
    }
}

/// A worker that owns its [`Tagger`]. It is `Clone + Send + Sync + 'static`, as search engines ask of a tokenizer.
///
/// A clone shares the tagger, and starts with empty buffers of its own.
pub struct OwnedWorker {
    tagger: Tagger,
    buffers: Box<Buffers>,
}

impl OwnedWorker {
    /// The same as [`Worker::tag`], but that the tokens borrow this worker.
    pub fn tag<'a>(&'a mut self, text: &'a str) -> Tokens<'a, 'a> {
        Tokens::new(&self.tagger, text, &mut self.buffers)
    }

    /// This worker as a [`Worker`], for all else that one does.
    pub fn as_worker(&mut self) -> Worker<'_> {
        self.tagger.worker_with(&mut self.buffers)
    }
}

impl Clone for OwnedWorker {
    fn clone(&self) -> Self {
        self.tagger.owned_worker()
    }
}

impl fmt::Debug for OwnedWorker {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("OwnedWorker").field("tagger", &self.tagger).finish_non_exhaustive()
    }
}
