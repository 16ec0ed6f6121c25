//! Some input on its way through the pool, and what it became.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use super::checkpoint::Position;
use super::plan::Plan;
use super::reader::{Lines, decode, lines};
use super::records::Records;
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
    records: Records,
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
        let (options, renderer, out) = (&plan.options, &plan.renderer, &mut self.output);
        let (mut rest, mut line) = (self.lines.bytes(), self.start.line);
        let mut tools = Tools { buffers, sentences: &mut self.sentences };
        while !rest.is_empty() && (self.faults.is_empty() || !options.strict) {
            if let Some(group) = options.fields.is_none().then(|| renderer.group(rest)).flatten() {
                line += renderer.render_lines(group, tools.buffers, out);
                rest = &rest[group.len()..];
                continue;
            }
            let bytes = lines(rest).next().unwrap_or_default();
            (rest, line) = (rest.get(bytes.len() + 1..).unwrap_or_default(), line + 1);
            let text = decode(bytes);
            // Returns whether to go on.
            let mut note = |fault| {
                self.faults.push((line, fault));
                !options.strict
            };
            if matches!(text, Cow::Owned(_)) && !note(Fault::Damaged(self.encoding)) {
                break;
            }
            if let Some(fields) = &options.fields {
                let rejects = options.rejects.is_some().then_some(&mut self.rejects);
                self.records.tag(renderer, fields, &text, &mut tools, (out, rejects), note);
            } else if !renderer.is_too_long_for_nbest(text.len()) || note(Fault::TooLongForNbest) {
                let span = Span { text: &text, stop: text.len(), line: self.start.earlier_lines + line, start: None };
                renderer.render(&span, &mut tools, out);
            }
        }
        self.records.flush(renderer, tools.buffers, out);
    }

    fn tag_part(&mut self, plan: &Plan, buffers: &mut Buffers) {
        let (options, line, Part { text, stop, is_damaged }) = (&plan.options, self.start.line + 1, &self.part);
        let is_first = self.start.within.is_some_and(|place| place.bytes == 0);
        self.faults.extend((options.fields.is_some() && is_first).then_some((line, Fault::TooLarge)));
        let lacks_nbest = options.fields.is_none() && plan.renderer.is_too_long_for_nbest(usize::MAX);
        self.faults.extend((lacks_nbest && is_first).then_some((line, Fault::TooLongForNbest)));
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
