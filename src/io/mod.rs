//! Files and pipes, in and out: compression, encodings and atomic writes.

// Until the streams and the dictionaries use all of it.
#![allow(dead_code, unused_imports)]

mod compression;
mod detect;
mod encoding;
mod input;
mod lookahead;
#[cfg(feature = "cli")]
mod output;
mod whole;

pub use encoding::{Encoding, UTF8_MARK};
pub use input::{Input, is_stdin};
#[cfg(feature = "cli")]
pub use output::{AtomicFile, Output, refuse_to_overwrite};
pub use whole::{Text, read_dictionary_text, read_text};
