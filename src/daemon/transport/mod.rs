//! The sockets: listening, accepting, and moving bytes between each client and its session in the service.
//!
//! One thread does all of this, and never blocks. It does not look into the bytes: a listener only hands its protocol
//! on to the service.

mod acceptor;
mod connection;
mod event_loop;
mod listener;
#[cfg(fuzzing)]
mod loopback;
mod nonblocking;
mod socket;
mod socket_file;
mod trimmer;

pub use event_loop::{EventLoop, Signals};
pub use listener::{Address, Endpoint, Sockets};
#[cfg(fuzzing)]
pub use loopback::Loopback;
pub use nonblocking::attempt;
pub use socket_file::address;
