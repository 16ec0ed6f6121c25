//! The public face: a shared [`Tagger`], a [`Worker`] for each thread, and the [`Token`]s that it yields.
//!
//! A text is tagged a piece at a time (`pieces`), and short texts several at a time (`lines`). A piece is read into
//! atoms (`reading`) and decoded by the engine (`analysis`), under the constraints of the `rules` for marks and of the
//! dictionaries (`entries`).

mod analysis;
mod buffers;
mod builder;
mod confidence;
mod derived;
mod entries;
#[cfg(feature = "cli")]
mod explain;
mod known;
mod lines;
mod names;
mod nbest;
mod options;
mod other_words;
mod pieces;
mod placing;
mod reading;
mod rules;
mod sentences;
mod shared;
mod token;
mod worker;
mod yielding;

pub use buffers::Buffers;
pub use builder::TaggerBuilder;
pub use options::OptionKind;
pub use pieces::Tokens;
pub use shared::Tagger;
pub use token::Token;
pub use worker::{Analysis, OwnedWorker, Worker};
pub(crate) use {
    pieces::Detail,
    token::{Found, PieceTokens},
};
// The command tags below the workers, so that it can write a piece's tokens without a call for each.
#[cfg(feature = "cli")]
pub(crate) use {
    explain::ExplainedLine,
    lines::{LINE_END_ATOMS, ShortTexts, TaggedLines, leading_short_lines},
    nbest::{Analyses, MAX_NBEST, NBEST_BYTES},
    options::{Options, with_declarations},
    sentences::{Quotes, SPLIT_HORIZON_BYTES},
    shared::DictionaryFile,
};
