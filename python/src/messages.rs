//! Turns the library's errors into exceptions, and its log into warnings for the caller.

use std::cell::RefCell;
use std::io;

use hanbeam::Error;
use log::{Level, LevelFilter, Log, Metadata, Record};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

thread_local! {
    static WARNINGS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

struct Collector;

impl Log for Collector {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.level() <= Level::Warn
    }

    fn log(&self, record: &Record) {
        WARNINGS.with_borrow_mut(|warnings| warnings.push(in_our_terms(record.args())));
    }

    fn flush(&self) {}
}

/// Runs `load` without the GIL, and returns its result with its warnings.
pub fn loading<T: Send>(py: Python<'_>, load: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<(T, Vec<String>)> {
    with_warnings(|| py.detach(load))
}

/// The result of `load` with its warnings.
pub fn with_warnings<T>(load: impl FnOnce() -> Result<T, Error>) -> PyResult<(T, Vec<String>)> {
    // Not on import, since the command sets its own logger.
    if log::set_logger(&Collector).is_ok() {
        log::set_max_level(LevelFilter::Warn);
    }
    let result = load();
    let warnings = WARNINGS.take();
    Ok((result.map_err(exception)?, warnings))
}

/// An `OSError` of the right subclass, or else a `ValueError`.
pub fn exception(error: Error) -> PyErr {
    match &error {
        Error::Io { cause, .. } => io::Error::new(cause.kind(), in_our_terms(&error)).into(),
        _ => PyValueError::new_err(in_our_terms(&error)),
    }
}

/// The library names a cure by its flag, which here is a keyword argument.
fn in_our_terms(message: impl ToString) -> String {
    message.to_string().replace("--dict-format", "dict_format").replace("--dict-encoding", "dict_encoding")
}
