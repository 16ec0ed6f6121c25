//! `hanbeam._native`: the private half of the Python package. python/hanbeam holds the public one.

#![warn(clippy::undocumented_unsafe_blocks)]

mod columns;
mod jieba;
mod lists;
mod memory;
mod messages;
mod objects;
mod options;
mod pipeline;
mod search;
mod single;
mod stream;
mod tagger;
mod text;
mod threads;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        jieba::Cutter, jieba::rank_by_tfidf, lists::parse_idf, lists::parse_stopwords, lists::read_dictionary,
        tagger::Core,
    };

    /// Runs the `hanbeam` command, and returns its exit status.
    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| hanbeam::cli::run(arguments))
    }

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
