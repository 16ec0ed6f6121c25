//! The loaded tagger behind `hanbeam.Tagger`.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use hanbeam::python::Wanted;
use hanbeam::{Extractor, KeywordMethod, Tagger};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyList, PyString};

use crate::columns::{self, Chunk, Strings};
use crate::lists::{Entry, dict_entry};
use crate::memory::Memory;
use crate::messages::{exception, loading};
use crate::objects;
use crate::options::builder_with;
use crate::search::{Placer, Signals, Span, count_chars, with_buffers};
use crate::single::{search, with_spans, with_text};
use crate::stream::Stream;

#[derive(FromPyObject)]
enum Dictionary {
    Text(String),
    Entries(Vec<Entry>),
}

/// It never changes and holds no lock, so threads and forked children can all use it.
#[pyclass(frozen, module = "hanbeam._native")]
pub struct Core {
    tagger: Tagger,
    extractor: Extractor,
    /// Whether the extractor leaves any words out.
    has_filter: bool,
    /// Whether tokens get universal tags.
    upos: bool,
    /// The tags' names, which all tokens share.
    tags: Arc<[Py<PyString>]>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Core {
    /// With `model_file`, `model` only names it. Each of `dicts` is a name, and a text or entries.
    #[new]
    #[pyo3(signature = (model, model_file, dicts, upos = false, **options))]
    fn new(
        py: Python<'_>,
        model: PathBuf,
        model_file: Option<&[u8]>,
        dicts: Vec<(PathBuf, Dictionary)>,
        upos: bool,
        options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Self> {
        let mut builder = builder_with(options)?.model(model);
        for (name, dictionary) in dicts {
            builder = match dictionary {
                Dictionary::Text(text) => builder.dict_text(name.to_string_lossy(), text),
                Dictionary::Entries(entries) => builder.dict_entries(entries.into_iter().map(dict_entry)),
            };
        }
        let (tagger, warnings) = loading(py, || match model_file {
            Some(bytes) => builder.build_from_bytes(bytes),
            None => builder.build(),
        })?;
        let tags = shown_tags(&tagger, upos).into_iter().map(|name| PyString::intern(py, name).unbind()).collect();
        Ok(Self { extractor: Extractor::new(&tagger), has_filter: false, upos, tagger, tags, warnings })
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
        let tags = Arc::clone(&self.tags);
        Ok(Self { tagger: self.tagger.clone(), extractor, has_filter: true, upos: self.upos, tags, warnings })
    }

    #[getter]
    fn model_file(&self) -> Option<&[u8]> {
        self.tagger.model_bytes()
    }

    #[getter]
    fn model_checksum(&self) -> u32 {
        self.tagger.model_checksum()
    }

    /// Each of the model's tags and the dictionaries', with its universal one.
    #[getter]
    fn universal_tags(&self) -> Vec<(&str, &str)> {
        self.tagger.tag_names().zip(self.tagger.upos_names()).collect()
    }

    fn tag<'py>(&self, text: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyList>> {
        let find = |text: &str, spans: &mut _| self.find(text, Wanted::Tags, spans);
        with_spans(text, find, |(), spans| objects::tokens(text, spans, &self.tags))
    }

    fn cut<'py>(&self, text: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyList>> {
        let find = |text: &str, spans: &mut _| self.find(text, Wanted::Cuts, spans);
        with_spans(text, find, |(), spans| objects::words(text, spans))
    }

    /// The tokens, and the confidence of each.
    fn tag_with_confidence<'py>(&self, text: &Bound<'py, PyString>) -> PyResult<(Bound<'py, PyList>, Vec<f32>)> {
        let find = |text: &str, spans: &mut Vec<Span>| {
            let mut placer = Placer::new(text);
            let mut signals = Signals::new();
            let mut confidence = Vec::new();
            with_buffers(|buffers| {
                for (token, sureness) in
                    self.tagger.worker_with(buffers).tag_with_confidence(text).map_err(exception)?
                {
                    spans.push(placer.place_token(&token));
                    confidence.push(sureness);
                    signals.check()?;
                }
                Ok(confidence)
            })
        };
        with_spans(text, find, |confidence, spans| Ok((objects::tokens(text, spans, &self.tags)?, confidence)))
    }

    /// Each analysis is its tokens and its score.
    fn nbest<'py>(&self, text: &Bound<'py, PyString>, count: isize) -> PyResult<Vec<(Bound<'py, PyList>, f64)>> {
        let count =
            count.try_into().map_err(|_| PyValueError::new_err(format!("nbest must be positive, not {count}")))?;
        let analyses = with_text(text, |text| {
            let analyses = with_buffers(|buffers| {
                let analyses = self.tagger.worker_with(buffers).nbest(text, count)?;
                let placed = analyses.iter().map(|analysis| {
                    let mut placer = Placer::new(text);
                    (Vec::from_iter(analysis.tokens.iter().map(|token| placer.place_token(token))), analysis.score)
                });
                Ok(Vec::from_iter(placed))
            });
            analyses.map_err(exception)
        })??;
        analyses.iter().map(|(spans, score)| Ok((objects::tokens(text, spans, &self.tags)?, *score))).collect()
    }

    /// A line end always ends one.
    fn sentences<'py>(&self, text: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyList>> {
        let find = |text: &str, spans: &mut Vec<Span>| {
            let mut placer = Placer::new(text);
            let mut signals = Signals::new();
            let mut line_start = 0;
            for line in text.split_inclusive('\n') {
                for Range { start, end } in with_buffers(|buffers| self.tagger.worker_with(buffers).sentences(line)) {
                    spans.push(placer.place(line_start + start..line_start + end, 0));
                }
                line_start += line.len();
                signals.check()?;
            }
            Ok(())
        };
        with_spans(text, find, |(), spans| objects::words(text, spans))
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
        let chunks =
            py.detach(|| columns::tag(&self.tagger, &shown_tags(&self.tagger, self.upos), &arrays, threads, limit))?;
        Ok(chunks.into_iter().map(Chunk::into_memory).collect())
    }
}

impl Core {
    /// Adds to `spans` the words of `text` that pass the filter.
    #[inline]
    fn find(&self, text: &str, wanted: Wanted, spans: &mut Vec<Span>) -> PyResult<()> {
        let mut placer = Placer::new(text);
        let wanted = if self.has_filter { Wanted::Tags } else { wanted };
        search(&self.tagger, text, wanted, |piece| {
            if !self.has_filter {
                return placer.place_all(&piece, spans);
            }
            let allowed = piece.tokens().filter(|token| self.extractor.allows(token));
            spans.extend(allowed.map(|token| placer.place_token(&token)));
        })
    }
}

fn shown_tags(tagger: &Tagger, upos: bool) -> Vec<&str> {
    if upos { tagger.upos_names().collect() } else { tagger.tag_names().collect() }
}
