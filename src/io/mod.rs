//! Files and pipes, in and out: compression, encodings and atomic writes.
//!
//! A library build only reads, since all that it needs is the text of a dictionary.

#[cfg(feature = "cli")]
mod atomic;
#[cfg(feature = "cli")]
mod compress;
mod compression;
mod container;
#[cfg(feature = "compression")]
mod decompress;
mod detect;
mod encoding;
#[cfg(feature = "cli")]
mod guard;
mod input;
mod lookahead;
mod notice;
#[cfg(feature = "cli")]
mod output;
#[cfg(feature = "cli")]
mod paths;
mod transcode;
mod whole;

pub use encoding::Encoding;
#[cfg(all(unix, feature = "daemon"))]
pub use encoding::UTF8_MARK;
pub use whole::read_dictionary_text;
#[cfg(feature = "cli")]
pub use {
    atomic::AtomicFile,
    compression::Compression,
    guard::Guard,
    input::{Input, is_stdin, name_of},
    notice::Notice,
    output::Output,
    paths::{is_special, resolved, with_suffix},
    whole::{Text, read_short_text, read_text},
};
