//! Cuts Chinese text into words and tags their parts of speech.
//!
//! With the built-in models, four linear classifiers settle about 98% of the tokens, and the beam search of Zhang and
//! Clark (2010) decides the close calls. A model from `hanbeam train --features paper` runs their full search.
//!
//! A [`Tagger`] holds a model and is shared between threads. Each thread takes a [`Worker`], which owns the buffers.
//!
//! ```
//! # #[cfg(feature = "model-pku")] {
//! let tagger = hanbeam::Tagger::builder().model("pku").build()?;
//! let mut worker = tagger.worker();
//!
//! let tokens: Vec<_> = worker.tag("我爱北京").collect();
//! let pairs: Vec<_> = tokens.iter().map(|token| (token.word(), token.tag())).collect();
//! assert_eq!(pairs, [("我", "r"), ("爱", "v"), ("北京", "ns")]);
//! assert_eq!(tokens[2].range(), 6..12);
//! # }
//! # Ok::<(), hanbeam::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | keep a tokenizer that is `Clone + Send + 'static` | [`OwnedWorker`] |
//! | load a model or a dictionary with no file | [`TaggerBuilder::build_from_bytes`], [`TaggerBuilder::dict_text`], [`TaggerBuilder::dict_entries`] |
//! | tag many short texts at full speed | [`Worker::tag_many`] |
//! | split sentences | [`Worker::sentences`] |
//! | learn how sure the model is | [`Worker::tag_with_confidence`], [`Worker::nbest`] |
//! | get search terms or keywords, or leave out stop words | [`Extractor`] |
//!
//! | Cargo feature (all but the last are on by default) | What it adds |
//! | --- | --- |
//! | `model-pku`, `model-ud` | a built-in model; the README gives their terms |
//! | `cli` | the `hanbeam` command |
//! | `compression` | reads gzip, zstd, bzip2 and xz; `cli` turns it on |
//! | `daemon` | the command's Unix socket server |
//! | `tantivy` | `TantivyTokenizer`, for that search library |

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

mod analysis;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli")]
mod corpus;
#[cfg(all(unix, feature = "daemon"))]
mod daemon;
mod dict;
mod engine;
mod error;
#[cfg(feature = "cli")]
mod eval;
#[cfg(feature = "cli")]
mod format;
#[cfg(fuzzing)]
pub mod fuzz;
mod io;
mod learn;
mod model;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod python;
mod simd;
#[cfg(feature = "cli")]
mod stream;
mod tagger;
mod text;
#[cfg(feature = "cli")]
mod train;

pub use analysis::{Extractor, Keyword, KeywordMethod, Term};
#[cfg(feature = "tantivy")]
pub use analysis::{TantivyStream, TantivyTokenizer};
pub use dict::{DictEntry, DictFormat, DictMode};
pub use error::Error;
pub use io::Encoding;
pub use tagger::{Analysis, Buffers, OptionKind, OwnedWorker, Tagger, TaggerBuilder, Token, Tokens, Worker};

/// Runs the manual's examples.
#[cfg(all(doctest, feature = "model-pku"))]
#[doc = include_str!("../docs/library.md")]
struct Manual;

/// Runs the example of the page on search.
#[cfg(all(doctest, feature = "model-pku", feature = "tantivy"))]
#[doc = include_str!("../docs/search.md")]
struct SearchPage;
