//! Gathers texts, from Python strings or Arrow's bytes, into batches of valid UTF-8.

use pyo3::exceptions::PyOverflowError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

/// Offsets have 32 bits, as Arrow's and Spark's do.
pub const MAX_BYTES: usize = i32::MAX as usize;

/// A few milliseconds of work: long beside a handover between threads, and short beside a typical call.
const BATCH_BYTES: usize = 32 << 10;
const BATCH_TEXTS: usize = 1024;

#[derive(Default)]
pub struct Batch {
    joined: String,
    /// Where each text ends in `joined`.
    ends: Vec<usize>,
}

impl Batch {
    pub fn bytes(&self) -> usize {
        self.joined.len()
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.bytes() >= BATCH_BYTES || self.ends.len() >= BATCH_TEXTS
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        let mut start = 0;
        self.ends.iter().map(move |&end| {
            let text = &self.joined[start..end];
            start = end;
            text
        })
    }

    /// The text at `index` and all that follow it, with nothing between them.
    pub fn texts_from(&self, index: usize) -> &str {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.joined[start..]
    }

    pub fn clear(&mut self) {
        self.joined.clear();
        self.ends.clear();
    }

    /// Invalid bytes become U+FFFD, as on the command line.
    pub fn push_bytes(&mut self, bytes: &[u8]) -> PyResult<()> {
        match simdutf8::basic::from_utf8(bytes) {
            Ok(text) => self.push(text),
            Err(_) => self.push(&String::from_utf8_lossy(bytes)),
        }
    }

    /// Each surrogate becomes one U+FFFD, so that offsets still index `text`.
    pub fn push_string(&mut self, text: &Bound<'_, PyString>) -> PyResult<()> {
        // Borrowing the UTF-8 would leave a copy of it in the caller's string for good.
        if let Ok(bytes) = text.encode_utf8() {
            return self.push_bytes(bytes.as_bytes());
        }
        let py = text.py();
        let encoded =
            py.get_type::<PyString>().call_method1(intern!(py, "encode"), (text, "utf-8", "surrogatepass"))?;
        let mut bytes = encoded.cast::<PyBytes>()?.as_bytes().to_vec();
        for at in 0..bytes.len() {
            // The three bytes of a surrogate.
            if let [0xED, 0xA0..=0xBF, _, ..] = bytes[at..] {
                bytes[at..at + 3].copy_from_slice("\u{FFFD}".as_bytes());
            }
        }
        self.push_bytes(&bytes)
    }

    fn push(&mut self, text: &str) -> PyResult<()> {
        if text.len() > MAX_BYTES {
            return Err(PyOverflowError::new_err("a text must be under 2 GiB in UTF-8; cut it at its line ends"));
        }
        self.joined.push_str(text);
        self.ends.push(self.joined.len());
        Ok(())
    }
}
