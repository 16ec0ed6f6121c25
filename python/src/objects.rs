//! Makes the Python objects of a result: words, tokens and their lists.

use std::ffi::CStr;
use std::ptr;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyList, PyString, PyType};

use crate::search::Span;

/// How many objects are made between two looks for Ctrl-C.
const STEP: usize = 1 << 16;

/// The name and the docstring of each field of a token.
const FIELDS: [(&CStr, &CStr); 4] = [
    (c"word", c"The word, which is text[start:end]."),
    (c"tag", c"Its part of speech."),
    (c"start", c"The index of its first character."),
    (c"end", c"The index after its last character."),
];

/// `hanbeam.Token`. A struct sequence is a named tuple that can be filled without running Python code.
pub fn token_type(py: Python<'_>) -> PyResult<&Bound<'_, PyType>> {
    static TYPE: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let make = || {
        let field = |name, doc| ffi::PyStructSequence_Field { name, doc };
        let mut fields = Vec::from(FIELDS.map(|(name, doc)| field(name.as_ptr(), doc.as_ptr())));
        fields.push(field(ptr::null(), ptr::null()));
        let mut description = ffi::PyStructSequence_Desc {
            name: c"hanbeam.Token".as_ptr(),
            doc: c"A word with its tag and its place: the tuple (word, tag, start, end).".as_ptr(),
            fields: fields.as_mut_ptr(),
            n_in_sequence: FIELDS.len() as _,
        };
        // SAFETY: the fields end with a null, the type keeps only the strings, which are static, and the call
        // returns a new reference.
        let made = unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyStructSequence_NewType(&mut description).cast()) }?;
        // pandas and others know a named tuple by this.
        made.setattr("_fields", made.getattr("__match_args__")?)?;
        PyResult::Ok(made.cast_into::<PyType>()?.unbind())
    };
    Ok(TYPE.get_or_try_init(py, make)?.bind(py))
}

pub fn words<'py>(text: &Bound<'py, PyString>, spans: &[Span]) -> PyResult<Bound<'py, PyList>> {
    list(text.py(), spans, |span| word(text, span))
}

/// `tags` are the tagger's, which all tokens share.
pub fn tokens<'py>(text: &Bound<'py, PyString>, spans: &[Span], tags: &[Py<PyString>]) -> PyResult<Bound<'py, PyList>> {
    let py = text.py();
    let class = token_type(py)?;
    list(py, spans, |span| {
        let Ok(start) = span.chars.start.into_pyobject(py);
        let Ok(end) = span.chars.end.into_pyobject(py);
        let tag = tags[span.tag as usize].bind(py).clone();
        let items: [_; FIELDS.len()] = [word(text, span)?, tag.into_any(), start.into_any(), end.into_any()];
        // SAFETY: the class is a struct sequence with a slot for each item, and each slot takes over its reference.
        unsafe {
            let token = Bound::from_owned_ptr_or_err(py, ffi::PyStructSequence_New(class.as_type_ptr()))?;
            for (slot, item) in (0..).zip(items) {
                ffi::PyStructSequence_SetItem(token.as_ptr(), slot, item.into_ptr());
            }
            Ok(token)
        }
    })
}

/// A slice of the caller's string is cheaper than decoding UTF-8, and keeps its lone surrogates.
fn word<'py>(text: &Bound<'py, PyString>, span: &Span) -> PyResult<Bound<'py, PyAny>> {
    let start = span.chars.start as ffi::Py_ssize_t;
    let end = span.chars.end as ffi::Py_ssize_t;
    // SAFETY: `text` is a string, and the call checks the indices and returns a new reference.
    unsafe { Bound::from_owned_ptr_or_err(text.py(), ffi::PyUnicode_Substring(text.as_ptr(), start, end)) }
}

fn list<'py>(
    py: Python<'py>,
    spans: &[Span],
    make: impl Fn(&Span) -> PyResult<Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyList>> {
    let mut items = Vec::with_capacity(spans.len());
    for step in spans.chunks(STEP) {
        py.check_signals()?;
        for span in step {
            items.push(make(span)?);
        }
    }
    PyList::new(py, items)
}
