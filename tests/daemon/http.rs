//! HTTP: its framing, its routes, its errors and its token.

use std::io::Write;

use serde_json::json;

use crate::harness::Daemon;
use crate::http_messages::{Reply, post, post_in_chunks};
use crate::support::{Folder, many_lines};

pub const BEIJING: &str = r#"{"id":7,"text":"北京"}"#;
pub const TAGGED: &str = "{\"id\":7,\"tokens\":[{\"word\":\"北京\",\"tag\":\"ns\",\"start\":0,\"end\":2}]}\n";

#[test]
fn replies_are_the_json_sockets_on_one_connection() {
    let daemon = Daemon::start("--http 0 -m pku -m ud -j 2");
    assert!(daemon.http_address().ip().is_loopback() && !daemon.log().contains("warning"));
    let (mut http, mut socket) = (daemon.http(), daemon.json());
    let text = many_lines(3000);
    let mut requests = Vec::from_iter(text.lines().take(50).map(|line| json!({"text": line, "confidence": true})));
    requests.extend([
        json!({"id": {"a": ["<script>"]}, "text": text, "model": "ud"}),
        json!({"texts": Vec::from_iter(text.lines()), "terms": true}),
        json!({"text": "王建国来了。好", "nbest": 3, "sentences": true, "words": ["来了"], "join_names": true}),
        json!({"text": text, "keep": ["o"]}),
    ]);
    let mut chunked = 0;
    for request in requests.iter().map(ToString::to_string) {
        let reply = http.post(&request);
        assert!(reply.status == 200 && reply.text() == socket.ask(&request) + "\n");
        chunked += usize::from(reply.header("transfer-encoding").is_some());
    }
    assert_eq!(chunked, 2);
}

#[test]
fn a_request_may_be_spelled_and_cut_in_any_way() {
    let daemon = Daemon::start("--http 0");
    let pretty = "\u{feff}{\r\n  \"id\": 7,\r\n  \"text\": \"\\u5317京\"\r\n}\r\n";
    let len = BEIJING.len();
    let requests = [
        post("", BEIJING),
        post("Expect: 100-continue\r\n", pretty),
        post_in_chunks("content-type: Application/JSON; charset=\"UTF-8\"\r\n", BEIJING, 4),
        format!("\r\nPOST http://localhost/v1/tag?a=b HTTP/1.1\ncontent-length:{len}\n\n{BEIJING}\r\n").into(),
        format!(
            "POST /v1/tag HTTP/1.1\r\nTransfer-Encoding: Chunked\r\n\r\n{len:x};a=b\r\n{BEIJING}\r\n0\r\nA: b\r\n\r\n"
        )
        .into(),
    ];
    let mut client = daemon.http();
    for write_len in [usize::MAX, 1] {
        requests.concat().chunks(write_len).for_each(|bytes| client.send(bytes));
        let replies = std::iter::repeat_with(|| client.reply()).filter(|reply| reply.status != 100);
        assert!(replies.take(requests.len()).all(|reply| reply.text() == TAGGED));
    }
}

#[test]
fn a_client_that_waits_is_told_whether_to_send_its_body() {
    let daemon = Daemon::start("--http 0 --max-request 100");
    let head = |len: usize| format!("POST /v1/tag HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: {len}\r\n\r\n");
    let mut client = daemon.http();
    assert_eq!(client.ask(head(BEIJING.len())).status, 100);
    assert_eq!(client.ask(BEIJING).text(), TAGGED);
    client.ask(head(101)).is_error(413, "too_large");
    assert!(client.is_closed());
}

#[test]
fn a_connection_ends_when_its_client_says_so() {
    let daemon = Daemon::start("--http 0");
    let long = json!({"text": many_lines(2000)}).to_string();
    let expected = daemon.json().ask(&long) + "\n";
    let old = format!("POST /v1/tag HTTP/1.0\r\nContent-Length: {}\r\n\r\n{long}", long.len());
    for request in [post("Connection: TE, Close\r\n", &long), old.into()] {
        let mut client = daemon.http();
        let reply = client.ask([request, post("", BEIJING)].concat());
        assert!(reply.closes() && reply.text() == expected && client.is_closed());
    }
}

