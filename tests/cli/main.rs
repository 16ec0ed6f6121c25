//! Drives the real binary.

mod cuts;
mod dict;
mod encodings;
mod engines;
mod eval;
mod eval_against;
mod eval_html;
mod files;
mod jobs;
mod long_lines;
mod manuals;
mod model_file;
mod records;
mod sentences;
mod storage;
mod stream;
mod support;
mod tag;
mod train;
