//! The protocols: where a request ends, what it means, and how each reply and error is spelled.
//!
//! A protocol is one file that implements [`Protocol`], and `cli/serve.rs` binds it to a socket. It does no I/O, and
//! knows nothing of connections, threads or memory: all that it sees of the service is a [`Backend`].

mod interface;
mod json;
mod line_framer;
mod lines;
mod refusal;
mod status;

pub use interface::{Backend, Framer, Group, InputEnd, Outcome, Protocol, StartReply};
pub use json::JsonProtocol;
pub use lines::LineProtocol;
pub use refusal::{Code, Refusal};
pub use status::{LoadedFile, PERCENTILES, Status};
