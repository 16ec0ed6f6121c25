//! Reads users' lists of words: dictionaries, stop words and IDF files.

use std::path::PathBuf;

use hanbeam::{DictEntry, Tagger, python};
use pyo3::prelude::*;

use crate::messages::loading;

/// A word, its tag if it has one, and whether it is to be split.
pub type Entry = (String, Option<String>, bool);

pub fn dict_entry((word, tag, is_split): Entry) -> DictEntry {
    match tag {
        _ if is_split => DictEntry::split(word),
        Some(tag) => DictEntry::tagged(word, tag),
        None => DictEntry::word(word),
    }
}

/// The text of a dictionary file, and any warnings about it.
#[pyfunction]
pub fn read_dictionary(py: Python<'_>, path: PathBuf, encoding: Option<&str>) -> PyResult<(String, Vec<String>)> {
    loading(py, || {
        let mut builder = Tagger::builder();
        if let Some(encoding) = encoding {
            builder = builder.set("dict_encoding", encoding)?;
        }
        builder.read_dict(path)
    })
}

/// With any warnings.
#[pyfunction]
pub fn parse_stopwords(py: Python<'_>, name: &str, text: &str) -> PyResult<(Vec<String>, Vec<String>)> {
    loading(py, || python::read_stopwords(name, text))
}

#[pyfunction]
pub fn parse_idf(py: Python<'_>, name: &str, text: &str) -> PyResult<Vec<(String, f64)>> {
    Ok(loading(py, || python::read_idf(name, text))?.0)
}
