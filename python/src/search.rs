//! Tags a batch with no help from Python, in steps between which it can be stopped.

use std::cell::Cell;
use std::ops::Range;
use std::time::{Duration, Instant};

use hanbeam::python::{Piece, each_piece_of_many};
use hanbeam::{Buffers, Tagger, Token};
use pyo3::prelude::*;

use crate::text::Batch;

/// How many tokens pass between two chances to stop.
const STEP: usize = 1024;
/// Room for spans is reserved by this rate, for up to so many bytes of text.
const USUAL_TOKEN_BYTES: usize = 4;
const MAX_RESERVED_BYTES: usize = 1 << 20;

thread_local! {
    /// They fit every tagger, and keep none alive.
    static BUFFERS: Cell<Option<Box<Buffers>>> = const { Cell::new(None) };
}

/// A token, by its place in its own text.
#[derive(Clone)]
pub struct Span {
    pub bytes: Range<u32>,
    pub chars: Range<u32>,
    pub tag: u32,
}

/// Makes spans of a text's tokens, which must come in order.
#[derive(Clone, Copy)]
pub struct Placer<'a> {
    text: &'a str,
    /// The end of the last token, in bytes and in characters.
    end: usize,
    chars: u32,
}

impl<'a> Placer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, end: 0, chars: 0 }
    }

    /// Where the last token ended, in bytes.
    pub fn end(&self) -> usize {
        self.end
    }

    #[inline(always)]
    pub fn place(&mut self, bytes: Range<usize>, tag: usize) -> Span {
        if bytes.start > self.end {
            self.chars += count_chars(self.text, self.end..bytes.start);
        }
        let first_char = self.chars;
        self.chars += count_chars(self.text, bytes.clone());
        self.end = bytes.end;
        Span { bytes: bytes.start as u32..bytes.end as u32, chars: first_char..self.chars, tag: tag as u32 }
    }

    #[inline(always)]
    pub fn place_token(&mut self, token: &Token) -> Span {
        self.place(token.range(), token.tag_index())
    }

    /// Adds to `spans` those of the piece's tokens.
    #[inline]
    pub fn place_all(&mut self, piece: &Piece, spans: &mut Vec<Span>) {
        // A copy that the loop owns can stay in registers.
        let mut own = *self;
        let before = spans.len();
        spans.extend(piece.tokens().map(move |token| own.place_token(&token)));
        if let Some(last) = spans[before..].last() {
            self.end = last.bytes.end as usize;
            self.chars = last.chars.end;
        }
    }
}

/// The tokens of a batch.
#[derive(Default)]
pub struct Found {
    spans: Vec<Span>,
    /// Where each text's spans end.
    ends: Vec<usize>,
}

impl Found {
    /// Those of the batch's `index`th text.
    pub fn of(&self, index: usize) -> &[Span] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.spans[start..self.ends[index]]
    }

    /// Replaces the tokens with those of `batch`, unless `proceed` fails first.
    pub fn search<E>(
        &mut self,
        tagger: &Tagger,
        batch: &Batch,
        mut proceed: impl FnMut() -> Result<(), E>,
    ) -> Result<(), E> {
        self.spans.clear();
        self.spans.reserve(batch.bytes().min(MAX_RESERVED_BYTES) / USUAL_TOKEN_BYTES);
        self.ends.clear();
        let mut placer = Placer::new(batch.texts_from(0));
        let mut unchecked = 0;
        let visit = |index, piece: Piece| {
            // The first piece of a later text ends all the texts before it, of which some may have had none.
            while self.ends.len() < index {
                self.ends.push(self.spans.len());
                placer = Placer::new(batch.texts_from(index));
            }
            let before = self.spans.len();
            placer.place_all(&piece, &mut self.spans);
            unchecked += self.spans.len() - before;
            if unchecked < STEP {
                return Ok(());
            }
            unchecked = 0;
            proceed()
        };
        with_buffers(|buffers| each_piece_of_many(tagger, batch.texts(), buffers, visit))?;
        self.ends.resize(batch.len(), self.spans.len());
        Ok(())
    }
}

/// Lends `work` this thread's buffers.
pub fn with_buffers<T>(work: impl FnOnce(&mut Buffers) -> T) -> T {
    // Taken and not borrowed, because `work` may run a signal handler that tags too.
    let mut buffers = BUFFERS.take().unwrap_or_default();
    let result = work(&mut buffers);
    BUFFERS.set(Some(buffers));
    result
}

/// A loop over a word's bytes would mispredict its end, so this counts the leading bytes of a fixed window.
#[inline(always)]
pub fn count_chars(text: &str, bytes: Range<usize>) -> u32 {
    const WINDOW: usize = 16;
    /// Its slices are the masks for each length.
    const ONES_THEN_ZEROS: [[u8; WINDOW]; 2] = [[1; WINDOW], [0; WINDOW]];
    let len = bytes.end - bytes.start;
    match text.as_bytes()[bytes.start..].first_chunk::<WINDOW>() {
        Some(window) if len <= WINDOW => {
            let in_range = &ONES_THEN_ZEROS.as_flattened()[WINDOW - len..][..WINDOW];
            let leads = |byte: u8| u8::from(byte & 0xc0 != 0x80);
            window.iter().zip(in_range).map(|(&byte, counts)| leads(byte) & counts).sum::<u8>().into()
        }
        _ => text[bytes].chars().count() as u32,
    }
}

/// Lets a thread that has released the GIL notice Ctrl-C.
pub struct Signals {
    checked: Instant,
}

impl Signals {
    /// Taking the GIL from a busy thread costs 5 ms, so it should be rare.
    pub const INTERVAL: Duration = Duration::from_millis(50);

    pub fn new() -> Self {
        Self { checked: Instant::now() }
    }

    /// Runs Python's signal handlers, if it is time to.
    pub fn check(&mut self) -> PyResult<()> {
        if self.checked.elapsed() >= Self::INTERVAL {
            Python::try_attach(|py| py.check_signals()).transpose()?;
            self.checked = Instant::now();
        }
        Ok(())
    }
}
