//! The protocol of `--json-socket`: a request is a JSON object on one line, and so is its reply.

use super::interface::{Backend, Frame, Framer, Outcome, Protocol, Sizing, TagRequest, UNFRAMED};
use super::json_request::{Fields, NO_ID, Request, Tagging};
use super::line_framer::{LineFramer, first_line};
use super::refusal::{Code, Refusal};
use crate::format::Offsets;
use crate::stream::Pipeline;

pub struct JsonProtocol {
    /// For requests that name none.
    offsets: Offsets,
    takes_commands: bool,
}

/// What became of one object.
pub enum Answer {
    Whole,
    /// The service writes the rest later.
    Begun,
    Refused(Code),
    /// As [`Outcome::Deferred`].
    Deferred,
}

impl JsonProtocol {
    pub fn new(offsets: Offsets) -> Self {
        Self { offsets, takes_commands: true }
    }

    /// For another protocol to carry, whose clients must not reload.
    pub(super) fn without_commands(offsets: Offsets) -> Self {
        Self { offsets, takes_commands: false }
    }

    /// Appends the reply to `object`. Any parts that are written later go through `frame`.
    pub(super) fn answer_object(
        &self,
        object: Result<&[u8], Refusal>,
        frame: Frame,
        backend: &mut dyn Backend,
        out: &mut Vec<u8>,
    ) -> Answer {
        let fields = object.and_then(Fields::parse);
        let id = fields.as_ref().map_or(NO_ID, Fields::id);
        let request = fields.and_then(|fields| fields.request(self.offsets, self.takes_commands));
        if request.as_ref().is_ok_and(Request::takes_long) && !backend.may_take_long() {
            return Answer::Deferred;
        }
        let start = out.len();
        out.extend_from_slice(br#"{"id":"#);
        out.extend_from_slice(id.as_bytes());
        out.push(b',');
        match request.and_then(|request| fulfil(request, frame, backend, out)) {
            Ok(true) => Answer::Whole,
            Ok(false) => Answer::Begun,
            Err(refusal) => {
                out.truncate(start);
                out.extend(error_reply(id, &refusal));
                Answer::Refused(refusal.code)
            }
        }
    }
}

/// Appends what follows the id, and returns whether that is all.
fn fulfil(request: Request, frame: Frame, backend: &mut dyn Backend, out: &mut Vec<u8>) -> Result<bool, Refusal> {
    match request {
        Request::Tag(Tagging { text, ends, model, variant, layout, filter, lists_bytes }) => {
            if ends.is_some() {
                out.extend_from_slice(br#""results":["#);
            }
            let start_reply = &|model: &Pipeline| model.json_reply(layout, filter.for_model(model)?, ends.clone());
            let model = model.as_deref();
            return backend.tag(TagRequest { text: text.into(), model, variant, lists_bytes, start_reply, frame }, out);
        }
        Request::Status => {
            let object = serde_json::to_vec(&backend.status()).expect("plain structs serialise");
            // The reply has its opening brace already.
            out.extend_from_slice(&object[1..]);
            out.push(b'\n');
        }
        Request::Reload => {
            backend.reload()?;
            out.extend_from_slice(b"\"reloaded\":true}\n");
        }
    }
    Ok(true)
}

impl Protocol for JsonProtocol {
    fn framer(&self) -> Box<dyn Framer> {
        Box::new(LineFramer::default())
    }

    fn sizing(&self) -> Sizing {
        Sizing::JSON
    }

    fn answer(&self, requests: &[u8], backend: &mut dyn Backend, out: &mut Vec<u8>) -> Outcome {
        let (len, line) = first_line(requests, backend.max_request());
        match self.answer_object(line, UNFRAMED, backend, out) {
            Answer::Whole | Answer::Begun => Outcome::Answered { len },
            Answer::Refused(code) => Outcome::Refused { len, code },
            Answer::Deferred => Outcome::Deferred,
        }
    }

    fn refusal_reply(&self, refusal: &Refusal) -> Vec<u8> {
        error_reply(NO_ID, refusal)
    }
}

fn error_reply(id: &str, refusal: &Refusal) -> Vec<u8> {
    let code = refusal.code.name();
    let message = serde_json::Value::from(refusal.message.as_str());
    format!("{{\"id\":{id},\"code\":\"{code}\",\"error\":{message}}}\n").into_bytes()
}
