//! The protocols: where a request ends, what it means, and how each reply and error is spelled.
//!
//! A protocol is one module that implements [`Protocol`], and `cli/serve.rs` binds it to a socket. It does no I/O, and
//! knows nothing of connections, threads or memory: all that it sees of the service is a [`Backend`].

mod http;
mod interface;
mod json;
mod json_lists;
mod json_request;
mod line_framer;
mod lines;
mod refusal;
mod status;

pub use http::{BearerToken, HttpProtocol};
pub use interface::{Backend, Frame, Framer, Group, InputEnd, Outcome, Protocol, TagRequest};
pub use json::JsonProtocol;
pub use lines::LineProtocol;
pub use refusal::{Code, Refusal};
pub use status::{LoadedFile, PERCENTILES, Status};
