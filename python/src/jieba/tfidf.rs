//! The loop of `extract_tags`, which in Python would take three times as long as the cutting.

use hanbeam::{Tagger, python};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};

use crate::text::push_utf8;

/// Few words are longer, so their buffers seldom grow.
const USUAL_WORD_BYTES: usize = 32;

type Object<'py> = Bound<'py, PyAny>;

/// The default IDFs. They are far smaller than in a Python dictionary, and so quicker to look up.
#[pyclass(frozen, module = "hanbeam._native")]
pub struct CorpusIdf(python::CorpusIdf);

impl CorpusIdf {
    pub fn new(tagger: &Tagger) -> Self {
        Self(python::CorpusIdf::new(tagger))
    }
}

#[pymethods]
impl CorpusIdf {
    #[getter]
    fn of_unknown(&self) -> f32 {
        self.0.of_unknown()
    }
}

struct Candidate<'py> {
    key: Object<'py>,
    listed_idf: Option<f64>,
    /// It is finished only when all have been started, so that they wait for memory together.
    corpus_lookup: Option<python::IdfLookup>,
    count: usize,
}

/// The candidates among `keys`, which are words or pairs: the heaviest first, and equals in their order.
///
/// A word's IDF is that in `listed`, or else that in `corpus`, or else `unknown`.
#[pyfunction]
pub fn rank_by_tfidf<'py>(
    keys: &Bound<'py, PyList>,
    stop_words: &Object<'py>,
    listed: Option<&Object<'py>>,
    corpus: Option<&CorpusIdf>,
    unknown: f64,
    with_weights: &Object<'py>,
) -> PyResult<Bound<'py, PyList>> {
    let py = keys.py();
    let places = PyDict::new(py);
    let mut candidates: Vec<Candidate> = Vec::with_capacity(keys.len());
    let mut spelling = String::with_capacity(USUAL_WORD_BYTES);
    let mut folded = String::with_capacity(USUAL_WORD_BYTES);
    for key in keys {
        let word = if key.is_instance_of::<PyString>() { key.clone() } else { key.getattr(intern!(py, "word"))? };
        if word.len()? < 2 {
            continue;
        }
        if let Some(place) = places.get_item(&key)? {
            candidates[place.extract::<usize>()?].count += 1;
            continue;
        }
        spelling.clear();
        push_utf8(word.cast()?, &mut spelling)?;
        // Chinese has no letter case, and is no whitespace.
        let is_chinese = spelling.chars().all(|c| matches!(c, '\u{4e00}'..='\u{9fff}'));
        let lowered = if is_chinese { word.clone() } else { word.call_method0(intern!(py, "lower"))? };
        if stop_words.contains(lowered)? || (!is_chinese && spelling.trim().is_empty()) {
            continue;
        }
        let listed_idf = match listed {
            Some(listed) => listed.call_method1(intern!(py, "get"), (&word,))?.extract()?,
            None => None,
        };
        let fallback = corpus.filter(|_| listed_idf.is_none());
        let corpus_lookup = fallback.map(|corpus| corpus.0.start(&spelling, &mut folded));
        places.set_item(&key, candidates.len())?;
        candidates.push(Candidate { key, listed_idf, corpus_lookup, count: 1 });
    }
    let total = candidates.iter().map(|candidate| candidate.count).sum::<usize>() as f64;
    let weigh = |Candidate { key, listed_idf, corpus_lookup, count }| {
        let idf = listed_idf.or_else(|| corpus?.0.of(corpus_lookup?).map(f64::from)).unwrap_or(unknown);
        (key, count as f64 * (idf / total))
    };
    let mut weighed = Vec::from_iter(candidates.into_iter().map(weigh));
    weighed.sort_by(|(_, one), (_, other)| other.total_cmp(one));
    if with_weights.is_truthy()? {
        PyList::new(py, weighed)
    } else {
        PyList::new(py, weighed.into_iter().map(|(key, _)| key))
    }
}
