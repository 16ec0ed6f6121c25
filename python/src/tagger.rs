//! The loaded tagger behind `hanbeam.Tagger`.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::Arc;

use hanbeam::{Extractor, KeywordMethod, Tagger};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyList, PyString};

use crate::columns::{self, Chunk, Strings};
use crate::memory::Memory;
use crate::messages::loading;
use crate::objects;
use crate::options::builder_with;
use crate::search::{Found, Signals, Span, count_chars, with_buffers};
use crate::stream::Stream;
use crate::text::Batch;

/// A shorter text is tagged in less time than handing the GIL to another thread would take.
const RELEASE_BYTES: usize = 512;
/// The buffers of a longer text are not kept.
const KEEP_BYTES: usize = 64 << 10;

thread_local! {
    /// What the last call on this thread used, to be used again.
    static SPARE: Cell<(Batch, Found)> = Cell::default();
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

/// It never changes and holds no lock, so threads and forked children can all use it.
#[pyclass(frozen, module = "hanbeam._native")]
pub struct Core {
    tagger: Tagger,
    extractor: Extractor,
    /// Whether the extractor leaves any words out.
    has_filter: bool,
    /// The tags' names, which all tokens share.
    tags: Arc<[Py<PyString>]>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Core {
    /// With `model_file`, `model` only names it. Each of `dicts` is a name and a text.
    #[new]
    #[pyo3(signature = (model, model_file, dicts, **options))]
    fn new(
        py: Python<'_>,
        model: PathBuf,
        model_file: Option<&[u8]>,
        dicts: Vec<(PathBuf, String)>,
        options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Self> {
        let mut builder = builder_with(options)?.model(model);
        for (name, text) in dicts {
            builder = builder.dict_text(name.to_string_lossy(), text);
        }
        let (tagger, warnings) = loading(py, || match model_file {
            Some(bytes) => builder.build_from_bytes(bytes),
            None => builder.build(),
        })?;
        let tags = tagger.tag_names().map(|name| PyString::intern(py, name).unbind()).collect();
        Ok(Self { extractor: Extractor::new(&tagger), has_filter: false, tagger, tags, warnings })
    }

    /// The same tagger with filters, which `tag_many` and `tag_columns` ignore. A file is its name and its text.
    fn extracting(
        &self,
        py: Python<'_>,
        keep: Option<Vec<String>>,
        drop: Option<Vec<String>>,
        stopwords: Vec<String>,
        stopwords_file: Option<(String, String)>,
        idf_file: Option<(String, String)>,
    ) -> PyResult<Self> {
        let (extractor, warnings) = loading(py, || {
            let mut extractor = self.extractor.clone().stopwords(stopwords);
            if let Some(tags) = keep {
                extractor = extractor.keep_tags(tags)?;
            }
            if let Some(tags) = drop {
                extractor = extractor.drop_tags(tags)?;
            }
            if let Some((name, text)) = stopwords_file {
                extractor = extractor.stopwords_text(&name, &text)?;
            }
            match idf_file {
                Some((name, text)) => extractor.idf_text(&name, &text),
                None => Ok(extractor),
            }
        })?;
        Ok(Self { tagger: self.tagger.clone(), extractor, has_filter: true, tags: Arc::clone(&self.tags), warnings })
    }

    #[getter]
    fn model_file(&self) -> Option<&[u8]> {
        self.tagger.model_bytes()
    }

    #[getter]
    fn model_checksum(&self) -> u32 {
        self.tagger.model_checksum()
    }

    fn tag<'py>(&self, text: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyList>> {
        self.search(text, |spans| objects::tokens(text, spans, &self.tags))
    }

    fn cut<'py>(&self, text: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyList>> {
        self.search(text, |spans| objects::words(text, spans))
    }

    /// Each with its start, its end and its position.
    fn terms(&self, text: &Bound<'_, PyString>) -> PyResult<Vec<(String, u32, u32, usize)>> {
        with_text(text, |text| {
            let mut terms = Vec::new();
            // The start of the last term, in bytes and in characters.
            let mut measured = 0;
            let mut start = 0;
            with_buffers(|buffers| {
                self.extractor.terms(text, buffers, |term| {
                    start += count_chars(text, measured..term.range.start);
                    measured = term.range.start;
                    terms.push((term.text.into(), start, start + count_chars(text, term.range), term.position));
                });
            });
            terms
        })
    }

    fn keywords(&self, text: &Bound<'_, PyString>, top: isize, method: &str) -> PyResult<Vec<(String, f32)>> {
        let top = top.try_into().map_err(|_| PyValueError::new_err(format!("top must be at least 0, not {top}")))?;
        let method = match &*method.to_ascii_lowercase() {
            "tfidf" => KeywordMethod::TfIdf,
            "textrank" => KeywordMethod::TextRank,
            _ => return Err(PyValueError::new_err(format!("method must be tfidf or textrank, not {method:?}"))),
        };
        let keywords =
            with_text(text, |text| with_buffers(|buffers| self.extractor.keywords(text, top, method, buffers)))?;
        Ok(keywords.into_iter().map(|keyword| (keyword.word, keyword.weight)).collect())
    }

    fn tag_many(&self, texts: Py<PyIterator>, threads: Option<isize>) -> PyResult<Stream> {
        Stream::new(self.tagger.clone(), Arc::clone(&self.tags), texts, threads)
    }

    fn tag_columns(
        &self,
        py: Python<'_>,
        arrays: Vec<Strings>,
        threads: Option<isize>,
        limit: usize,
    ) -> PyResult<Vec<[Memory; 7]>> {
        let chunks = py.detach(|| columns::tag(&self.tagger, &arrays, threads, limit))?;
        Ok(chunks.into_iter().map(Chunk::into_memory).collect())
    }
}

impl Core {
    fn search<T>(&self, text: &Bound<'_, PyString>, convert: impl FnOnce(&[Span]) -> PyResult<T>) -> PyResult<T> {
        let (mut batch, mut found) = SPARE.take();
        batch.clear();
        batch.push_string(text)?;
        let wanted = |token: &hanbeam::Token| !self.has_filter || self.extractor.allows(token);
        if batch.bytes() < RELEASE_BYTES {
            found.search_for(wanted, &self.tagger, &batch, || PyResult::Ok(()))?;
        } else {
            let mut signals = Signals::new();
            text.py().detach(|| found.search_for(wanted, &self.tagger, &batch, || signals.check()))?;
        }
        let result = convert(found.of(0));
        if batch.bytes() <= KEEP_BYTES {
            SPARE.set((batch, found));
        }
        result
    }
}

/// Runs `work` on the UTF-8 of `text`, without the GIL if that is worth it.
fn with_text<T: Send>(text: &Bound<'_, PyString>, work: impl FnOnce(&str) -> T + Send) -> PyResult<T> {
    let mut batch = Batch::default();
    batch.push_string(text)?;
    let utf8 = batch.texts_from(0);
    Ok(if utf8.len() < RELEASE_BYTES { work(utf8) } else { text.py().detach(|| work(utf8)) })
}
