//! Drives the real binary.

mod eval;
mod model_file;
mod stream;
mod support;
mod tag;
mod train;
