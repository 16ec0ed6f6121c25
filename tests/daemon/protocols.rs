//! Order, pipelining, the JSON requests, several models, and `client`.

use std::io::{Read, Write};
use std::os::unix::net::UnixListener;

use serde_json::json;

use crate::harness::Daemon;
use crate::support::{CORPUS, Folder, finish, hanbeam, json, many_lines};

#[test]
fn replies_match_tag_byte_for_byte_up_to_a_last_line_with_no_newline() {
    // The long line's reply takes several runs in every format.
    let long = "很长的一行，a b。".repeat(40_000) + &" ".repeat(9000);
    let text = format!("\u{feff}{}{long}\r\n\u{feff}北京\r\n", many_lines(4000));
    let input = [text.as_bytes(), b"bad \xff byte\n", "最后一行".as_bytes()].concat();
    for format in ["slash", "words", "jsonl --offsets utf16"] {
        let daemon = Daemon::start(&format!("-j 3 -f {format}"));
        assert!(daemon.lines().exchange(&input) == hanbeam(&format!("tag -f {format}"), &input).ok(), "{format}");
    }
}

#[test]
fn a_client_may_wait_for_each_reply_or_send_a_byte_at_a_time() {
    let daemon = Daemon::start("");
    let mut client = daemon.lines();
    assert_eq!([client.ask("我爱北京"), client.ask("")], ["我/r 爱/v 北京/ns", ""]);
    for byte in "北京\r\n".bytes() {
        client.send([byte]);
    }
    assert_eq!(client.reply(), "北京/ns");
}

#[test]
fn concurrent_connections_each_keep_their_order() {
    let daemon = Daemon::start("-f words");
    let text = many_lines(2000);
    std::thread::scope(|scope| {
        for number in 0..12 {
            let client = daemon.lines();
            let text = text.replace('\n', &format!(" c{number}\n"));
            scope.spawn(move || assert!(client.exchange(&text).replace(' ', "") == text.replace(' ', "")));
        }
    });
}

