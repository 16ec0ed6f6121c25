//! Whatever an HTTP client sends, and however it is cut, the replies are well formed and the same.

use std::sync::Arc;

use super::daemons::{Daemon, Settings, with_daemon, write_len};
use super::http_messages::{Reply, post, post_in_chunks};
use super::support::Choices;
use crate::daemon::{BearerToken, HttpProtocol, JsonProtocol};
use crate::format::{Format, Offsets};
use crate::io::UTF8_MARK;
use crate::stream::lines;

const TOKEN: &str = "s3cret";
const MAX_BODY: usize = 8 << 10;

/// After the options comes all that a client sends, or else a line for the body of each of its requests.
pub fn http_protocol(data: &[u8]) {
    let (mut choices, sent) = Choices::split(data);
    let chunk_len = choices.pick(&[None, Some(0), Some(7)]);
    let has_token = choices.flag();
    // The smaller budget holds any request, but has replies made in many runs.
    let max_buffered = choices.pick(&[128 << 20, 128 << 10]);
    let write_len = write_len(&mut choices, sent);
    let client = Client { has_token, write_len };
    with_daemon(Settings { max_request: MAX_BODY, max_buffered, format: Format::Slash }, |daemon| match chunk_len {
        None => client.check_raw(daemon, sent),
        Some(chunk_len) => client.check_bodies(daemon, sent, chunk_len),
    });
}

#[derive(Clone, Copy)]
struct Client {
    /// Whether the daemon wants one.
    has_token: bool,
    write_len: usize,
}

impl Client {
    fn check_raw(self, daemon: &mut Daemon, sent: &[u8]) {
        let whole = Self { write_len: usize::MAX, ..self }.exchange(daemon, sent);
        let cut = self.exchange(daemon, sent);
        assert_eq!(whole.len(), cut.len());
        for (whole, cut) in whole.iter().zip(&cut) {
            // Of two faults in a request, either may be met first.
            let are_refusals = [whole, cut].iter().all(|reply| reply.status >= 400 && reply.closes());
            let is_status = has(&whole.body, "uptime_seconds");
            assert!(are_refusals || (whole.status == cut.status && (is_status || whole.body == cut.body)));
            if self.has_token && !has(sent, TOKEN) && whole.status == 200 {
                let is_page = whole.header("content-security-policy").is_some();
                assert!(is_page || whole.header("content-length") == Some("15"), "only /healthz is that short");
            }
        }
    }

    /// With a `chunk_len` of 0, the bodies have a length.
    fn check_bodies(self, daemon: &mut Daemon, sent: &[u8], chunk_len: usize) {
        // The socket takes commands, and drops only its first byte-order mark.
        let is_alike = |line: &&[u8]| !has(line, "\\u006") && !has(line, "command") && !line.starts_with(UTF8_MARK);
        let bodies = Vec::from_iter(lines(sent).filter(is_alike).filter(|line| line.len() <= MAX_BODY));
        let headers = format!("Authorization: Bearer {TOKEN}\r\n");
        let request =
            |body| if chunk_len == 0 { post(&headers, body) } else { post_in_chunks(&headers, body, chunk_len) };
        let replies = self.exchange(daemon, &Vec::from_iter(bodies.iter().flat_map(request)));
        let socket = Arc::new(JsonProtocol::new(Offsets::Chars));
        let expected = daemon.loopback.exchange(socket, bodies.iter().flat_map(|&body| [body, b"\n"]));
        assert_eq!(replies.len(), bodies.len());
        for (reply, expected) in replies.iter().zip(expected.split_inclusive(|&byte| byte == b'\n')) {
            assert!(reply.body == expected || (reply.status == 400 && has(expected, "expected either text")));
        }
    }

    /// The final replies, each of which must be well formed.
    fn exchange(self, daemon: &mut Daemon, sent: &[u8]) -> Vec<Reply> {
        let token = self.has_token.then(|| BearerToken::parse("token", TOKEN).unwrap());
        let protocol = Arc::new(HttpProtocol::new(Offsets::Chars, token, MAX_BODY));
        let received = daemon.loopback.exchange(protocol, sent.chunks(self.write_len));
        let mut rest = &received[..];
        let mut replies = Vec::new();
        while !rest.is_empty() {
            let mut reply = Reply::read_head(&mut rest).unwrap();
            if reply.status == 100 {
                continue;
            }
            if rest.is_empty() || rest.starts_with(b"HTTP/1.1 ") {
                assert!(has(sent, "HEAD "), "a reply has no body");
            } else {
                reply.read_body(&mut rest).unwrap();
                check_body(&reply);
            }
            assert!(reply.status < 500 && (rest.is_empty() || !reply.closes()), "{}", reply.head);
            replies.push(reply);
        }
        replies
    }
}

fn check_body(reply: &Reply) {
    type Object<'a> = std::collections::HashMap<String, &'a serde_json::value::RawValue>;
    if reply.status != 200 || reply.header("content-type") == Some("application/json") {
        let object: Object = serde_json::from_slice(&reply.body).unwrap();
        assert_eq!(object.contains_key("error"), reply.status != 200);
    }
}

fn has(bytes: &[u8], part: &str) -> bool {
    memchr::memmem::find(bytes, part.as_bytes()).is_some()
}
