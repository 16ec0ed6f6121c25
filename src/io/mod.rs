//! Files and pipes, in and out: compression, encodings and atomic writes.

mod compression;
mod detect;
mod encoding;
mod input;
mod lookahead;
#[cfg(feature = "cli")]
mod output;
#[cfg(feature = "cli")]
mod paths;
mod whole;

pub use compression::Compression;
pub use encoding::{Encoding, UTF8_MARK};
pub use input::{Input, Notice, is_stdin, name_of};
#[cfg(feature = "cli")]
pub use output::{AtomicFile, Output};
#[cfg(feature = "cli")]
pub use paths::{Guard, is_special, resolved};
pub use whole::{Text, read_dictionary_text, read_text};
