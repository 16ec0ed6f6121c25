//! Files and pipes, in and out.

mod input;
mod output;

pub use input::{Input, UTF8_MARK, is_stdin};
pub use output::{AtomicFile, Output, refuse_to_overwrite};
