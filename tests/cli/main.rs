//! Drives the real binary.

mod cuts;
mod dict;
mod eval;
mod model_file;
mod stream;
mod support;
mod tag;
mod train;
