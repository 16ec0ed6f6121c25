//! Works on one Python string, on the caller's thread.

use std::cell::Cell;

use hanbeam::Tagger;
use hanbeam::python::{Piece, Wanted, each_piece};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::search::{Signals, Span, with_buffers};
use crate::text::Batch;

/// A shorter text is tagged in less time than handing the GIL to another thread would take.
const RELEASE_BYTES: usize = 512;
/// The buffers of a longer text are not kept.
const KEEP_BYTES: usize = 64 << 10;

thread_local! {
    /// What the last call on this thread used, to be used again.
    static SPARE: Cell<(Batch, Vec<Span>)> = Cell::default();
}

/// Runs `work` on the UTF-8 of `text`, without the GIL if that is worth it.
pub fn with_text<T: Send>(text: &Bound<'_, PyString>, work: impl FnOnce(&str) -> T + Send) -> PyResult<T> {
    with_spans(text, |text, _| Ok(work(text)), |result, _| Ok(result))
}

/// The same for `find`, which may fill a list of spans. `convert` gets its result and that list, with the GIL.
#[inline]
pub fn with_spans<F: Send, T>(
    text: &Bound<'_, PyString>,
    find: impl FnOnce(&str, &mut Vec<Span>) -> PyResult<F> + Send,
    convert: impl FnOnce(F, &[Span]) -> PyResult<T>,
) -> PyResult<T> {
    let (mut batch, mut spans) = SPARE.take();
    batch.clear();
    spans.clear();
    batch.push_string(text)?;
    let utf8 = batch.texts_from(0);
    let find = || find(utf8, &mut spans);
    let found = if utf8.len() < RELEASE_BYTES { find() } else { text.py().detach(find) }?;
    let result = convert(found, &spans);
    if batch.bytes() <= KEEP_BYTES {
        SPARE.set((batch, spans));
    }
    result
}

/// Gives `visit` each piece of `text`, and looks for Ctrl-C between them.
#[inline]
pub fn search(tagger: &Tagger, text: &str, wanted: Wanted, mut visit: impl FnMut(Piece)) -> PyResult<()> {
    let mut signals = (text.len() >= RELEASE_BYTES).then(Signals::new);
    with_buffers(|buffers| {
        each_piece(tagger, text, wanted, buffers, |piece| {
            visit(piece);
            signals.as_mut().map_or(Ok(()), Signals::check)
        })
    })
}