#[test]
fn an_error_in_the_json_or_the_path_keeps_the_connection() {
    let daemon = Daemon::start("--http 0");
    let mut client = daemon.http();
    client.post("").is_error(400, "bad_request");
    client.post(b"{\"text\":\"\xff\"}").is_error(400, "bad_request");
    client.post(r#"{"command":"reload"}"#).is_error(400, "bad_request");
    client.post(json!({"text": "长".repeat(22_000), "nbest": 2}).to_string()).is_error(413, "too_large");
    let reply = client.post(r#"{"id":3,"text":"","model":"/etc/passwd"}"#);
    reply.is_error(400, "unknown_model");
    assert_eq!(reply.json()["id"], 3);
    for path in ["/v1/reload", "/../log", "/page.js/", "*"] {
        client.get(path).is_error(404, "not_found");
    }
    for (request, allowed) in [("GET /v1/tag", "POST"), ("OPTIONS /v1/tag", "POST"), ("POST /healthz", "GET, HEAD")] {
        let reply = client.ask(format!("{request} HTTP/1.1\r\nOrigin: http://example.com\r\n\r\n"));
        reply.is_error(405, "method_not_allowed");
        assert_eq!(reply.header("allow"), Some(allowed));
    }
    let reply = client.ask(post("Origin: http://example.com\r\n", BEIJING));
    assert!(reply.text() == TAGGED && !reply.head.to_lowercase().contains("access-control"));
    let status = daemon.status();
    assert!(status["reloads"] == 0 && status["errors"]["not_found"] == 4, "{status}");
}

#[test]
fn an_error_in_the_framing_is_told_and_ends_the_connection() {
    let daemon = Daemon::start("--http 0 --max-request 1K");
    let with = |rest: &str| format!("POST /v1/tag HTTP/1.1\r\n{rest}").into_bytes();
    let chunks = |rest: &str| with(&format!("Transfer-Encoding: chunked\r\n\r\n{rest}"));
    // More than the kernel holds, so the client is still sending when it is refused.
    let huge = vec![b' '; 30 << 20];
    for (request, status, code) in [
        (b"\x16\x03\x01\x02".into(), 400, "bad_request"),
        (format!("{BEIJING}\n").into(), 400, "bad_request"),
        (with("Content-Length: +2\r\n\r\n{}"), 400, "bad_request"),
        (with("Content-Length : 2\r\n\r\n{}"), 400, "bad_request"),
        (post("Content-Length: 1\r\n", BEIJING), 400, "bad_request"),
        (post("Transfer-Encoding: chunked\r\n", "0\r\n\r\n"), 400, "bad_request"),
        (with("Transfer-Encoding: gzip, chunked\r\n\r\n"), 400, "bad_request"),
        (chunks("\r\n\r\n"), 400, "bad_request"),
        (chunks("2\n{}\n0\n\n"), 400, "bad_request"),
        (chunks("1\r\n{}\r\n"), 400, "bad_request"),
        (chunks(&format!("0\r\n{}", "A: b\r\n".repeat(1000))), 400, "bad_request"),
        (chunks("ffffffffffffffff\r\n"), 413, "too_large"),
        (with("Content-Length: 99999999999999999999999\r\n\r\n"), 413, "too_large"),
        (post("", &huge), 413, "too_large"),
        (post_in_chunks("", &huge, 1000), 413, "too_large"),
        (post_in_chunks("Content-Type: text/plain\r\n", BEIJING, 9), 415, "unsupported_media_type"),
        (post_in_chunks("Content-Type: application/json;charset=gbk\r\n", "{}", 9), 415, "unsupported_media_type"),
        (post("Content-Encoding: gzip\r\n", BEIJING), 415, "unsupported_media_type"),
        (post(&"A: b\r\n".repeat(100), BEIJING), 431, "headers_too_large"),
        (with(&"A".repeat(17_000)), 431, "headers_too_large"),
    ] {
        let mut client = daemon.http();
        assert_eq!(client.ask([post("", BEIJING), request].concat()).text(), TAGGED);
        let reply = client.reply();
        reply.is_error(status, code);
        assert!(reply.closes() && client.is_closed());
    }
    let mut client = daemon.http();
    assert_eq!(client.post(format!("{BEIJING}{}", " ".repeat(1024 - BEIJING.len()))).text(), TAGGED);
    client.0.get_ref().write_all(&post("", BEIJING)[..90]).unwrap();
    client.0.get_ref().shutdown(std::net::Shutdown::Write).unwrap();
    client.reply().is_error(400, "bad_request");
}

#[test]
fn the_other_routes_answer_get_and_head() {
    let daemon = Daemon::start("--http 0 -m ud -m mine=pku");
    let mut client = daemon.http();
    assert_eq!(client.get("/healthz").json(), json!({"ready": true}));
    let status = client.get("/v1/status").json();
    assert!(status["lines"] == 1 && status["models"] == daemon.status()["models"], "{status}");
    let metrics = client.get("/metrics");
    assert!(metrics.header("content-type").unwrap().starts_with("text/plain; version=0.0.4"));
    assert!(metrics.text().contains("\nhanbeam_lines_total 3\n"), "{}", metrics.text());
    let mine = &client.get("/v1/models").json()["models"][1];
    assert!(mine["name"] == "mine" && mine["tags"].as_array().unwrap().iter().any(|tag| tag["upos"] == "PROPN"));
    let description = client.get("/openapi.json").json();
    assert_eq!(
        description["components"]["schemas"]["Request"]["properties"]["model"]["enum"],
        json!(["ud", "mine", null])
    );
    for path in ["/", "/page.js", "/page.css", "/openapi.json", "/none"] {
        client.send(format!("HEAD {path} HTTP/1.1\r\n\r\n"));
        let head = Reply::read_head(&mut client.0).unwrap();
        let whole = client.get(path);
        assert_eq!((head.status, head.header("content-length")), (whole.status, Some(&*whole.body.len().to_string())));
    }
    assert!(client.get("/").header("content-security-policy").unwrap().starts_with("default-src 'none'"));
}

#[test]
fn a_token_guards_all_but_the_health_check_and_the_page() {
    let folder = Folder::new();
    folder.write("token", "\u{feff}\r\n s3cret-Token= \r\n\r\n");
    let mut command = folder.command("serve --http 0 --http-token-file token");
    command.env("RUST_LOG", "trace");
    let daemon = Daemon::spawn(folder, command);
    let mut client = daemon.http();
    for path in ["/healthz", "/", "/page.js", "/page.css"] {
        assert_eq!(client.get(path).status, 200);
    }
    for path in ["/v1/status", "/v1/models", "/v1/tag", "/metrics", "/openapi.json", "/none", "/healthz/../metrics"] {
        let reply = client.get(path);
        reply.is_error(401, "unauthorized");
        assert_eq!(reply.header("www-authenticate"), Some("Bearer"));
    }
    for wrong in ["", "Bearer", "Bearer s3cret", "Bearer s3cret-token=", "Bearer s3cret-Token==", "Basic s3cret-Token="]
    {
        daemon.http().ask(post(&format!("Authorization: {wrong}\r\n"), BEIJING)).is_error(401, "unauthorized");
    }
    assert_eq!(client.ask(post("authorization: bearer  s3cret-Token=\r\n", BEIJING)).text(), TAGGED);
    assert!(!daemon.log().contains("s3cret"));
}

#[test]
fn a_bad_token_file_or_address_stops_the_start() {
    let folder = Folder::new();
    folder
        .write("empty", " \n")
        .write("two", "s3cret\n\nother\n")
        .write("spaced", "Bearer s3cret")
        .write("good", "s3cret");
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    for (flags, message) in [
        ("--http 0 --http-token-file empty", "empty: the file has no token"),
        ("--http 0 --http-token-file two", "two:3: the file must hold only the token"),
        ("--http 0 --http-token-file spaced", "spaced:1: a token is"),
        ("--http 0 --http-token-file none", "none: No such file"),
        ("--socket s --http-token-file good", "pass --http too"),
        ("--http 65536", "expected a port"),
        (&format!("--http {}", taken.local_addr().unwrap()), "Address already in use"),
    ] {
        let run = folder.run(&format!("serve {flags}"), "");
        assert!(run.err.contains(message) && !run.err.contains("s3cret") && !run.err.contains("ready,"), "{}", run.err);
    }
}

#[test]
fn an_address_beyond_loopback_without_a_token_gets_a_warning() {
    let folder = Folder::new();
    folder.write("token", "s3cret");
    // The missing model stops it before it listens there.
    let log = |flags: &str| folder.run(&format!("serve -m none.hbm --http {flags}"), "").err;
    assert!(log("0.0.0.0:8080").contains("warning: anyone who can reach 0.0.0.0:8080 can use the daemon"));
    for flags in ["0.0.0.0:8080 --http-token-file token", "8080", "localhost:8080", "[::1]:8080"] {
        assert!(!log(flags).contains("warning") && log(flags).contains("none.hbm"), "{}", log(flags));
    }
}
