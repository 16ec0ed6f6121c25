//! The iterator that `tag_many` returns.

use std::collections::VecDeque;
use std::sync::Arc;

use hanbeam::Tagger;
use pyo3::exceptions::{PyBaseException, PyException, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList, PyString};
use pyo3::{PyTraverseError, PyVisit};

use crate::objects;
use crate::pipeline::Pipeline;
use crate::search::{Found, Signals};
use crate::text::Batch;

#[pyclass(module = "hanbeam._native")]
pub struct Stream {
    tags: Arc<[Py<PyString>]>,
    /// `None` once it has ended or failed.
    source: Option<Py<PyIterator>>,
    /// How it failed. This is raised in its turn, after the results of the texts before it.
    failure: Option<Py<PyBaseException>>,
    /// The texts that have been read and not answered.
    texts: VecDeque<Py<PyString>>,
    /// How many texts have been read in all.
    read: u64,
    pipeline: Pipeline,
    /// The tokens of the batch being answered, and those of its texts that are still to come.
    found: Found,
    unanswered: std::ops::Range<usize>,
}

impl Stream {
    /// `tags` are the names of the tagger's tags.
    pub fn new(
        tagger: Tagger,
        tags: Arc<[Py<PyString>]>,
        source: Py<PyIterator>,
        threads: Option<isize>,
    ) -> PyResult<Self> {
        Ok(Self {
            tags,
            source: Some(source),
            failure: None,
            texts: VecDeque::new(),
            read: 0,
            pipeline: Pipeline::new(tagger, threads)?,
            found: Found::default(),
            unanswered: 0..0,
        })
    }

    fn read_ahead(&mut self, py: Python<'_>) -> PyResult<()> {
        while self.pipeline.has_room()
            && let Some(source) = &self.source
        {
            let source = source.bind(py).clone();
            let mut batch = Batch::default();
            let filled = self.fill(source, &mut batch);
            self.pipeline.push(batch);
            match filled {
                Ok(()) => {}
                // Such as KeyboardInterrupt, which must not wait.
                Err(error) if !error.is_instance_of::<PyException>(py) => return Err(error),
                Err(error) => {
                    self.source = None;
                    self.failure = Some(error.into_value(py));
                }
            }
        }
        Ok(())
    }

    fn fill(&mut self, source: Bound<'_, PyIterator>, batch: &mut Batch) -> PyResult<()> {
        for item in source {
            let item = item?;
            let Ok(text) = item.cast::<PyString>() else {
                let kind = item.get_type().name()?;
                return Err(PyTypeError::new_err(format!("item {} of texts must be a str, not {kind}", self.read)));
            };
            batch.push_string(text)?;
            self.texts.push_back(text.clone().unbind());
            self.read += 1;
            if batch.is_full() {
                return Ok(());
            }
        }
        self.source = None;
        Ok(())
    }
}

#[pymethods]
impl Stream {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        if self.unanswered.is_empty() {
            // `list(stream)` runs no bytecode, so nothing else would look.
            py.check_signals()?;
            self.read_ahead(py)?;
            let pipeline = &mut self.pipeline;
            if let Some((batch, found)) = py.detach(|| pipeline.pop(&mut Signals::new()))? {
                self.found = found;
                self.unanswered = 0..batch.len();
            }
        }
        let Some(text) = self.texts.front() else {
            return match self.failure.take() {
                Some(error) => Err(PyErr::from_value(error.into_bound(py).into_any())),
                None => Ok(None),
            };
        };
        let tokens = objects::tokens(text.bind(py), self.found.of(self.unanswered.start), &self.tags)?;
        self.texts.pop_front();
        self.unanswered.start += 1;
        Ok(Some(tokens))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.source)?;
        visit.call(&self.failure)
    }

    fn __clear__(&mut self) {
        self.source = None;
        self.failure = None;
    }
}
