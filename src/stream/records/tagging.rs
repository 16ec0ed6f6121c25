//! Tags records and writes them out. Those with a short text wait for each other, and are tagged together.

use super::fields::Fields;
use super::parse::{Unescaped, parse};
use crate::stream::fault::Fault;
use crate::stream::pipeline::{Pipeline, Scratch};
use crate::tagger::{Buffers, ShortTexts};

/// Where records go.
pub struct Sinks<'a> {
    pub output: &'a mut Vec<u8>,
    /// For those that cannot be tagged. Without it they go to the output unchanged.
    pub rejects: Option<&'a mut Vec<u8>>,
}

#[derive(Default)]
pub struct RecordTagger {
    unescaped: Unescaped,
    waiting: Waiting,
}

/// Records whose texts have not been tagged yet, and the lines between them.
#[derive(Default)]
struct Waiting {
    texts: ShortTexts,
    /// The output but for the results.
    frames: Vec<u8>,
    /// Where in that each text's result belongs.
    gaps: Vec<usize>,
}

impl RecordTagger {
    /// Writes `line` with its result as one more member, so that every other byte stays as it is. It may be held back
    /// until [`Self::flush`]. `note` hears of each fault, and says whether to go on.
    pub fn tag(
        &mut self,
        pipeline: &Pipeline,
        fields: &Fields,
        line: &str,
        scratch: &mut Scratch,
        sinks: Sinks,
        mut note: impl FnMut(Fault) -> bool,
    ) {
        let waiting = &mut self.waiting;
        // A blank line is no record, and nothing to warn of.
        if line.trim_start().is_empty() {
            return push_line(&mut waiting.frames, line);
        }
        let record = match parse(line, fields, &mut self.unescaped) {
            Ok(record) => record,
            Err(fault) => {
                if note(fault) {
                    push_line(sinks.rejects.unwrap_or(&mut waiting.frames), line);
                }
                return;
            }
        };
        if pipeline.is_too_long_for_nbest(record.text.len()) && !note(Fault::TooLongForNbest) {
            return;
        }

        let can_wait = pipeline.is_short_value(record.text);
        if !can_wait || !waiting.texts.has_room_for(record.text) {
            waiting.flush(pipeline, scratch.buffers, sinks.output);
        }
        let out = if can_wait { &mut waiting.frames } else { sinks.output };
        let (members, end) = line.split_at(record.closing_brace);
        out.extend_from_slice(members.as_bytes());
        out.extend_from_slice(fields.lead_in.as_bytes());
        if can_wait {
            waiting.gaps.push(out.len());
            waiting.texts.push(record.text);
        } else {
            pipeline.write_value(record.text, scratch, out);
        }
        push_line(out, end);
    }

    /// Appends all that was held back.
    pub fn flush(&mut self, pipeline: &Pipeline, buffers: &mut Buffers, out: &mut Vec<u8>) {
        self.waiting.flush(pipeline, buffers, out);
    }
}

impl Waiting {
    fn flush(&mut self, pipeline: &Pipeline, buffers: &mut Buffers, out: &mut Vec<u8>) {
        let mut index = 0;
        let mut copied = 0;
        pipeline.write_short_values(&mut self.texts, buffers, out, |out| {
            let gap = self.gaps[index];
            out.extend_from_slice(&self.frames[copied..gap]);
            copied = gap;
            index += 1;
        });
        out.extend_from_slice(&self.frames[copied..]);
        self.frames.clear();
        self.gaps.clear();
    }
}

fn push_line(out: &mut Vec<u8>, line: &str) {
    out.extend_from_slice(line.as_bytes());
    out.push(b'\n');
}
