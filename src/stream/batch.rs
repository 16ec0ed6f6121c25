//! Some input on its way through the pool, and what it became.

use std::io;
use std::ops::Range;

use super::checkpoint::Position;
use super::fault::Fault;
use super::pipeline::{Drain, Place, Scratch, Span};
use super::plan::Plan;
use super::reader::Lines;
use super::records::{RecordTagger, Sinks, starts_array};
use super::summary::{Summary, tag_part, tag_texts};
use super::texts::{Text, Texts};
use crate::analysis::new_words::Occurrences;
use crate::error::{Error, Result};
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

impl Part {
    pub fn span(&self, start: Position) -> Span<'_> {
        Span { text: &self.text, stop: self.stop, line: start.earlier_lines + start.line + 1, start: start.within }
    }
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
    /// For `discover`.
    pub occurrences: Occurrences,
    /// Whether `part` is left for the writer's thread to tag.
    pub is_left_untagged: bool,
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
    pub fn work(&mut self, plan: &Plan, buffers: &mut Buffers, drain: Drain) -> Result<()> {
        match (self.start.within, &plan.options.summary) {
            (Some(place), _) => self.tag_part(place, plan, buffers, drain)?,
            (None, Some(summary)) => self.gather_lines(summary, plan, buffers)?,
            (None, None) => self.tag_lines(plan, buffers, drain),
        }
        let rejects_compression = plan.options.rejects.as_deref().and_then(Compression::of_name);
        compress(&mut self.output, self.compression, &mut self.unpacked)
            .and_then(|()| compress(&mut self.rejects, rejects_compression, &mut self.unpacked))
            .map_err(|cause| Error::io(plan.target(self.start.file).display(), cause))
    }

    fn tag_lines(&mut self, plan: &Plan, buffers: &mut Buffers, drain: Drain) {
        let Plan { options, pipeline, .. } = plan;
        let out = &mut self.output;
        let mut scratch = Scratch { buffers, sentences: &mut self.sentences, drain };
        let mut texts = Texts::new(plan, self.lines.bytes(), self.encoding, self.start.line, &mut self.faults);
        while let Some(text) = texts.next() {
            match (text, &options.fields) {
                (Text::ShortLines(lines), _) => texts.line += pipeline.write_short_lines(lines, scratch.buffers, out),
                (Text::Line(line), Some(fields)) => {
                    let sinks = Sinks { output: out, rejects: options.rejects.is_some().then_some(&mut self.rejects) };
                    self.records.tag(pipeline, fields, &line, &mut scratch, sinks, |fault| texts.note(fault));
                }
                (Text::Line(line), None) => {
                    if !pipeline.is_too_long_for_nbest(line.len()) || texts.note(Fault::TooLongForNbest) {
                        pipeline.write_span(
                            Span::whole(&line, self.start.earlier_lines + texts.line),
                            &mut scratch,
                            out,
                        );
                    }
                }
            }
        }
        self.records.flush(pipeline, scratch.buffers, out);
    }

    fn gather_lines(&mut self, summary: &Summary, plan: &Plan, buffers: &mut Buffers) -> Result<()> {
        let texts = Texts::new(plan, self.lines.bytes(), self.encoding, self.start.line, &mut self.faults);
        summary.gather(plan.pipeline.extractor(), buffers, &mut self.occurrences, |buffers, visit| {
            tag_texts(plan.pipeline.tagger(), texts, plan.options.fields.as_ref(), buffers, visit);
        })
    }

    pub fn gather_part(&mut self, summary: &Summary, plan: &Plan, buffers: &mut Buffers) -> Result<()> {
        summary.gather(plan.pipeline.extractor(), buffers, &mut self.occurrences, |buffers, visit| {
            tag_part(plan.pipeline.tagger(), &self.part.text, self.part.stop, buffers, visit);
        })
    }

    fn tag_part(&mut self, place: Place, plan: &Plan, buffers: &mut Buffers, drain: Drain) -> Result<()> {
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
            return Ok(());
        }

        if plan.needs_parts_in_order() {
            self.is_left_untagged = true;
        } else if let Some(summary) = &options.summary {
            return if is_record { Ok(()) } else { self.gather_part(summary, plan, buffers) };
        } else if is_record {
            // A record that comes in parts is too large to tag, and is copied as it is.
            let out = if options.rejects.is_some() { &mut self.rejects } else { &mut self.output };
            out.extend_from_slice(&part.text.as_bytes()[..part.stop]);
            if part.stop == part.text.len() {
                out.push(b'\n');
            }
        } else {
            let span = part.span(self.start);
            let mut scratch = Scratch { buffers, sentences: &mut self.sentences, drain };
            pipeline.write_span(span, &mut scratch, &mut self.output);
        }
        Ok(())
    }

    /// Empties the batch, and gives back the memory that an unusually long line took.
    pub fn recycle(&mut self) {
        if self.input_bytes() > KEPT_BYTES {
            *self = Self::default();
        }
        self.output.clear();
        self.rejects.clear();
        self.faults.clear();
        self.is_left_untagged = false;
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
