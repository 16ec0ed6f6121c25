//! Each request on a socket gets one line in reply, in order, however its bytes arrive.

use std::cell::RefCell;
use std::collections::HashMap;
use std::time::Duration;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::support::{Choices, JsonToken, check_json_tokens, unspaced};
use crate::daemon::{Limits, Loopback, ModelSource, Models, Protocol};
use crate::format::{Format, Offsets, Renderer, Span, Tools};
use crate::io::UTF8_MARK;
use crate::stream::{decode, lines};
use crate::tagger::{Buffers, Tagger};

/// After the options comes all that a client sends to the lines socket.
pub fn line_protocol(data: &[u8]) {
    converse(Protocol::Lines, data, |request, reply, renderer| {
        let (text, mut expected) = (decode(request), Vec::new());
        let mut tools = Tools { buffers: &mut Buffers::default(), sentences: &mut Vec::new() };
        renderer.render(&Span { text: &text, stop: text.len(), line: 1, start: None }, &mut tools, &mut expected);
        assert_eq!(reply, String::from_utf8(expected).unwrap(), "the reply is not what `tag` gives");
        assert!(reply == "\n" || !reply.starts_with(char::is_whitespace), "the reply looks like an error");
        assert!(renderer.layout().0 != Format::Words || unspaced(reply) == unspaced(&text));
    });
}

/// After the options comes all that a client sends to the JSON socket.
pub fn json_protocol(data: &[u8]) {
    /// A request that there can be no reason to refuse.
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Plain {
        #[serde(rename = "id")]
        _id: Option<u64>,
        #[serde(rename = "text")]
        _text: String,
    }
    type Object<'a> = HashMap<String, &'a RawValue>;

    converse(Protocol::Json, data, |line, reply, _| {
        let (reply, request): (Object, _) = (serde_json::from_str(reply).unwrap(), serde_json::from_slice(line));
        let kinds = ["tokens", "error", "reloaded", "version"];
        assert_eq!(kinds.iter().filter(|&&kind| reply.contains_key(kind)).count(), 1, "{reply:?}");
        let Ok::<Object, _>(request) = request else { return };
        let (id, field) = (reply["id"].get(), |name: &str| request.get(name).map_or("null", |value| value.get()));
        if reply.contains_key("error") {
            assert!(serde_json::from_slice::<Plain>(line).is_err(), "a sound request was refused");
            assert!(matches!(reply["code"].get(), "\"bad_request\"" | "\"unknown_model\""), "{reply:?}");
            return assert!(id == field("id") || id == "null");
        }
        assert_eq!(id, field("id"));
        if let Some(tokens) = reply.get("tokens") {
            let tokens: Vec<JsonToken> = serde_json::from_str(tokens.get()).unwrap();
            let text: String = serde_json::from_str(field("text")).unwrap();
            let unit: Option<Offsets> = serde_json::from_str(field("offsets")).unwrap();
            check_json_tokens(&tokens, &text, unit.unwrap_or_default());
        }
    });
}

thread_local! {
    /// Each is kept from input to input, as a daemon outlives its clients.
    static DAEMONS: RefCell<HashMap<(usize, usize, usize), Loopback>> = RefCell::default();
}

/// Calls `check` with each request that is not too large, its reply, and the default model.
fn converse(protocol: Protocol, data: &[u8], check: impl Fn(&[u8], &str, &Renderer)) {
    let (mut choices, sent) = Choices::split(data);
    // The smaller budget holds any request, but has replies made in many runs.
    let (request, buffered) = (choices.pick(&[8 << 10, 48]), choices.pick(&[128 << 20, 64 << 10]));
    let format = choices.pick(&[Format::Slash, Format::Words, Format::Jsonl]);
    let step = choices.pick(&[usize::MAX, 1000, 600, 100, 50, 7, 2, 1]).max(sent.len() / 64);
    let (replies, renderer) = DAEMONS.with_borrow_mut(|daemons| {
        let daemon = daemons.entry((request, buffered, format as usize)).or_insert_with(|| {
            let source = |name: &str| ModelSource { name: name.into(), builder: Tagger::builder().model(name) };
            let models = Models::load(vec![source("pku"), source("ud")], format, Offsets::Chars).unwrap();
            let limits = Limits { connections: 4, request, buffered, idle: None, drain: Duration::ZERO, threads: 1 };
            Loopback::new(models, limits)
        });
        (daemon.exchange(protocol, sent.chunks(step)), daemon.default_model())
    });

    let replies = String::from_utf8(replies).unwrap();
    let requests = || lines(sent.strip_prefix(UTF8_MARK).unwrap_or(sent));
    assert!(replies.is_empty() || replies.ends_with('\n'));
    assert_eq!(replies.matches('\n').count(), requests().count());
    for (line, reply) in requests().zip(replies.split_inclusive('\n')) {
        let is_refused =
            ["\terror too_large ", r#"{"id":null,"code":"too_large","#].iter().any(|s| reply.starts_with(s));
        assert_eq!(is_refused, line.strip_suffix(b"\r").unwrap_or(line).len() > request, "{reply}");
        if !is_refused {
            check(line, reply, &renderer);
        }
    }
}
