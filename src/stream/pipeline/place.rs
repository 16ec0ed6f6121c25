//! A place inside a long line, from which tagging can go on.

use serde::{Deserialize, Serialize};

use crate::tagger::Quotes;

/// It holds all that the output needs to know of the text before it. Checkpoints store it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub bytes: u64,
    /// The same, in the unit of the offsets.
    pub offset: u64,
    /// The sentences so far, or without `--sentences` the pieces that had words.
    pub blocks: u64,
    pub quotes: Quotes,
}
