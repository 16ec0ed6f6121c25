//! Cuts Chinese text into words and tags their parts of speech, in one beam search.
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
//! | Cargo feature (all on by default) | What it adds |
//! | --- | --- |
//! | `model-pku`, `model-ud` | a built-in model; the README gives their terms |
//! | `cli` | the `hanbeam` command |
//! | `compression` | reads gzip, zstd, bzip2 and xz; `cli` turns it on |
//! | `daemon` | the command's Unix socket server |

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod binding;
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
mod simd;
#[cfg(feature = "cli")]
mod stream;
mod tagger;
mod text;
#[cfg(feature = "cli")]
mod train;

pub use error::Error;
pub use tagger::{Tagger, TaggerBuilder, Token, Worker};
