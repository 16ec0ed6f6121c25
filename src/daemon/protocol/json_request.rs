//! What a JSON request may hold, on its socket or over HTTP. http/openapi.json says the same to programs.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::json_lists;
use super::refusal::{Code, Refusal};
use crate::analysis::{Filter, KeywordOptions, MAX_KEYWORDS};
use crate::error::Error;
use crate::format::{Format, Offsets};
use crate::stream::{Extras, Layout, Pipeline, Variant};
use crate::tagger::{MAX_NBEST, NBEST_BYTES};

/// The id of a request that has none, or that could not be read.
pub const NO_ID: &str = "null";

#[expect(clippy::large_enum_variant, reason = "it is made on the stack, and is nearly always the large one")]
pub enum Request {
    Tag(Tagging),
    Status,
    Reload,
}

pub struct Tagging {
    /// Those of a batch lie end to end.
    pub text: String,
    /// Where each text of a batch ends.
    pub ends: Option<Arc<Vec<u32>>>,
    pub model: Option<String>,
    pub variant: Option<Variant>,
    pub layout: Layout,
    pub filter: FilterRequest,
    /// As in [`TagRequest`](super::TagRequest).
    pub lists_bytes: usize,
}

impl Request {
    pub fn takes_long(&self) -> bool {
        match self {
            Self::Tag(Tagging { layout: Layout { extras, .. }, filter, variant, .. }) => {
                let has_words = variant.as_ref().is_some_and(|variant| !variant.entries.is_empty());
                extras.nbest > 0 || extras.keywords.is_some() || !filter.stopwords.is_empty() || has_words
            }
            Self::Status => false,
            Self::Reload => true,
        }
    }
}

/// The words that a request leaves out.
#[derive(Default, PartialEq)]
pub struct FilterRequest {
    keep: Option<Vec<String>>,
    drop: Option<Vec<String>>,
    stopwords: Vec<String>,
}

impl FilterRequest {
    /// Fails if the model lacks one of the tags.
    pub fn for_model(&self, model: &Pipeline) -> Result<Option<Filter>, Error> {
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
pub struct Fields<'a> {
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    text: Option<&'a RawValue>,
    texts: Option<&'a RawValue>,
    command: Option<&'a RawValue>,
    model: Option<&'a RawValue>,
    join_names: Option<&'a RawValue>,
    words: Option<&'a RawValue>,
    offsets: Option<&'a RawValue>,
    sentences: Option<&'a RawValue>,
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
    pub fn parse(object: &'a [u8]) -> Result<Self, Refusal> {
        if !object.trim_ascii_start().starts_with(b"{") {
            return Err(Refusal::bad_request("expected a JSON object"));
        }
        serde_json::from_slice(object).map_err(|error| Refusal::bad_request(format!("malformed JSON: {error}")))
    }

    pub fn id(&self) -> &'a str {
        self.id.map_or(NO_ID, RawValue::get)
    }

    /// `offsets` are for a request that names none.
    pub fn request(&self, offsets: Offsets, takes_commands: bool) -> Result<Request, Refusal> {
        let command: Option<String> = field(self.command, "command must be a string")?;
        let refused = |message| Err(Refusal::bad_request(message));
        let (text, ends): (String, _) = match (self.text, self.texts, command.as_deref()) {
            (_, _, Some(_)) if !takes_commands => return refused("only the JSON socket takes a command"),
            (Some(text), None, None) => (value(text, "text must be a string of valid Unicode")?, None),
            (None, Some(texts), None) => json_lists::texts(texts).map(|(text, ends)| (text, Some(Arc::new(ends))))?,
            (None, None, Some("status")) => return Ok(Request::Status),
            (None, None, Some("reload")) => return Ok(Request::Reload),
            (None, None, Some(_)) => return refused("command must be status or reload"),
            _ if takes_commands => return refused("expected either text, texts or command"),
            _ => return refused("expected either text or texts"),
        };
        let extras = self.extras()?;
        if extras.nbest > 0 && ends.as_deref().map_or(text.len(), |ends| longest(ends)) > NBEST_BYTES {
            return Err(Refusal::new(Code::TooLarge, format!("with nbest, a text has at most {NBEST_BYTES} bytes")));
        }
        let layout = Layout {
            format: Format::Jsonl,
            offsets: field(self.offsets, "offsets must be chars, bytes or utf16")?.unwrap_or(offsets),
            sentences: field(self.sentences, "sentences must be true or false")?.unwrap_or(false),
            extras,
        };
        let model = field(self.model, "model must be a string")?;
        let filter = self.filter(extras.nbest)?;
        let variant = self.variant()?;
        let items = filter.stopwords.len() + variant.as_ref().map_or(0, |variant| variant.entries.len());
        let spelled: usize = [self.words, self.stopwords].iter().flatten().map(|list| list.get().len()).sum();
        let lists_bytes = spelled + items * size_of::<String>();
        Ok(Request::Tag(Tagging { text, ends, model, variant, layout, filter, lists_bytes }))
    }

