//! Writes the daemon's replies, which can pause after any token.

use std::ops::Range;
use std::sync::Arc;

use super::Pipeline;
use super::batch::Batch;
use super::driver::{Driver, Passage, Progress};
use super::layout::{Extras, Layout};
use super::lists::Lists;
use super::value::ValueProgress;
use crate::analysis::Filter;
use crate::error::Result;
use crate::format::{Cursor, Printer, Section};
use crate::tagger::{Buffers, ShortTexts};

const TOKENS: &[u8] = br#""tokens":"#;

/// How far a reply has been written. It borrows nothing, so it can wait for a slow client.
#[expect(clippy::large_enum_variant, reason = "a box would cost every request an allocation")]
pub enum Reply {
    /// A line in the pipeline's format.
    Line(Progress),
    Json(JsonReply),
}

/// The rest of a JSON object which the caller has opened, and a line end.
pub struct JsonReply {
    layout: Layout,
    /// The request's own.
    filter: Option<Arc<Filter>>,
    /// Without one, the whole text has one result.
    batch: Option<Batch>,
    /// The text that is being written, by its bytes.
    current: Option<(Range<usize>, ValueProgress)>,
    sentences: Vec<Range<usize>>,
    /// That of the model which found the n-best analyses, whose tags they have.
    nbest_printer: Option<Arc<dyn Printer>>,
}

impl Reply {
    /// Call this before another pipeline, of the same layout, writes the rest.
    pub fn change_model(&mut self) {
        let progress = match self {
            Self::Line(progress) => Some(progress),
            Self::Json(reply) => reply.progress(),
        };
        if let Some(progress) = progress {
            progress.end_piece_here();
        }
    }

    /// The bytes of request that it stands for while it waits. Of the parts of a batch, the last stands for the whole.
    pub fn held_bytes(&self, text: &str) -> usize {
        let Self::Json(JsonReply { batch, current, sentences, .. }) = self else { return text.len() };
        let of_text = match batch {
            None => text.len(),
            Some(batch) if batch.is_last() => text.len() + batch.bytes(),
            Some(batch) => batch.len() + current.as_ref().map_or(0, |(range, _)| range.len()),
        };
        of_text + size_of_val(&sentences[..])
    }

    /// If it is a batch and between two texts: the [`Batch::len`] of the rest.
    pub fn divisible_len(&self) -> Option<usize> {
        let Self::Json(JsonReply { batch, current: None, .. }) = self else { return None };
        batch.as_ref().map(Batch::len)
    }

    /// Takes the next texts of a batch that has a [`Self::divisible_len`], about `len` bytes of them, for a reply that
    /// can be written meanwhile. If there are no more than that it gives `None`.
    pub fn split_off_first(&mut self, len: usize) -> Option<Self> {
        let Self::Json(JsonReply { layout, filter, batch: Some(batch), .. }) = self else { return None };
        let first = batch.split_off_first(len);
        if first.is_last() {
            *batch = first;
            return None;
        }
        Some(Self::Json(JsonReply::new(*layout, filter.clone(), Some(first))))
    }
}

impl JsonReply {
    fn new(layout: Layout, filter: Option<Arc<Filter>>, batch: Option<Batch>) -> Self {
        Self { layout, filter, batch, current: None, sentences: Vec::new(), nbest_printer: None }
    }

    fn progress(&mut self) -> Option<&mut Progress> {
        self.current.as_mut()?.1.current()
    }

    /// Returns whether that finished the reply.
    fn step(&mut self, driver: &mut Driver, text: &str, limit: usize) -> bool {
        if self.current.is_none() && !self.write_short_texts(driver, text, limit) {
            self.begin_text(driver, text);
        }
        if let Some((range, value)) = &mut self.current {
            if !value.step(driver, &text[range.clone()], &mut self.sentences, limit) {
                return false;
            }
            self.current = None;
            driver.out.push(b'}');
        }
        match &self.batch {
            None => driver.out.push(b'\n'),
            Some(batch) if batch.peek().is_some() => return false,
            Some(batch) if batch.is_last() => driver.out.extend_from_slice(b"]}\n"),
            Some(_) => {}
        }
        true
    }

