//! The memory that tagging writes to.

use std::any::Any;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};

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
    /// If they were asked for.
    pub(super) other_words: Vec<Found>,
    /// Where a worker gathers short texts.
    pub(super) short_texts: String,
    /// The memory of what is made from tokens, whose type this layer cannot name.
    extension: Option<Box<dyn Any + Send + Sync + UnwindSafe + RefUnwindSafe>>,
}

impl Buffers {
    /// Runs `work` with memory of its own, which is kept here until the next call.
    #[inline]
    pub(crate) fn with_extension<E, T>(&mut self, work: impl FnOnce(&mut Self, &mut E) -> T) -> T
    where
        E: Any + Default + Send + Sync + UnwindSafe + RefUnwindSafe,
    {
        let mut boxed = self.extension.take().unwrap_or_else(|| Box::new(E::default()));
        let extension: &mut dyn Any = &mut *boxed;
        let result = work(self, extension.downcast_mut().expect("there is one type of extension"));
        self.extension = Some(boxed);
        result
    }
}

impl fmt::Debug for Buffers {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Buffers").finish_non_exhaustive()
    }
}
