//! The workers, through which callers tag. Each owns one thread's buffers.

use std::fmt;

use super::analysis::Buffers;
use super::shared::Tagger;
use super::token::Token;

impl Tagger {
    /// A worker for one thread. Keep it: its buffers are reused from line to line.
    pub fn worker(&self) -> Worker<'_> {
        Worker { tagger: self, buffers: Buffers::default() }
    }
}

/// One thread's handle on a [`Tagger`]. Once warm, it allocates nothing.
pub struct Worker<'t> {
    tagger: &'t Tagger,
    buffers: Buffers,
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
        self.tagger.tokens(text, &mut self.buffers)
    }
}

impl fmt::Debug for Worker<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Worker").field("tagger", self.tagger).finish_non_exhaustive()
    }
}
