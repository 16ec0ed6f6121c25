//! The memory that tagging writes to.

use std::fmt;

use super::entries;
use super::rules::Exception;
use super::token::Found;
use crate::dict::Matches;
use crate::engine::{Scratch, Word};
use crate::text::Piece;

/// How the words of a piece came about.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Source {
    /// They are the engine's own.
    #[default]
    Engine,
    /// From one search, with dictionary entries.
    Entries,
    /// Entries had parts of the piece searched again, so the engine's scratch no longer describes all of it.
    SeveralSearches,
}

/// A worker's memory, with no tagger attached. It fits any model.
///
/// A thread that serves several taggers keeps one, and lends it to [`Tagger::worker_with`](crate::Tagger::worker_with).
#[derive(Default)]
pub struct Buffers {
    pub(super) piece: Piece,
    pub(super) matches: Matches,
    pub(super) exceptions: Vec<Exception>,
    pub(super) scratch: Scratch,
    /// The piece's words as the engine has them, in atoms.
    pub(super) words: Vec<Word>,
    pub(super) source: Source,
    pub(super) entries: entries::Buffers,
    /// The piece's words as the result has them, in bytes.
    pub(super) found: Vec<Found>,
    /// For each of those, if it was asked for.
    pub(super) confidence: Vec<f32>,
    /// Where a worker gathers short texts.
    pub(super) short_texts: String,
}

impl Buffers {
    /// Runs `work`, in which the words' tags are arbitrary if `cuts_only`. No names may be joined in it.
    pub(crate) fn with_cuts_only<T>(&mut self, cuts_only: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        self.scratch.cuts_only = cuts_only;
        let result = work(self);
        self.scratch.cuts_only = false;
        result
    }
}

impl fmt::Debug for Buffers {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Buffers").finish_non_exhaustive()
    }
}
