//! Writes the daemon's replies, which can pause after any token.

use std::sync::Arc;

use super::Pipeline;
use super::driver::{Driver, Passage, Progress};
use super::layout::Extras;
use crate::analysis::Filter;
use crate::error::Result;
use crate::format::{Cursor, Offsets, Printer, Section};
use crate::tagger::Buffers;

/// How far the reply for one text has been written. It borrows nothing, so it can wait for a slow client.
pub struct Reply {
    /// Whether it is the rest of a JSON object, and not a line in the pipeline's format.
    is_json: bool,
    is_started: bool,
    progress: Progress,
    /// The request's own.
    filter: Option<Box<Filter>>,
    /// That of the model which found the n-best analyses, whose tags they have.
    nbest_printer: Option<Arc<dyn Printer>>,
}

impl Reply {
    fn new(is_json: bool, progress: Progress) -> Self {
        Self { is_json, is_started: false, progress, filter: None, nbest_printer: None }
    }

    /// Call this before another pipeline, of the same layout, writes the rest.
    pub fn change_model(&mut self) {
        self.progress.end_piece_here();
    }
}

impl Pipeline {
    /// Starts a reply that is a line in this pipeline's format, which must be one line.
    pub fn line_reply(&self) -> Reply {
        let progress = Progress::new(Section::Line, Extras::default(), Cursor::new(self.layout.offsets, 0));
        Reply::new(false, progress)
    }

    /// Starts a reply that is the rest of a JSON object which the caller has opened: `"tokens":[…]}` and a line end.
    /// Fails if the model cannot give the extras.
    pub fn json_reply(&self, offsets: Offsets, extras: Extras, filter: Option<Filter>) -> Result<Reply> {
        extras.check(self.tagger())?;
        let progress = Progress::new(Section::Value, extras, Cursor::new(offsets, 0));
        Ok(Reply { filter: filter.map(Box::new), ..Reply::new(true, progress) })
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
        if reply.is_json && !reply.is_started {
            out.extend_from_slice(br#""tokens":"#);
        }
        reply.is_started = true;
        let printer = match &reply.nbest_printer {
            Some(printer) => &**printer,
            None if reply.is_json => &*self.json_printer,
            None => &*self.printer,
        };
        let filtering = reply.filter.as_ref().map(|filter| self.extractor.with_filter(filter));
        let extractor = filtering.as_ref().unwrap_or(&self.extractor);
        let mut driver = Driver { extractor, printer, buffers, out, drain: &|_| {} };
        let is_finished = driver.step(Passage::whole(text), &mut reply.progress, limit);
        if reply.progress.is_at_nbest() {
            reply.nbest_printer.get_or_insert_with(|| Arc::clone(&self.json_printer));
        }
        if reply.is_json && is_finished {
            out.extend_from_slice(b"}\n");
        }
        is_finished
    }
}
