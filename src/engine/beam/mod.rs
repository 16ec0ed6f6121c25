//! The decoder of Zhang and Clark (2010): one beam over cuts and tags. It knows no feature; `paper` and `fast` each
//! bring their own.
//!
//! | In the paper | Here |
//! | --- | --- |
//! | Figure 1, the decoder | `decode` in `search` |
//! | Figure 2, early update | `Learner::learn` in `early_update` |
//! | APPEND and SEP | `Action` in `hypothesis`; `step` says which are allowed, and scores them |
//! | the agenda; N-BEST | `agenda`; `candidates` |
//! | section 2.3, the three dictionaries | `dictionaries` |
//! | section 2.3, the signature | `signature` |
//! | table 1, the templates | `paper::templates`, through the trait in `features` |
//!
//! `scoring`, `sinks`, `lookahead` and `last_words` sum weights, and change no result. `review` goes over a finished
//! search again, for the `marginals` that confidence and alternatives come from, and for the `trace` that explains it.

mod agenda;
mod candidates;
mod decoder;
pub mod dictionaries;
#[cfg(feature = "cli")]
pub mod early_update;
pub mod features;
mod hypothesis;
mod last_words;
mod lookahead;
mod marginals;
mod problem;
mod review;
mod score;
mod scoring;
mod search;
mod signature;
mod sinks;
mod step;
#[cfg(feature = "cli")]
mod trace;
pub mod weights;

pub use agenda::Agenda;
pub use decoder::{Decoder, MAX_BEAM, NAME, ROWS, VERSION};
pub use hypothesis::{Action, Hypothesis, boundary};
pub use marginals::{Marginal, Marginals};
pub use problem::{Limits, Problem};
pub use score::Score;
#[cfg(all(test, feature = "cli"))]
pub use search::Rescore;
pub use search::{Decode, Scratch};
#[cfg(feature = "cli")]
pub use trace::Tracer;
