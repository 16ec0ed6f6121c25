//! A file or standard input as a stream of UTF-8, whatever its compression and encoding.

#[cfg(feature = "cli")]
mod counter;
#[cfg(feature = "cli")]
mod job;
mod open;

pub use open::Input;
#[cfg(feature = "cli")]
pub use open::{is_stdin, name_of};