#[test]
fn json_requests_get_their_id_and_tokens() {
    let daemon = Daemon::start("");
    let mut client = daemon.json();
    let tokens = r#""tokens":[{"word":"北京","tag":"ns","start":1,"end":3}]}"#;
    assert_eq!(client.ask(r#"{"text":"\n北京","id":1.50,"later":true}"#), format!(r#"{{"id":1.50,{tokens}"#));
    assert_eq!(client.ask(r#"{"text":""}"#), r#"{"id":null,"tokens":[]}"#);
    assert_eq!(client.request(r#"{"text":" 北京","offsets":"bytes"}"#)["tokens"][0]["end"], 7);

    let text = many_lines(3000).replace('\n', " ");
    let reply = client.request(&json!({"id": ["x"], "text": text}).to_string());
    assert!(reply["id"] == json!(["x"]) && reply["tokens"] == json(&hanbeam("tag -f jsonl", &text).ok())["tokens"]);
}

#[test]
fn a_bad_json_request_gets_an_error_and_the_connection_lives_on() {
    let daemon = Daemon::start("");
    let mut client = daemon.json();
    for request in ["", "北京", "[1,\"a\"]", "{\"id\":3", "{} {}", "{}"] {
        let reply = client.request(request);
        assert_eq!(reply["id"], json!(null), "{request}");
        assert_eq!(reply["code"], "bad_request", "{request}");
    }
    for rest in [
        r#""text":5"#,
        r#""text":"\ud800""#,
        r#""command":"halt""#,
        r#""text":"","command":"status""#,
        r#""text":"","offsets":"x""#,
    ] {
        let reply = client.request(&format!(r#"{{"id":3,{rest}}}"#));
        assert!(reply["id"] == 3 && reply["code"] == "bad_request" && reply["error"].is_string(), "{reply}");
    }
    assert_eq!(client.request(r#"{"text":"北京"}"#)["tokens"][0]["tag"], "ns");
}

#[test]
fn a_request_chooses_a_model_by_name_and_never_by_path() {
    let folder = Folder::new();
    folder.write("c", CORPUS.replace("/ns", "/place")).run("train c -o toy.hbm", "").ok();
    let daemon = Daemon::start_in(folder, "-m ud -m news=pku -m toy.hbm");
    let ask = |model| daemon.json().request(&json!({"text": "我爱北京。", "model": model}).to_string());
    let tags = [None, Some("news"), Some("toy")].map(|model| ask(model)["tokens"][2]["tag"].clone());
    assert_eq!(tags, ["PROPN", "ns", "place"]);
    assert_eq!(daemon.lines().ask("北京"), "北京/PROPN");
    assert!(["pku", "toy.hbm"].iter().all(|&name| ask(Some(name))["code"] == "unknown_model"));
}

#[test]
fn wrong_usage_of_serve() {
    for flags in [
        "",
        "--socket s -f conllu",
        "--socket s --json-socket s",
        "--socket s -m pku -m pku",
        "--socket s --max-request lots",
        "--socket s --socket-mode 999",
    ] {
        hanbeam(&format!("serve {flags}"), "").fails(2, "error");
    }
}

#[test]
fn client_streams_both_ways_and_matches_tag() {
    let daemon = Daemon::start("");
    daemon.folder.write("a", "\u{feff}\u{feff}没有换行").write("big", many_lines(40_000));
    let run = |command: &str| daemon.folder.run(&format!("{command} a big -"), "北京").ok();
    assert!(run("client --socket lines.sock") == run("tag"));
    let gbk = daemon.folder.run("client --socket lines.sock --encoding gbk", b"\xce\xd2\r\n\x81");
    assert_eq!(gbk.err, "hanbeam: warning: <stdin>:2: invalid GB18030 was replaced by U+FFFD\n");
    assert_eq!(gbk.ok(), daemon.folder.run("tag", "我\n\u{fffd}").ok());
    daemon.folder.run("client --socket lines.sock a missing", "").fails(1, "missing: ");
    daemon.folder.run("client --socket json.sock a", "").fails(1, "this is the daemon's --json-socket");
    daemon.folder.run("client --socket nowhere.sock", "").fails(1, "is the daemon running?");
}

#[test]
fn client_fails_on_missing_replies_and_on_errors() {
    let folder = Folder::new();
    let listener = UnixListener::bind(folder.path("mock")).unwrap();
    for (replies, message) in [("a\nhalf", "after 1 replies to 2 lines"), ("a\n\terror busy full\n", "1 errors")] {
        let client = folder.write("in", "a\nb\n").command("client --socket mock in").spawn().unwrap();
        let (mut stream, _) = listener.accept().unwrap();
        stream.read_to_end(&mut Vec::new()).unwrap();
        stream.write_all(replies.as_bytes()).unwrap();
        drop(stream);
        finish(client, "").fails(1, message);
    }
}

#[test]
fn the_json_socket_gives_the_analyses_and_the_confidence_that_tag_gives() {
    let folder = Folder::new();
    folder.write("c", CORPUS).run("train c -o paper --features paper --epochs 1", "").ok();
    let daemon = Daemon::start_in(folder, "-m pku -m paper");
    let mut client = daemon.json();
    // The last is answered in many runs.
    for text in ["", "他从马上下来", &"我们明天去北京看长城。".repeat(600)] {
        let mut expected = json(&hanbeam("tag --nbest 20 --confidence --offsets utf16", format!("{text}\n")).ok());
        expected["id"] = 1.into();
        let request = serde_json::json!({ "id": 1, "text": text, "nbest": 20, "confidence": true, "offsets": "utf16" });
        assert!(client.request(&request.to_string()) == expected, "{text}");
    }
    let long = format!(r#"{{"text":"{}","nbest":2}}"#, "好".repeat(22_000));
    for (request, code) in [
        (r#"{"text":"好","nbest":101}"#, "bad_request"),
        (r#"{"text":"好","nbest":-1}"#, "bad_request"),
        (r#"{"text":"好","confidence":true,"model":"paper"}"#, "bad_request"),
        (&long, "too_large"),
    ] {
        assert_eq!(client.request(request)["code"], code);
    }
}

#[test]
fn a_json_request_can_ask_for_terms_keywords_and_filters() {
    let daemon = Daemon::start("");
    let mut client = daemon.json();
    let folder = Folder::new();
    folder.write("s", "我們");
    // The long reply is written in several runs.
    for text in ["我们在北京大学研究神经网络。".into(), many_lines(3000).replace('\n', " ")] {
        let request = json!({"text": text, "terms": true, "keywords": 3, "method": "textrank", "drop": ["u", "PUNCT"], "stopwords": ["我們"]});
        let reply = client.request(&request.to_string());
        let run =
            |command: &str| json(&folder.run(&format!("{command} -f jsonl --drop u,PUNCT --stopwords s"), &text).ok());
        let tagged = run("tag --terms");
        assert!(reply["tokens"] == tagged["tokens"] && reply["terms"] == tagged["terms"]);
        assert_eq!(reply["keywords"], run("keywords --top 3 --method textrank")["keywords"]);
    }
    assert_eq!(client.request(r#"{"text":"我的北京","keep":["ns"]}"#)["tokens"][0]["word"], "北京");
    assert_eq!(client.request(r#"{"text":"我的北京","drop":[]}"#)["tokens"][0]["word"], "我");
    for rest in
        [r#""keep":["verbs"]"#, r#""drop":"u""#, r#""terms":1"#, r#""keywords":1001"#, r#""keep":["n"],"nbest":2"#]
    {
        assert_eq!(client.request(&format!(r#"{{"text":"",{rest}}}"#))["code"], "bad_request", "{rest}");
    }
    assert_eq!(client.request(&json!({"text": "", "stopwords": vec!["的"; 5001]}).to_string())["code"], "too_large");
}
