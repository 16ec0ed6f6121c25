//! The public face: a shared [`Tagger`], a [`Worker`] for each thread, and the [`Token`]s that it yields.

mod analysis;
mod builder;
mod confidence;
mod entries;
mod lines;
mod names;
mod nbest;
mod options;
mod pieces;
mod sentences;
mod shared;
mod token;
mod worker;

pub(crate) use analysis::Buffers;
pub use builder::TaggerBuilder;
pub(crate) use lines::{GROUP_BYTES, SHORT_LINE_BYTES, ShortTexts, leading_short_lines};
pub(crate) use nbest::{Alternative, Analyses, MAX_NBEST, NBEST_BYTES};
pub(crate) use sentences::{Quotes, SPLIT_HORIZON_BYTES};
pub use shared::Tagger;
pub use token::Token;
pub(crate) use token::{Found, PieceTokens};
pub use worker::Worker;
