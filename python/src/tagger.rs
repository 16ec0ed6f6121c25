//! The loaded tagger behind `hanbeam.Tagger`.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::Arc;

use hanbeam::Tagger;
use hanbeam::binding::{self, Recipe};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList, PyString};

use crate::columns::{self, Chunk, Strings};
use crate::memory::Memory;
use crate::messages::loading;
use crate::objects;
use crate::search::{Found, Signals, Span};
use crate::stream::Stream;
use crate::text::Batch;

/// A shorter text is tagged in less time than handing the GIL to another thread would take.
const RELEASE_BYTES: usize = 512;
/// The buffers of a longer text are not kept.
const KEEP_BYTES: usize = 64 << 10;

thread_local! {
    static BUFFERS: Cell<(Batch, Found)> = Cell::default();
}

/// The text of a dictionary file, and any warnings about it.
#[pyfunction]
pub fn read_dictionary(py: Python<'_>, path: PathBuf, encoding: Option<&str>) -> PyResult<(String, Vec<String>)> {
    loading(py, || binding::read_dictionary(&path, encoding))
}

/// It never changes and holds no lock, so threads and forked children can all use it.
#[pyclass(frozen, module = "hanbeam._native")]
pub struct Core {
    pub tagger: Arc<Tagger>,
    pub tags: Vec<Py<PyString>>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Core {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "Python passes them by name")]
    fn new(
        py: Python<'_>,
        model: PathBuf,
        model_file: Option<&[u8]>,
        dicts: Vec<(PathBuf, String)>,
        dict_format: Option<&str>,
        dict_mode: &str,
        beam: Option<isize>,
        segmented: bool,
        join_names: bool,
    ) -> PyResult<Self> {
        let beam = beam.map(usize::try_from).transpose();
        let beam = beam.map_err(|_| PyValueError::new_err("the beam must be positive"))?;
        let recipe = Recipe { model, model_file, dicts, dict_format, dict_mode, beam, segmented, join_names };
        let (tagger, warnings) = loading(py, || recipe.build())?;
        let tags = binding::tag_names(&tagger).map(|name| PyString::intern(py, name).unbind()).collect();
        Ok(Self { tagger: Arc::new(tagger), tags, warnings })
    }

    #[getter]
    fn model_file(&self) -> Option<&[u8]> {
        binding::model_file(&self.tagger)
    }

    #[getter]
    fn model_checksum(&self) -> u32 {
        binding::model_checksum(&self.tagger)
    }

    fn tag<'py>(&self, text: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyList>> {
        self.search(text, |spans| objects::tokens(text, spans, &self.tags))
    }

    fn cut<'py>(&self, text: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyList>> {
        self.search(text, |spans| objects::words(text, spans))
    }

    fn tag_many(this: Py<Self>, texts: Py<PyIterator>, threads: Option<isize>) -> PyResult<Stream> {
        Stream::new(this, texts, threads)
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
        let (mut batch, mut found) = BUFFERS.take();
        batch.clear();
        batch.push_string(text)?;
        if batch.bytes() < RELEASE_BYTES {
            found.search(&self.tagger, &batch, || PyResult::Ok(()))?;
        } else {
            let mut signals = Signals::new();
            text.py().detach(|| found.search(&self.tagger, &batch, || signals.check()))?;
        }
        let result = convert(found.of(0));
        if batch.bytes() <= KEEP_BYTES {
            BUFFERS.set((batch, found));
        }
        result
    }
}
