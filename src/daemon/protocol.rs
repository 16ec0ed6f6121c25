//! The two protocols: what a request means, and how an error is written.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::Limits;
use crate::format::{Extras, Offsets};
use crate::tagger::{MAX_NBEST, NBEST_BYTES};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    Lines,
    Json,
}

#[derive(Clone, Copy, Debug)]
pub enum Code {
    TooLarge,
    Busy,
    Idle,
    BadRequest,
    UnknownModel,
    Internal,
}

impl Code {
    /// In the order of the variants.
    pub const NAMES: [&str; 6] = ["too_large", "busy", "idle", "bad_request", "unknown_model", "internal"];
}

/// An error that takes the place of a reply.
pub struct Refusal {
    pub code: Code,
    pub message: String,
}

/// The id of a request that has none, or that could not be read.
pub const NO_ID: &str = "null";

impl Refusal {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }

    pub fn too_large(limits: &Limits) -> Self {
        Self::new(Code::TooLarge, format!("the request is over --max-request, {} bytes", limits.request))
    }

    pub fn write(&self, protocol: Protocol, id: &str, out: &mut Vec<u8>) {
        let code = Code::NAMES[self.code as usize];
        let line = match protocol {
            Protocol::Lines => format!("\terror {code} {}\n", self.message),
            Protocol::Json => {
                format!("{{\"id\":{id},\"code\":\"{code}\",\"error\":{}}}\n", serde_json::Value::from(&*self.message))
            }
        };
        out.extend_from_slice(line.as_bytes());
    }
}

pub enum Request<'a> {
    Tag { text: Cow<'a, str>, model: Option<String>, offsets: Option<Offsets>, extras: Extras },
    Status,
    Reload,
}

/// Left unparsed, so that a request with a bad field still gets its id back, byte for byte.
#[derive(Deserialize)]
struct Fields<'a> {
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    text: Option<&'a RawValue>,
    command: Option<&'a RawValue>,
    model: Option<&'a RawValue>,
    offsets: Option<&'a RawValue>,
    nbest: Option<&'a RawValue>,
    confidence: Option<&'a RawValue>,
}

fn bad(message: impl Into<String>) -> Refusal {
    Refusal::new(Code::BadRequest, message)
}

fn field<'a, T: Deserialize<'a>>(raw: Option<&'a RawValue>, complaint: &str) -> Result<Option<T>, Refusal> {
    raw.map(|raw| serde_json::from_str(raw.get())).transpose().map_err(|_| bad(complaint))
}

/// A JSON request's id, and what it asks for.
pub fn parse(line: &[u8]) -> (&str, Result<Request<'static>, Refusal>) {
    if !line.trim_ascii_start().starts_with(b"{") {
        return (NO_ID, Err(bad("expected a JSON object on one line")));
    }
    match serde_json::from_slice::<Fields>(line) {
        Ok(fields) => (fields.id.map_or(NO_ID, RawValue::get), fields.request()),
        Err(error) => (NO_ID, Err(bad(format!("malformed JSON: {error}")))),
    }
}

impl Fields<'_> {
    fn request(&self) -> Result<Request<'static>, Refusal> {
        let nbest = field::<usize>(self.nbest, "nbest must be a whole number")?.unwrap_or(0);
        let confidence = field(self.confidence, "confidence must be true or false")?.unwrap_or(false);
        let text: Option<Cow<str>> = field(self.text, "text must be a string of valid Unicode")?;
        if nbest > MAX_NBEST {
            return Err(bad(format!("nbest must be at most {MAX_NBEST}")));
        }
        if nbest > 0 && text.as_ref().is_some_and(|text| text.len() > NBEST_BYTES) {
            return Err(Refusal::new(Code::TooLarge, format!("with nbest, a text has at most {NBEST_BYTES} bytes")));
        }
        match (text, field::<String>(self.command, "command must be a string")?.as_deref()) {
            (Some(text), None) => Ok(Request::Tag {
                text,
                model: field(self.model, "model must be a string")?,
                offsets: field(self.offsets, "offsets must be chars, bytes or utf16")?,
                extras: Extras { nbest, confidence },
            }),
            (None, Some("status")) => Ok(Request::Status),
            (None, Some("reload")) => Ok(Request::Reload),
            (None, Some(_)) => Err(bad("command must be status or reload")),
            _ => Err(bad("expected either text or command")),
        }
    }
}
