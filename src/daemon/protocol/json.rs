//! The protocol of `--json-socket`: a request is a JSON object on one line, and so is its reply.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::interface::{Backend, Framer, Outcome, Protocol, Sizing};
use super::line_framer::{LineFramer, first_line};
use super::refusal::{Code, Refusal};
use crate::analysis::{Filter, KeywordOptions, MAX_KEYWORDS};
use crate::error::Error;
use crate::format::Offsets;
use crate::stream::{Extras, Pipeline};
use crate::tagger::{MAX_NBEST, NBEST_BYTES};

/// The id of a request that has none, or that could not be read.
const NO_ID: &str = "null";
/// A reply that waits for its client keeps these in memory.
const MAX_STOPWORDS: usize = 5000;

pub struct JsonProtocol {
    /// For requests that name none.
    offsets: Offsets,
}

impl JsonProtocol {
    pub fn new(offsets: Offsets) -> Self {
        Self { offsets }
    }

    fn fulfil(&self, id: &str, request: Request, backend: &mut dyn Backend, out: &mut Vec<u8>) -> Result<(), Refusal> {
        out.extend_from_slice(br#"{"id":"#);
        out.extend_from_slice(id.as_bytes());
        out.push(b',');
        match request {
            Request::Tag { text, model, offsets, extras, filter } => {
                let offsets = offsets.unwrap_or(self.offsets);
                let start_reply = |model: &Pipeline| model.json_reply(offsets, extras, filter.for_model(model)?);
                backend.tag(text.into(), model.as_deref(), &start_reply, out)?;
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
        Ok(())
    }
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
        let fields = line.and_then(Fields::parse);
        let id = fields.as_ref().map_or(NO_ID, Fields::id);
        let request = fields.and_then(|fields| fields.request());
        if request.as_ref().is_ok_and(Request::takes_long) && !backend.may_take_long() {
            return Outcome::Deferred;
        }
        let start = out.len();
        match request.and_then(|request| self.fulfil(id, request, backend, out)) {
            Ok(()) => Outcome::Answered { len },
            Err(refusal) => {
                out.truncate(start);
                out.extend(error_reply(id, &refusal));
                Outcome::Refused { len, code: refusal.code }
            }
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

enum Request {
    Tag { text: String, model: Option<String>, offsets: Option<Offsets>, extras: Extras, filter: FilterRequest },
    Status,
    Reload,
}

impl Request {
    fn takes_long(&self) -> bool {
        match self {
            Self::Tag { extras, filter, .. } => {
                extras.nbest > 0 || extras.keywords.is_some() || !filter.stopwords.is_empty()
            }
            Self::Status => false,
            Self::Reload => true,
        }
    }
}

/// The words that a request leaves out.
#[derive(Default, PartialEq)]
struct FilterRequest {
    keep: Option<Vec<String>>,
    drop: Option<Vec<String>>,
    stopwords: Vec<String>,
}

impl FilterRequest {
    /// Fails if the model lacks one of the tags.
    fn for_model(&self, model: &Pipeline) -> Result<Option<Filter>, Error> {
        if *self == Self::default() {
            return Ok(None);
        }
        let mut extractor = model.extractor().clone().stopwords(&self.stopwords);
        if let Some(tags) = &self.keep {
            extractor = extractor.keep_tags(tags)?;
        }
        if let Some(tags) = &self.drop {
            extractor = extractor.drop_tags(tags)?;
        }
        Ok(Some(extractor.filter().clone()))
    }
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
    terms: Option<&'a RawValue>,
    keywords: Option<&'a RawValue>,
    method: Option<&'a RawValue>,
    keep: Option<&'a RawValue>,
    drop: Option<&'a RawValue>,
    stopwords: Option<&'a RawValue>,
}

impl<'a> Fields<'a> {
    fn parse(line: &'a [u8]) -> Result<Self, Refusal> {
        if !line.trim_ascii_start().starts_with(b"{") {
            return Err(bad_request("expected a JSON object on one line"));
        }
        serde_json::from_slice(line).map_err(|error| bad_request(format!("malformed JSON: {error}")))
    }

    fn id(&self) -> &'a str {
        self.id.map_or(NO_ID, RawValue::get)
    }

    fn request(&self) -> Result<Request, Refusal> {
        let nbest: usize = field(self.nbest, "nbest must be a whole number")?.unwrap_or(0);
        let confidence = field(self.confidence, "confidence must be true or false")?.unwrap_or(false);
        let text: Option<String> = field(self.text, "text must be a string of valid Unicode")?;
        if nbest > MAX_NBEST {
            return Err(bad_request(format!("nbest must be at most {MAX_NBEST}")));
        }
        if nbest > 0 && text.as_ref().is_some_and(|text| text.len() > NBEST_BYTES) {
            return Err(Refusal::new(Code::TooLarge, format!("with nbest, a text has at most {NBEST_BYTES} bytes")));
        }
        let command: Option<String> = field(self.command, "command must be a string")?;
        match (text, command.as_deref()) {
            (Some(text), None) => Ok(Request::Tag {
                text,
                model: field(self.model, "model must be a string")?,
                offsets: field(self.offsets, "offsets must be chars, bytes or utf16")?,
                extras: Extras {
                    nbest,
                    confidence,
                    terms: field(self.terms, "terms must be true or false")?.unwrap_or(false),
                    keywords: self.keywords()?,
                    omits_tokens: false,
                },
                filter: self.filter(nbest)?,
            }),
            (None, Some("status")) => Ok(Request::Status),
            (None, Some("reload")) => Ok(Request::Reload),
            (None, Some(_)) => Err(bad_request("command must be status or reload")),
            _ => Err(bad_request("expected either text or command")),
        }
    }

    fn keywords(&self) -> Result<Option<KeywordOptions>, Refusal> {
        let top = field(self.keywords, "keywords must be a whole number: how many to give")?.unwrap_or(0);
        if top > MAX_KEYWORDS {
            return Err(bad_request(format!("keywords must be at most {MAX_KEYWORDS}")));
        }
        if top == 0 {
            return Ok(None);
        }
        let method = field(self.method, "method must be tfidf or textrank")?.unwrap_or_default();
        Ok(Some(KeywordOptions { top, method }))
    }

    fn filter(&self, nbest: usize) -> Result<FilterRequest, Refusal> {
        let filter = FilterRequest {
            keep: field(self.keep, "keep must be a list of tags")?,
            drop: field(self.drop, "drop must be a list of tags")?,
            stopwords: field(self.stopwords, "stopwords must be a list of strings")?.unwrap_or_default(),
        };
        if filter.stopwords.len() > MAX_STOPWORDS {
            return Err(Refusal::new(Code::TooLarge, format!("a request has at most {MAX_STOPWORDS} stopwords")));
        }
        if nbest > 0 && filter != FilterRequest::default() {
            return Err(bad_request("nbest compares whole analyses, and cannot go with a filter"));
        }
        Ok(filter)
    }
}

/// The value of a field, if it is there. `message` is the error for a value of the wrong kind.
fn field<'a, T: Deserialize<'a>>(raw: Option<&'a RawValue>, message: &str) -> Result<Option<T>, Refusal> {
    let Some(raw) = raw else { return Ok(None) };
    serde_json::from_str(raw.get()).map(Some).map_err(|_| bad_request(message))
}

fn bad_request(message: impl Into<String>) -> Refusal {
    Refusal::new(Code::BadRequest, message)
}
