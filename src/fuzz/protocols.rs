//! Each request on a socket gets one line in reply, in order, however its bytes arrive.

use std::collections::HashMap;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::daemons::{Settings, with_daemon, write_len};
use super::support::{Choices, JsonToken, check_json_tokens, unspaced};
use crate::daemon::{JsonProtocol, LineProtocol, Protocol};
use crate::format::{Format, Offsets};
use crate::io::UTF8_MARK;
use crate::stream::{Pipeline, decode, lines};
use crate::tagger::Buffers;

/// How the error starts, in each protocol.
const TOO_LARGE: [&str; 2] = ["\terror too_large ", r#"{"id":null,"code":"too_large","#];

/// After the options comes all that a client sends to the lines socket.
pub fn line_protocol(data: &[u8]) {
    converse(data, |format| Arc::new(LineProtocol::new(format)), check_line_reply);
}

/// After the options comes all that a client sends to the JSON socket.
pub fn json_protocol(data: &[u8]) {
    converse(
        data,
        |_| Arc::new(JsonProtocol::new(Offsets::Chars)),
        |request, reply, _| check_json_reply(request, reply),
    );
}

fn check_line_reply(request: &[u8], reply: &str, model: &Pipeline) {
    let text = decode(request);
    let mut expected = Vec::new();
    model.write_line(&text, 1, &mut Buffers::default(), &mut expected);
    assert_eq!(reply, String::from_utf8(expected).unwrap(), "the reply is not what `tag` gives");
    assert!(reply == "\n" || !reply.starts_with(char::is_whitespace), "the reply looks like an error");
    if model.layout().format == Format::Words {
        assert_eq!(unspaced(reply), unspaced(&text));
    }
}

fn check_json_reply(line: &[u8], reply: &str) {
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

    let reply: Object = serde_json::from_str(reply).unwrap();
    let kinds = ["tokens", "results", "error", "reloaded", "version"];
    assert_eq!(kinds.iter().filter(|&&kind| reply.contains_key(kind)).count(), 1, "{reply:?}");
    let Ok(request) = serde_json::from_slice::<Object>(line) else { return };
    let field = |name: &str| request.get(name).map_or("null", |value| value.get());
    let id = reply["id"].get();
    if reply.contains_key("error") {
        assert!(serde_json::from_slice::<Plain>(line).is_err(), "a sound request was refused");
        assert!(matches!(reply["code"].get(), "\"bad_request\"" | "\"unknown_model\""), "{reply:?}");
        assert!(id == field("id") || id == "null");
        return;
    }
    assert_eq!(id, field("id"));
    // A filter leaves words out, and an entry may hold spaces.
    if ["keep", "drop", "stopwords", "words"].iter().any(|name| field(name) != "null") {
        return;
    }
    let check_result = |result: &Object, text: &str| {
        let tokens = result["tokens"].get();
        let tokens: Vec<JsonToken> = if field("sentences") == "true" {
            serde_json::from_str::<Vec<Vec<_>>>(tokens).unwrap().into_iter().flatten().collect()
        } else {
            serde_json::from_str(tokens).unwrap()
        };
        let unit: Option<Offsets> = serde_json::from_str(field("offsets")).unwrap();
        check_json_tokens(&tokens, text, unit.unwrap_or_default());
    };
    if reply.contains_key("tokens") {
        check_result(&reply, &serde_json::from_str::<String>(field("text")).unwrap());
    } else if let Some(results) = reply.get("results") {
        let results: Vec<Object> = serde_json::from_str(results.get()).unwrap();
        let texts: Vec<String> = serde_json::from_str(field("texts")).unwrap();
        assert_eq!(results.len(), texts.len());
        results.iter().zip(&texts).for_each(|(result, text)| check_result(result, text));
    }
}

/// Calls `check` with each request that is not too large, its reply, and the default model.
fn converse(data: &[u8], protocol: fn(Format) -> Arc<dyn Protocol>, check: fn(&[u8], &str, &Pipeline)) {
    let (mut choices, sent) = Choices::split(data);
    let settings = Settings {
        max_request: choices.pick(&[8 << 10, 48]),
        // The smaller budget holds any request, but has replies made in many runs.
        max_buffered: choices.pick(&[128 << 20, 64 << 10]),
        format: choices.pick(&[Format::Slash, Format::Words, Format::Jsonl]),
    };
    let write_len = write_len(&mut choices, sent);
    let requests: Vec<_> = lines(sent.strip_prefix(UTF8_MARK).unwrap_or(sent)).collect();

    with_daemon(settings, |daemon| {
        let replies = daemon.loopback.exchange(protocol(settings.format), sent.chunks(write_len));
        let replies = String::from_utf8(replies).unwrap();
        assert!(replies.is_empty() || replies.ends_with('\n'));
        assert_eq!(replies.matches('\n').count(), requests.len());
        for (line, reply) in requests.into_iter().zip(replies.split_inclusive('\n')) {
            let is_refused = TOO_LARGE.iter().any(|start| reply.starts_with(start));
            let is_too_large = line.strip_suffix(b"\r").unwrap_or(line).len() > settings.max_request;
            assert_eq!(is_refused, is_too_large, "{reply}");
            if !is_refused {
                check(line, reply, &daemon.default_model);
            }
        }
    });
}
