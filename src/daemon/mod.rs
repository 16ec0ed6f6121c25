//! The daemon and its clients. See docs/daemon.md.
//!
//! It has three layers, and each uses only those after it:
//!
//! - [`transport`] moves bytes between sockets and the service, on one thread that never blocks.
//! - [`service`] answers requests, in order and within the limits, on a pool of workers that never touch a socket.
//! - [`protocol`] says where a request ends and what it means, and spells each reply.

mod client;
mod protocol;
mod serve;
mod service;
mod systemd;
mod transport;

pub use client::{fetch_status, stream_lines};
pub use protocol::{BearerToken, HttpProtocol, JsonProtocol, LineProtocol, Protocol};
pub use serve::serve;
pub use service::{Limits, ModelSource, Models};
#[cfg(fuzzing)]
pub use transport::Loopback;
pub use transport::{Address, Endpoint, Signals, Sockets};
