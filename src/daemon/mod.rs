//! The daemon and its clients. See docs/daemon.md.
//!
//! One thread does all the socket work without ever blocking, and hands batches of requests to the worker pool. Workers
//! never touch a socket, so no client can hold one up.

mod acceptor;
mod budget;
mod client;
mod connection;
mod dispatch;
mod job;
mod listener;
#[cfg(fuzzing)]
mod loopback;
mod models;
mod protocol;
mod server;
mod stats;
mod status;

use std::time::Duration;

pub use client::{fetch_status, stream_lines};
pub use listener::Sockets;
pub use models::{ModelSource, Models};
pub use server::{Signals, serve};
#[cfg(fuzzing)]
pub use {loopback::Loopback, protocol::Protocol};

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub connections: usize,
    /// The longest request line in bytes, without its line end.
    pub request: usize,
    pub buffered: usize,
    pub idle: Option<Duration>,
    pub drain: Duration,
    pub threads: usize,
}

/// What the socket thread and the workers share.
struct Shared {
    limits: Limits,
    models: Models,
    stats: stats::Stats,
}