    fn begin_text(&mut self, driver: &mut Driver, text: &str) {
        let mut range = 0..text.len();
        if let Some(batch) = &mut self.batch {
            let Some(next) = batch.peek() else { return };
            range = next;
            open_result(batch.advance(), driver.out);
        }
        driver.out.extend_from_slice(TOKENS);
        let value = ValueProgress::start(driver, &text[range.clone()], self.layout);
        self.current = Some((range, value));
    }

    /// Writes the next results of a batch together, which is faster and gives the same bytes. Returns whether any text
    /// was short enough for that, and for `limit`.
    fn write_short_texts(&mut self, driver: &mut Driver, text: &str, limit: usize) -> bool {
        let Layout { offsets, sentences, extras, .. } = self.layout;
        let Some(batch) = self.batch.as_mut().filter(|_| !sentences && !extras.needs_confidence()) else {
            return false;
        };
        let Driver { extractor, printer, buffers, out, .. } = driver;
        let mut index = batch.next_index();
        let mut room = limit / extras.lists().count();
        let mut texts = ShortTexts::default();
        while let Some(next) = batch.peek().map(|range| &text[range])
            && next.len() < room
            && texts.has_room_for(next)
            && extractor.tagger().can_be_a_line(next)
        {
            texts.push(next);
            room -= next.len() + 1;
            batch.advance();
        }
        if batch.next_index() == index {
            return false;
        }
        let lists = Lists { extractor, printer: *printer, extras };
        buffers.with_extension(|buffers, scratch| {
            texts.flush(extractor.tagger(), lists.detail_for_all(), buffers, |start, tokens| {
                open_result(index, out);
                out.extend_from_slice(TOKENS);
                lists.whole(Section::Value, &tokens, Cursor::for_line(offsets, start), scratch, out);
                out.push(b'}');
                index += 1;
            });
        });
        true
    }
}

fn open_result(index: usize, out: &mut Vec<u8>) {
    out.extend_from_slice(if index == 0 { b"{" } else { b",{" });
}

impl Pipeline {
    /// Starts a reply that is a line in this pipeline's format, which must be one line.
    pub fn line_reply(&self) -> Reply {
        Reply::Line(Progress::new(Section::Line, Extras::default(), Cursor::new(self.layout.offsets, 0)))
    }

    /// Starts the rest of a JSON object: `"tokens":[…]}`, or with the `ends` of a batch's texts, the rest after
    /// `"results":[`. Fails if the model cannot give the extras.
    pub fn json_reply(&self, layout: Layout, filter: Option<Filter>, ends: Option<Arc<Vec<u32>>>) -> Result<Reply> {
        layout.extras.check(self.tagger())?;
        Ok(Reply::Json(JsonReply::new(layout, filter.map(Arc::new), ends.map(Batch::new))))
    }

    /// Appends at most `limit` more tokens of one piece of `text`, and returns whether that finished the reply.
    /// Every call for a reply takes the same text, and a limit above zero.
    pub fn write_reply(
        &self,
        reply: &mut Reply,
        text: &str,
        limit: usize,
        buffers: &mut Buffers,
        out: &mut Vec<u8>,
    ) -> bool {
        let mut driver = Driver { extractor: &self.extractor, printer: &*self.printer, buffers, out, drain: &|_| {} };
        let reply = match reply {
            Reply::Line(progress) => return driver.step(Passage::whole(text), progress, limit),
            Reply::Json(reply) => reply,
        };
        let nbest_printer = reply.nbest_printer.take();
        let printer = nbest_printer.as_ref().unwrap_or(&self.json_printer);
        let filtering = reply.filter.as_ref().map(|filter| self.extractor.with_filter(filter));
        let extractor = filtering.as_ref().unwrap_or(&self.extractor);
        let is_finished = reply.step(&mut Driver { extractor, printer: &**printer, ..driver }, text, limit);
        if reply.progress().is_some_and(|progress| progress.is_at_nbest()) {
            reply.nbest_printer = Some(Arc::clone(printer));
        }
        is_finished
    }
}