    fn extras(&self) -> Result<Extras, Refusal> {
        let nbest = count(self.nbest, "nbest", MAX_NBEST)?;
        let top = count(self.keywords, "keywords", MAX_KEYWORDS)?;
        let method = field(self.method, "method must be tfidf or textrank")?.unwrap_or_default();
        Ok(Extras {
            nbest,
            confidence: field(self.confidence, "confidence must be true or false")?.unwrap_or(false),
            terms: field(self.terms, "terms must be true or false")?.unwrap_or(false),
            keywords: (top > 0).then_some(KeywordOptions { top, method }),
            omits_tokens: false,
        })
    }

    fn variant(&self) -> Result<Option<Variant>, Refusal> {
        let join_names = field(self.join_names, "join_names must be true or false")?;
        let entries = self.words.map(json_lists::words).transpose()?.unwrap_or_default();
        Ok((join_names.is_some() || !entries.is_empty()).then_some(Variant { join_names, entries }))
    }

    fn filter(&self, nbest: usize) -> Result<FilterRequest, Refusal> {
        let list =
            |list: Option<&RawValue>, name, items| list.map(|list| json_lists::strings(list, name, items)).transpose();
        let filter = FilterRequest {
            keep: list(self.keep, "keep", "tags")?,
            drop: list(self.drop, "drop", "tags")?,
            stopwords: list(self.stopwords, "stopwords", "strings")?.unwrap_or_default(),
        };
        if nbest > 0 && filter != FilterRequest::default() {
            return Err(Refusal::bad_request("nbest compares whole analyses, and cannot go with a filter"));
        }
        Ok(filter)
    }
}

/// In bytes, of the texts that have these ends.
fn longest(ends: &[u32]) -> usize {
    let starts = std::iter::once(&0).chain(ends);
    starts.zip(ends).map(|(start, end)| (end - start) as usize).max().unwrap_or(0)
}

/// The field `name`, or 0. Some languages write 3 as 3.0.
fn count(raw: Option<&RawValue>, name: &str, most: usize) -> Result<usize, Refusal> {
    match raw.map_or(Ok(0.0), |raw| serde_json::from_str::<f64>(raw.get())) {
        Ok(number) if number > most as f64 => Err(Refusal::bad_request(format!("{name} must be at most {most}"))),
        Ok(number) if number >= 0.0 && number.fract() == 0.0 => Ok(number as usize),
        _ => Err(Refusal::bad_request(format!("{name} must be a whole number: how many to give"))),
    }
}

/// The value of a field, if it is there. `message` is the error for a value of the wrong kind.
fn field<'a, T: Deserialize<'a>>(raw: Option<&'a RawValue>, message: &str) -> Result<Option<T>, Refusal> {
    raw.map(|raw| value(raw, message)).transpose()
}

fn value<'a, T: Deserialize<'a>>(raw: &'a RawValue, message: &str) -> Result<T, Refusal> {
    serde_json::from_str(raw.get()).map_err(|_| Refusal::bad_request(message))
}
