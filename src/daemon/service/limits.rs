//! The limits that `serve`'s flags set.

use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most that are open at once.
    pub connections: usize,
    /// The longest request in bytes, without its framing.
    pub request: usize,
    /// The most bytes for requests and unsent replies, over all connections.
    pub buffered: usize,
    /// How long a connection may be silent.
    pub idle: Option<Duration>,
    /// How long to go on answering after a signal to stop.
    pub drain: Duration,
    pub threads: usize,
}
