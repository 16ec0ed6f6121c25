//! Writes the result for a long line whose parts cannot be written apart. With a filter, only the earlier parts know
//! whether a separator is needed. Terms go on counting positions, and keywords need the whole line.

use std::fs::File;
use std::io::{Read, Seek, Write};

use super::Pipeline;
use super::driver::{Driver, NBEST, Passage};
use super::span::Span;
use crate::error::{Error, Result};
use crate::format::{Cursor, List, Section};
use crate::tagger::Buffers;

const COPY_BYTES: u64 = 512 << 10;

/// What the parts so far have left for the next.
#[derive(Default)]
pub struct LineInOrder {
    first_list: Cursor,
    /// Terms that come after the tokens wait in a temporary file.
    terms: Cursor,
    waiting_terms: Option<File>,
    out: Vec<u8>,
}

impl Pipeline {
    /// Whether the parts of a long line must go to [`Self::write_in_order`].
    pub fn needs_parts_in_order(&self) -> bool {
        let is_every_token = self.layout.extras.lists().eq([List::Tokens]) && self.extractor.filter().is_empty();
        !self.layout.sentences && !is_every_token
    }

    /// Gives `write` the result for the line's next `span`. Every call takes the same buffers.
    pub fn write_in_order(
        &self,
        span: Span,
        line: &mut LineInOrder,
        buffers: &mut Buffers,
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let Self { extractor, layout, printer, .. } = self;
        let place = span.start.unwrap_or_default();
        let passage = Passage { text: span.text, stop: span.stop, is_whole: false };
        let go_on =
            |cursor: Cursor| Cursor { unit: layout.offsets, offset: place.offset as usize, measured: 0, ..cursor };
        if place.bytes == 0 {
            *line = LineInOrder::default();
            printer.open(Section::Line, &mut line.first_list, &mut line.out);
        }
        let mut driver = Driver { extractor, printer: &**printer, buffers, out: &mut line.out, drain: &|_| {} };
        let mut flush = |out: &mut Vec<u8>| write(out).map(|()| out.clear());

        let extras = layout.extras;
        line.first_list = driver.run_list(passage, extras.only(extras.first_list()), go_on(line.first_list));
        flush(driver.out)?;
        if extras.terms && !extras.omits_tokens {
            line.terms = driver.run_list(passage, extras.only(List::Terms), go_on(line.terms));
            let file = match &mut line.waiting_terms {
                Some(file) => file,
                none => none.insert(tempfile::tempfile().map_err(Error::temporary_file)?),
            };
            file.write_all(driver.out).map_err(Error::temporary_file)?;
            driver.out.clear();
        }
        if span.stop < span.text.len() {
            return Ok(());
        }

        let out = &mut line.out;
        if let Some(mut file) = line.waiting_terms.take() {
            printer.start_member(List::Terms.into(), out);
            file.rewind().map_err(Error::temporary_file)?;
            while (&file).take(COPY_BYTES).read_to_end(out).map_err(Error::temporary_file)? > 0 {
                flush(out)?;
            }
        }
        if extras.nbest > 0 {
            printer.start_member(NBEST, out);
        }
        printer.close(Section::Line, &line.first_list, out);
        flush(out)
    }
}
