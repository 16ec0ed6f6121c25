//! Makes the Python objects of a result: words, tokens and their lists.

use std::ops::Range;
use std::{mem, ptr};

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyList, PyString, PyTuple, PyType};
use pyo3::{IntoPyObjectExt, ffi, intern};

use crate::search::Span;

/// How many objects are made between two looks for Ctrl-C.
const STEP: usize = 1 << 16;

pub fn words<'py>(text: &Bound<'py, PyString>, spans: &[Span]) -> PyResult<Bound<'py, PyList>> {
    list(text.py(), spans, |span| word(text, &span.chars))
}

/// `tags` are the tagger's, which all tokens share.
pub fn tokens<'py>(text: &Bound<'py, PyString>, spans: &[Span], tags: &[Py<PyString>]) -> PyResult<Bound<'py, PyList>> {
    static TOKEN: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let py = text.py();
    let class = TOKEN.import(py, "hanbeam._results", "Token")?;
    // The class's own `__new__` is in Python, and would take longer than the tagging.
    let new_tuple = constructor_of(&py.get_type::<PyTuple>());
    list(py, spans, |span| {
        let fields = (word(text, &span.chars)?, &tags[span.tag as usize], span.chars.start, span.chars.end);
        let arguments = (fields,).into_pyobject(py)?;
        // SAFETY: this is `tuple.__new__(Token, fields)`. The class derives from tuple, the arguments are a tuple, and
        // the call returns a new reference.
        unsafe { Bound::from_owned_ptr_or_err(py, new_tuple(class.as_type_ptr(), arguments.as_ptr(), ptr::null_mut())) }
    })
}

/// What `class.__new__` runs. The class must be one that can be instantiated.
fn constructor_of(class: &Bound<'_, PyType>) -> ffi::newfunc {
    // SAFETY: the slot holds a function of this type, or null.
    let function: Option<ffi::newfunc> =
        unsafe { mem::transmute(ffi::PyType_GetSlot(class.as_type_ptr(), ffi::Py_tp_new)) };
    function.expect("the class can be instantiated")
}

/// jieba's pairs of a word and its flag. `flag` gives that for a span's tag.
pub fn pairs<'py, 'f>(
    text: &Bound<'py, PyString>,
    spans: &[Span],
    flag: impl Fn(u32) -> &'f Py<PyString>,
) -> PyResult<Bound<'py, PyList>> {
    static PAIR: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let py = text.py();
    let class = PAIR.import(py, "hanbeam.jieba._pair", "pair")?;
    // As for tokens, this passes over `__init__`.
    let new_object = constructor_of(class);
    let arguments = PyTuple::empty(py);
    list(py, spans, |span| {
        // SAFETY: this is `pair.__new__(pair)`, which returns a new reference.
        let pair = unsafe {
            Bound::from_owned_ptr_or_err(py, new_object(class.as_type_ptr(), arguments.as_ptr(), ptr::null_mut()))
        }?;
        pair.setattr(intern!(py, "word"), word(text, &span.chars)?)?;
        pair.setattr(intern!(py, "flag"), flag(span.tag))?;
        Ok(pair)
    })
}

/// Each word with its start and its end.
pub fn placed_words<'py>(text: &Bound<'py, PyString>, spans: &[Span]) -> PyResult<Bound<'py, PyList>> {
    list(text.py(), spans, |Span { chars, .. }| {
        (word(text, chars)?, chars.start, chars.end).into_bound_py_any(text.py())
    })
}

/// A slice of the caller's string is cheaper than decoding UTF-8, and keeps its lone surrogates.
#[inline]
fn word<'py>(text: &Bound<'py, PyString>, chars: &Range<u32>) -> PyResult<Bound<'py, PyAny>> {
    let start = chars.start as ffi::Py_ssize_t;
    let end = chars.end as ffi::Py_ssize_t;
    // SAFETY: `text` is a string, and the call checks the indices and returns a new reference.
    unsafe { Bound::from_owned_ptr_or_err(text.py(), ffi::PyUnicode_Substring(text.as_ptr(), start, end)) }
}

#[inline]
fn list<'py>(
    py: Python<'py>,
    spans: &[Span],
    make: impl Fn(&Span) -> PyResult<Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyList>> {
    if spans.len() <= STEP {
        return PyList::new(py, spans.iter().map(|span| Made(make(span))));
    }
    // A signal handler must not meet a list that is only partly filled.
    let mut objects = Vec::with_capacity(spans.len());
    for step in spans.chunks(STEP) {
        py.check_signals()?;
        for span in step {
            objects.push(make(span)?);
        }
    }
    PyList::new(py, objects)
}

/// An item for `PyList::new`, which passes an error on.
struct Made<'py>(PyResult<Bound<'py, PyAny>>);

impl<'py> IntoPyObject<'py> for Made<'py> {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    #[inline]
    fn into_pyobject(self, _: Python<'py>) -> PyResult<Self::Output> {
        self.0
    }
}
