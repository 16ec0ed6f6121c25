//! The native half of `hanbeam.jieba`: a tagger whose words can change, with results in jieba's conventions.

mod flags;
mod tfidf;
mod tokens;
mod vocabulary;

use hanbeam::python::{self, Wanted};
use hanbeam::{Tagger, Token};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};

use crate::lists::{Entry, dict_entry};
use crate::messages::{exception, loading};
use crate::objects;
use crate::search::Span;
use crate::single::{search, with_spans};
use tfidf::CorpusIdf;
pub use tfidf::rank_by_tfidf;
use tokens::Tokens;
use vocabulary::{Snapshot, Vocabulary};

/// Threads can cut with it while others add words.
#[pyclass(frozen, module = "hanbeam._native")]
pub struct Cutter {
    vocabulary: Vocabulary,
}

#[pymethods]
impl Cutter {
    #[new]
    fn new(py: Python<'_>, dict_mode: &str) -> PyResult<Self> {
        let builder = Tagger::builder().join_names(true).set("dict_mode", dict_mode).map_err(exception)?;
        let (tagger, _) = loading(py, || builder.build())?;
        Ok(Self { vocabulary: Vocabulary::new(py, tagger) })
    }

    fn add(&self, py: Python<'_>, entry: Entry) {
        let (word, tag, is_split) = entry;
        self.vocabulary.add(py, dict_entry((word, tag.map(flags::protected), is_split)));
    }

    /// Adds the text of a dictionary, and returns any warnings.
    fn load(&self, py: Python<'_>, name: &str, text: &str) -> PyResult<Vec<String>> {
        self.vocabulary.load(py, name, text)
    }

    fn words<'py>(&self, text: &Bound<'py, PyString>, mode: u8) -> PyResult<Bound<'py, PyList>> {
        self.with_tokens(text, Mode::numbered(mode), |_, spans| objects::words(text, spans))
    }

    fn placed_words<'py>(&self, text: &Bound<'py, PyString>, mode: u8) -> PyResult<Bound<'py, PyList>> {
        self.with_tokens(text, Mode::numbered(mode), |_, spans| objects::placed_words(text, spans))
    }

    fn pairs<'py>(&self, text: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyList>> {
        self.with_tokens(text, Mode::Tags, |snapshot, spans| {
            objects::pairs(text, spans, |tag| snapshot.flags.name(tag))
        })
    }

    fn corpus_idf(&self, py: Python<'_>) -> PyResult<CorpusIdf> {
        Ok(CorpusIdf::new(&self.vocabulary.snapshot(py)?.tagger))
    }

    /// For each word of the model's corpus, its `count`, its commonest `flag` or its `idf`.
    fn corpus_table<'py>(&self, py: Python<'py>, column: &str) -> PyResult<Bound<'py, PyDict>> {
        let snapshot = self.vocabulary.snapshot(py)?;
        let table = PyDict::new(py);
        let mut outcome = Ok(());
        python::corpus_words(&snapshot.tagger, |word, count, tag, idf| {
            if outcome.is_ok() {
                outcome = match column {
                    "count" => table.set_item(word, count),
                    "flag" => table.set_item(word, snapshot.flags.name(snapshot.flags.of(word, tag) as u32)),
                    _ => table.set_item(word, idf),
                };
            }
        });
        outcome.map(|()| table)
    }
}

#[derive(Clone, Copy)]
enum Mode {
    Words,
    Tags,
    /// Each word after the known words of two and three characters inside it.
    Search,
    /// Every known word too.
    All,
}

impl Mode {
    /// As python/hanbeam/jieba/_tokenizer.py numbers them.
    fn numbered(number: u8) -> Self {
        match number {
            1 => Self::Search,
            2 => Self::All,
            _ => Self::Words,
        }
    }
}

impl Cutter {
    #[inline]
    fn with_tokens<T>(
        &self,
        text: &Bound<'_, PyString>,
        mode: Mode,
        convert: impl FnOnce(&Snapshot, &[Span]) -> PyResult<T>,
    ) -> PyResult<T> {
        let snapshot = self.vocabulary.snapshot(text.py())?;
        let Snapshot { tagger, flags } = &*snapshot;
        let wanted = match mode {
            Mode::Words => Wanted::Cuts,
            Mode::Tags => Wanted::Tags,
            Mode::Search | Mode::All => Wanted::KnownWords,
        };
        let flag_of = |token: &Token| if let Mode::Tags = mode { flags.of(token.word(), token.tag_index()) } else { 0 };
        let find = |text: &str, spans: &mut Vec<Span>| {
            let mut tokens = Tokens::new(text, spans);
            search(tagger, text, wanted, |piece| {
                let first = tokens.len();
                piece.tokens().for_each(|token| tokens.push(token.range(), flag_of(&token)));
                match mode {
                    Mode::Words | Mode::Tags => {}
                    Mode::Search => tokens.add_inner_words(first, piece.known_words()),
                    Mode::All => tokens.add_all_words(first, piece.known_words()),
                }
            })?;
            tokens.finish();
            Ok(())
        };
        with_spans(text, find, |(), spans| convert(&snapshot, spans))
    }
}
