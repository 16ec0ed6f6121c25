//! Drives the real binary.

mod adapt;
mod cuts;
mod dict;
mod dict_files;
mod encodings;
mod engines;
mod eval;
mod eval_against;
mod eval_html;
mod files;
mod jobs;
mod layout;
mod lists;
mod long_lines;
mod manuals;
mod marks;
mod model_file;
mod nbest;
mod not_text;
mod records;
mod sentences;
mod storage;
mod stream;
mod support;
mod tag;
mod train;
