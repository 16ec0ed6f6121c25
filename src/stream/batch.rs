//! Some input on its way through the pool, and what it became.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use super::checkpoint::Position;
use super::fault::Fault;
use super::pipeline::{Drain, Place, Scratch, Span};
use super::plan::Plan;
use super::reader::{Lines, decode, lines};
use super::records::{RecordTagger, Sinks, starts_array};
use crate::io::{Compression, Encoding};
use crate::tagger::Buffers;

/// The most input that is read at once. A batch is larger only by the line that it finishes.
pub const BATCH_BYTES: usize = 64 << 10;
/// A batch that held more input than this gives its memory back when it is recycled.
const KEPT_BYTES: usize = 4 * BATCH_BYTES;

/// Part of a long line.
#[derive(Default)]
pub struct Part {
    /// It goes on past `stop`, unless the line ends there.
    pub text: String,
    pub stop: usize,
    /// Whether it holds the line's first invalid bytes.
    pub is_damaged: bool,
}

#[derive(Default)]
pub struct Batch {
    /// It holds `part` if this is within a line, and otherwise `lines`.
    pub start: Position,
    /// `None` where a job must not be taken up again, because the output does not match the input.
    pub end: Option<Position>,
    pub lines: Lines,
    pub part: Part,
    pub encoding: Encoding,
    pub compression: Option<Compression>,
    /// How much of the file had been read, as it is stored.
    pub stored_bytes: u64,

    pub output: Vec<u8>,
    pub rejects: Vec<u8>,
    /// With each line's number in its file. In a strict job the work stops at the first.
    pub faults: Vec<(u64, Fault)>,

    // Buffers that are kept from use to use.
    sentences: Vec<Range<usize>>,
    records: RecordTagger,
    unpacked: Vec<u8>,
}

impl Batch {
    pub fn input_bytes(&self) -> usize {
        if self.start.within.is_some() { self.part.text.len() } else { self.lines.bytes().len() }
    }

    /// Tags the input and compresses the result. Each batch is a stream of its own, so compression runs on every
    /// thread, and the output can be cut after any batch.
    pub fn work(&mut self, plan: &Plan, buffers: &mut Buffers, drain: Drain) -> io::Result<()> {
        match self.start.within {
            Some(place) => self.tag_part(place, plan, buffers, drain),
            None => self.tag_lines(plan, buffers, drain),
        }
        let rejects_compression = plan.options.rejects.as_deref().and_then(Compression::of_name);
        compress(&mut self.output, self.compression, &mut self.unpacked)?;
        compress(&mut self.rejects, rejects_compression, &mut self.unpacked)
    }

    fn tag_lines(&mut self, plan: &Plan, buffers: &mut Buffers, drain: Drain) {
        let Plan { options, pipeline, .. } = plan;
        let out = &mut self.output;
        let mut scratch = Scratch { buffers, sentences: &mut self.sentences, drain };
        let mut rest = self.lines.bytes();
        let mut line = self.start.line;
        if line == 0 && memchr::memchr(b'\n', rest).is_none() && rest.trim_ascii_end().contains(&b'\r') {
            self.faults.push((1, Fault::CarriageReturns));
        }
        while !rest.is_empty() && (self.faults.is_empty() || !options.strict) {
            if options.fields.is_none()
                && let Some(short_lines) = pipeline.short_lines(rest)
            {
                line += pipeline.write_short_lines(short_lines, scratch.buffers, out);
                rest = &rest[short_lines.len()..];
                continue;
            }
            let bytes = lines(rest).next().unwrap_or_default();
            rest = rest.get(bytes.len() + 1..).unwrap_or_default();
            line += 1;

            // Returns whether to go on.
            let mut note = |fault| {
                self.faults.push((line, fault));
                !options.strict
            };
            let text = decode(bytes);
            let is_damaged = matches!(text, Cow::Owned(_));
            if is_damaged && !note(Fault::Damaged(self.encoding)) {
                break;
            }
            if let Some(fields) = &options.fields {
                let sinks = Sinks { output: out, rejects: options.rejects.is_some().then_some(&mut self.rejects) };
                self.records.tag(pipeline, fields, &text, &mut scratch, sinks, note);
                continue;
            }
            if pipeline.is_too_long_for_nbest(text.len()) && !note(Fault::TooLongForNbest) {
                break;
            }
            pipeline.write_span(Span::whole(&text, self.start.earlier_lines + line), &mut scratch, out);
        }
        self.records.flush(pipeline, scratch.buffers, out);
    }

    fn tag_part(&mut self, place: Place, plan: &Plan, buffers: &mut Buffers, drain: Drain) {
        let Plan { options, pipeline, .. } = plan;
        let part = &self.part;
        let line = self.start.line + 1;
        let is_record = options.fields.is_some();
        if place.bytes == 0 {
            let start = &part.text.as_bytes()[..part.text.len().min(pipeline.horizon())];
            if line == 1 && start.trim_ascii_end().contains(&b'\r') {
                self.faults.push((line, Fault::CarriageReturns));
            }
            if is_record {
                self.faults.push((line, if starts_array(&part.text) { Fault::Array } else { Fault::TooLarge }));
            } else if pipeline.is_too_long_for_nbest(usize::MAX) {
                self.faults.push((line, Fault::TooLongForNbest));
            }
        }
        if part.is_damaged {
            self.faults.push((line, Fault::Damaged(self.encoding)));
        }
        if options.strict && !self.faults.is_empty() {
            return;
        }

        if is_record {
            // A record that comes in parts is too large to tag, and is copied as it is.
            let out = if options.rejects.is_some() { &mut self.rejects } else { &mut self.output };
            out.extend_from_slice(&part.text.as_bytes()[..part.stop]);
            if part.stop == part.text.len() {
                out.push(b'\n');
            }
        } else {
            let line = self.start.earlier_lines + line;
            let span = Span { text: &part.text, stop: part.stop, line, start: Some(place) };
            let mut scratch = Scratch { buffers, sentences: &mut self.sentences, drain };
            pipeline.write_span(span, &mut scratch, &mut self.output);
        }
    }

    /// Empties the batch, and gives back the memory that an unusually long line took.
    pub fn recycle(&mut self) {
        if self.input_bytes() > KEPT_BYTES {
            *self = Self::default();
        }
        self.output.clear();
        self.rejects.clear();
        self.faults.clear();
    }
}

/// Replaces `bytes` by an archive of them, unless there are none. `spare` is only a buffer.
fn compress(bytes: &mut Vec<u8>, compression: Option<Compression>, spare: &mut Vec<u8>) -> io::Result<()> {
    if let Some(compression) = compression
        && !bytes.is_empty()
    {
        std::mem::swap(bytes, spare);
        bytes.clear();
        compression.pack(spare, bytes)?;
    }
    Ok(())
}
