//! The protocol of `--socket`: a request is a line of text, and its reply is the line that `tag` would print.

use super::interface::{Backend, Framer, Group, Outcome, Protocol, Sizing, TagRequest, UNFRAMED};
use super::line_framer::{LineFramer, first_line};
use super::refusal::Refusal;
use crate::format::Format;
use crate::stream::{Pipeline, decode};
use crate::tagger::Buffers;

pub struct LineProtocol {
    sizing: Sizing,
}

impl LineProtocol {
    /// `format` is the one that the models are loaded with.
    pub fn new(format: Format) -> Self {
        Self { sizing: if format.is_json() { Sizing::JSON } else { Sizing::TEXT } }
    }
}

impl Protocol for LineProtocol {
    fn framer(&self) -> Box<dyn Framer> {
        Box::new(LineFramer::default())
    }

    fn sizing(&self) -> Sizing {
        self.sizing
    }

    fn answer(&self, requests: &[u8], backend: &mut dyn Backend, out: &mut Vec<u8>) -> Outcome {
        let (len, line) = first_line(requests, backend.max_request());
        let start = out.len();
        let start_reply = &|model: &Pipeline| Ok(model.line_reply());
        let request = |line| TagRequest {
            text: decode(line),
            model: None,
            variant: None,
            lists_bytes: 0,
            start_reply,
            frame: UNFRAMED,
        };
        match line.and_then(|line| backend.tag(request(line), out)) {
            Ok(_) => Outcome::Answered { len },
            Err(refusal) => {
                out.truncate(start);
                out.extend(self.refusal_reply(&refusal));
                Outcome::Refused { len, code: refusal.code }
            }
        }
    }

    fn answer_group(
        &self,
        requests: &[u8],
        default_model: &Pipeline,
        buffers: &mut Buffers,
        out: &mut Vec<u8>,
    ) -> Option<Group> {
        let lines = default_model.short_lines(requests)?;
        let requests = default_model.write_short_lines(lines, buffers, out);
        Some(Group { len: lines.len(), requests })
    }

    /// No result starts with whitespace, so the tab marks an error.
    fn refusal_reply(&self, refusal: &Refusal) -> Vec<u8> {
        format!("\terror {} {}\n", refusal.code.name(), refusal.message).into_bytes()
    }
}
