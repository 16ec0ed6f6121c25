//! Some input on its way through the pool, and what it became.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use super::checkpoint::Position;
use super::plan::Plan;
use super::reader::{Lines, decode, lines};
use super::record::{self, Fields, Unescaped};
use super::warnings::Fault;
use crate::format::{Span, Tools};
use crate::io::{Compression, Encoding};
use crate::tagger::Buffers;

/// The most input that is read at once. A batch is larger only by the line that it finishes.
pub const BATCH_BYTES: usize = 64 << 10;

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

    sentences: Vec<Range<usize>>,
    unescaped: Unescaped,
    unpacked: Vec<u8>,
}

impl Batch {
    pub fn input_bytes(&self) -> usize {
        if self.start.within.is_some() { self.part.text.len() } else { self.lines.bytes().len() }
    }

    /// Tags the input and compresses the result. Each batch is a stream of its own, so compression runs on every
    /// thread, and the output can be cut after any batch.
    pub fn work(&mut self, plan: &Plan, buffers: &mut Buffers) -> io::Result<()> {
        if self.start.within.is_some() {
            self.tag_part(plan, buffers);
        } else {
            self.tag_lines(plan, buffers);
        }
        let rejects = plan.options.rejects.as_deref().and_then(Compression::of_name);
        for (bytes, compression) in [(&mut self.output, self.compression), (&mut self.rejects, rejects)] {
            if let Some(compression) = compression.filter(|_| !bytes.is_empty()) {
                std::mem::swap(bytes, &mut self.unpacked);
                bytes.clear();
                compression.pack(&self.unpacked, bytes)?;
            }
        }
        Ok(())
    }

    fn tag_lines(&mut self, plan: &Plan, buffers: &mut Buffers) {
        let (options, mut tools) = (&plan.options, Tools { buffers, sentences: &mut self.sentences });
        for (line, bytes) in (self.start.line + 1..).zip(lines(self.lines.bytes())) {
            let text = decode(bytes);
            if matches!(text, Cow::Owned(_)) {
                self.faults.push((line, Fault::Damaged(self.encoding)));
                if options.strict {
                    return;
                }
            }
            let Some(fields) = &options.fields else {
                let span = Span { text: &text, stop: text.len(), line: self.start.earlier_lines + line, start: None };
                plan.renderer.render(&span, &mut tools, &mut self.output);
                continue;
            };
            if let Err(fault) = tag_record(plan, fields, &text, &mut self.unescaped, &mut tools, &mut self.output) {
                self.faults.push((line, fault));
                if options.strict {
                    return;
                }
                let out = if options.rejects.is_some() { &mut self.rejects } else { &mut self.output };
                out.extend_from_slice(text.as_bytes());
                out.push(b'\n');
            }
        }
    }

    fn tag_part(&mut self, plan: &Plan, buffers: &mut Buffers) {
        let (options, line, Part { text, stop, is_damaged }) = (&plan.options, self.start.line + 1, &self.part);
        let is_first = self.start.within.is_some_and(|place| place.bytes == 0);
        self.faults.extend((options.fields.is_some() && is_first).then_some((line, Fault::TooLarge)));
        self.faults.extend(is_damaged.then_some((line, Fault::Damaged(self.encoding))));
        if options.strict && !self.faults.is_empty() {
            return;
        }
        if options.fields.is_some() {
            let out = if options.rejects.is_some() { &mut self.rejects } else { &mut self.output };
            out.extend_from_slice(&text.as_bytes()[..*stop]);
            out.extend((*stop == text.len()).then_some(b'\n'));
        } else {
            let span = Span { text, stop: *stop, line: self.start.earlier_lines + line, start: self.start.within };
            plan.renderer.render(&span, &mut Tools { buffers, sentences: &mut self.sentences }, &mut self.output);
        }
    }

    /// Empties the batch, and gives back the memory that an unusually long line took.
    pub fn recycle(&mut self) {
        if self.input_bytes() > 4 * BATCH_BYTES {
            *self = Self::default();
        }
        self.output.clear();
        self.rejects.clear();
        self.faults.clear();
    }
}

/// Appends `line` with its result as one more member, so that every other byte stays as it is.
fn tag_record(
    plan: &Plan,
    fields: &Fields,
    line: &str,
    unescaped: &mut Unescaped,
    tools: &mut Tools,
    out: &mut Vec<u8>,
) -> Result<(), Fault> {
    let mut rest = line;
    // A blank line is no record, and nothing to warn of.
    if !line.trim_start().is_empty() {
        let record = record::parse(line, fields, unescaped)?;
        out.extend_from_slice(&line.as_bytes()[..record.close]);
        out.extend_from_slice(fields.lead_in.as_bytes());
        plan.renderer.render_value(record.text, tools, out);
        rest = &line[record.close..];
    }
    out.extend_from_slice(rest.as_bytes());
    out.push(b'\n');
    Ok(())
}
