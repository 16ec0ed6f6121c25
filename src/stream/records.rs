//! Tags JSON Lines records. Those with a short text wait for each other, and are tagged together.

use super::record::{self, Fields, Unescaped};
use super::warnings::Fault;
use crate::format::{Renderer, Tools};
use crate::tagger::{Buffers, GROUP_BYTES};

#[derive(Default)]
pub struct Records {
    unescaped: Unescaped,
    waiting: Waiting,
}

#[derive(Default)]
struct Waiting {
    /// A line for each record.
    texts: String,
    /// The output but for the results, and where each of those belongs.
    frames: Vec<u8>,
    gaps: Vec<usize>,
}

impl Records {
    /// Appends `line` with its result as one more member, so that every other byte stays as it is. A line that cannot
    /// be tagged goes to the rejects if there are any. `note` hears of each fault, and says whether to go on.
    pub fn tag(
        &mut self,
        renderer: &Renderer,
        fields: &Fields,
        line: &str,
        tools: &mut Tools,
        (out, rejects): (&mut Vec<u8>, Option<&mut Vec<u8>>),
        mut note: impl FnMut(Fault) -> bool,
    ) {
        let push_line = |out: &mut Vec<u8>, line: &str| {
            out.extend_from_slice(line.as_bytes());
            out.push(b'\n');
        };
        let waiting = &mut self.waiting;
        // A blank line is no record, and nothing to warn of.
        if line.trim_start().is_empty() {
            return push_line(&mut waiting.frames, line);
        }
        let record = match record::parse(line, fields, &mut self.unescaped) {
            Ok(record) if renderer.is_too_long_for_nbest(record.text.len()) && !note(Fault::TooLongForNbest) => return,
            Ok(record) => record,
            Err(fault) if note(fault) => return push_line(rejects.unwrap_or(&mut waiting.frames), line),
            Err(_) => return,
        };
        let can_wait = renderer.takes_lines() && renderer.tagger().can_be_a_line(record.text);
        if !can_wait || waiting.texts.len() + record.text.len() >= GROUP_BYTES {
            waiting.flush(renderer, tools.buffers, out);
        }
        let out = if can_wait { &mut waiting.frames } else { out };
        out.extend_from_slice(&line.as_bytes()[..record.close]);
        out.extend_from_slice(fields.lead_in.as_bytes());
        if can_wait {
            waiting.gaps.push(out.len());
            waiting.texts.extend([record.text, "\n"]);
        } else {
            renderer.render_value(record.text, tools, out);
        }
        push_line(out, &line[record.close..]);
    }

    /// Appends all that is waiting.
    pub fn flush(&mut self, renderer: &Renderer, buffers: &mut Buffers, out: &mut Vec<u8>) {
        self.waiting.flush(renderer, buffers, out);
    }
}

impl Waiting {
    fn flush(&mut self, renderer: &Renderer, buffers: &mut Buffers, out: &mut Vec<u8>) {
        let frame = |index: usize, out: &mut Vec<u8>| {
            let start = index.checked_sub(1).map_or(0, |previous| self.gaps[previous]);
            out.extend_from_slice(&self.frames[start..self.gaps.get(index).copied().unwrap_or(self.frames.len())]);
        };
        if self.gaps.is_empty() {
            frame(0, out)
        } else {
            renderer.render_values(&self.texts, buffers, out, frame)
        }
        self.texts.clear();
        self.frames.clear();
        self.gaps.clear();
    }
}
