//! Gathers texts, from Python strings or Arrow's bytes, into batches of valid UTF-8.

use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use pyo3::{ffi, intern};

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
    /// For a full batch of texts of usual lengths.
    pub fn with_room() -> Self {
        Self { joined: String::with_capacity(BATCH_BYTES + BATCH_BYTES / 8), ends: Vec::with_capacity(BATCH_TEXTS) }
    }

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

    pub fn push_string(&mut self, text: &Bound<'_, PyString>) -> PyResult<()> {
        push_utf8(text, &mut self.joined)?;
        self.ends.push(self.joined.len());
        Ok(())
    }

    fn push(&mut self, text: &str) -> PyResult<()> {
        check_size(text.as_bytes())?;
        self.joined.push_str(text);
        self.ends.push(self.joined.len());
        Ok(())
    }
}

/// Appends `text`, or nothing after an error. Each surrogate becomes one U+FFFD, so that offsets still index `text`.
pub fn push_utf8(text: &Bound<'_, PyString>, out: &mut String) -> PyResult<()> {
    // For so few characters, making a bytes object would take most of the time.
    const SHORT: usize = 64;
    // SAFETY: `text` is a string. Its class may have another `__len__`.
    let len = unsafe { ffi::PyUnicode_GetLength(text.as_ptr()) } as usize;
    if len <= SHORT {
        let mut codes = [0; SHORT];
        // SAFETY: `text` is a string, and the call writes at most as many code points as it is told there is room for.
        if unsafe { ffi::PyUnicode_AsUCS4(text.as_ptr(), codes.as_mut_ptr(), SHORT as _, 0) }.is_null() {
            return Err(PyErr::fetch(text.py()));
        }
        out.extend(codes[..len].iter().map(|&code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)));
        return Ok(());
    }
    // Borrowing the UTF-8 would leave a copy of it in the caller's string for good.
    let (encoded, mut mended);
    let bytes = if let Ok(bytes) = text.encode_utf8() {
        encoded = bytes;
        encoded.as_bytes()
    } else {
        let py = text.py();
        let encoded =
            py.get_type::<PyString>().call_method1(intern!(py, "encode"), (text, "utf-8", "surrogatepass"))?;
        mended = encoded.cast::<PyBytes>()?.as_bytes().to_vec();
        replace_surrogates(&mut mended);
        &mended
    };
    check_size(bytes)?;
    out.push_str(simdutf8::basic::from_utf8(bytes).expect("all but the surrogates were valid"));
    Ok(())
}

fn replace_surrogates(bytes: &mut [u8]) {
    for at in 0..bytes.len() {
        if let [0xED, 0xA0..=0xBF, _, ..] = bytes[at..] {
            bytes[at..at + 3].copy_from_slice("\u{FFFD}".as_bytes());
        }
    }
}

fn check_size(text: &[u8]) -> PyResult<()> {
    if text.len() > MAX_BYTES {
        return Err(PyOverflowError::new_err("a text must be under 2 GiB in UTF-8; cut it at its line ends"));
    }
    Ok(())
}
