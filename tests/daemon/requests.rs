//! What a JSON request can ask for beyond one text: a batch, sentences, names and words of its own.

use serde_json::{Value, json};

use crate::harness::{Client, Daemon};
use crate::support::{Folder, hanbeam, many_lines};

fn ask(client: &mut Client, request: &Value, more: Value) -> Value {
    let mut request = request.clone();
    request.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    let mut reply = client.request(&request.to_string());
    reply.as_object_mut().unwrap().remove("id");
    reply
}

fn spelled(reply: &Value) -> String {
    let spell = |token: &Value| format!("{}/{}", token["word"].as_str().unwrap(), token["tag"].as_str().unwrap());
    Vec::from_iter(reply["tokens"].as_array().unwrap().iter().map(spell)).join(" ")
}

#[test]
fn a_batch_gives_what_its_texts_give_alone() {
    let mut texts = Vec::from_iter(many_lines(600).lines().map(String::from));
    texts.insert(100, "王建国说：\"𠮷好。\"\n月光酒".repeat(600));
    assert!(texts.concat().len() > 50_000, "several workers should share it");
    // With little memory a batch is written by one worker, in short runs.
    for flags in ["-j 3", "-j 3 --max-buffered 400K --max-connections 2"] {
        let daemon = Daemon::start(flags);
        let mut client = daemon.json();
        for options in [
            json!({}),
            json!({"offsets": "utf16", "terms": true, "keywords": 2, "drop": ["w"], "stopwords": ["的"]}),
            json!({"sentences": true, "nbest": 2, "join_names": true, "words": [["月光酒", "drink"]]}),
        ] {
            let alone = Value::from_iter(texts.iter().map(|text| ask(&mut client, &options, json!({"text": text}))));
            assert!(alone[1]["tokens"].is_array(), "{}", alone[1]);
            assert!(ask(&mut client, &options, json!({"texts": texts})) == json!({"results": alone}), "{options}");
        }
    }
}

#[test]
fn batches_that_are_streamed_come_back_in_order() {
    let daemon = Daemon::start("-j 2");
    let lines = many_lines(400);
    let request = |id: usize| json!({"id": id, "texts": Vec::from_iter(lines.lines().skip(id * id))}).to_string();
    let mut client = daemon.json();
    let expected = String::from_iter((0..21).map(|id| client.ask(&request(id)) + "\n"));
    assert!(daemon.json().exchange(String::from_iter((0..21).map(|id| request(id) + "\n"))) == expected);
    assert_eq!(client.ask(r#"{"id":1,"texts":[]}"#), r#"{"id":1,"results":[]}"#);
    assert_eq!(client.ask(r#"{"texts":["",""]}"#), r#"{"id":null,"results":[{"tokens":[]},{"tokens":[]}]}"#);
}

#[test]
fn sentences_and_names_are_as_in_a_record() {
    let daemon = Daemon::start("");
    let text = "王建国说：“好。走吧！”𠮷野家到了。\n第二行".repeat(300);
    for (options, flags) in [
        (json!({"sentences": true}), "--sentences"),
        (json!({"sentences": true, "terms": true, "offsets": "bytes"}), "--sentences --terms --offsets bytes"),
        (json!({"sentences": true, "nbest": 2.0, "confidence": true}), "--sentences --nbest 2 --confidence"),
        (json!({"join_names": true}), "--join-names"),
    ] {
        let record = hanbeam(&format!("tag --field text {flags}"), json!({"text": text}).to_string()).ok();
        let mut expected = crate::support::json(&record);
        expected.as_object_mut().unwrap().remove("text");
        assert!(ask(&mut daemon.json(), &options, json!({"text": text})) == expected, "{flags}");
    }
}

#[test]
fn words_and_names_hold_for_one_request_on_top_of_the_daemons() {
    let folder = Folder::new();
    folder.write("d", "星河算力谷 3 nt\n");
    let daemon = Daemon::start_in(folder, "--dict d --join-names");
    let mut client = daemon.json();
    let text = json!({"text": "王建国在星河算力谷 爱北京"});
    let mut tagged = |options| spelled(&ask(&mut client, &text, options));
    assert_eq!(tagged(json!({"words": [" ", ["爱北京", "a/b"]]})), "王建国/nr 在/p 星河算力谷/nt 爱北京/a/b");
    assert_eq!(tagged(json!({"words": [["星河算力谷", "ns"]], "keep": ["ns"]})), "星河算力谷/ns 北京/ns");
    assert!(
        tagged(json!({"words": ["爱北京", "星河算力谷"], "join_names": false}))
            .starts_with("王/nr 建国/nr 在/p 星河算力谷/nt 爱北京/")
    );
    assert_eq!(tagged(json!({})), "王建国/nr 在/p 星河算力谷/nt 爱/v 北京/ns");
}

#[test]
fn a_wrong_or_oversized_list_is_named() {
    let daemon = Daemon::start("");
    let mut client = daemon.json();
    for (request, code, message) in [
        (json!({"texts": "北京"}), "bad_request", "texts must be a list of strings"),
        (json!({"texts": ["北京", null]}), "bad_request", "texts must be a list of strings"),
        (json!({"texts": [], "text": ""}), "bad_request", "expected either text, texts or command"),
        (json!({"texts": vec![""; 100_001]}), "too_large", "texts has at most 100000 items"),
        (json!({"texts": ["", "长".repeat(22_000)], "nbest": 1}), "too_large", "with nbest, a text has at most"),
        (json!({"text": "", "nbest": 2.5}), "bad_request", "nbest must be a whole number"),
        (json!({"text": "", "sentences": 1}), "bad_request", "sentences must be true or false"),
        (json!({"text": "", "join_names": "yes"}), "bad_request", "join_names must be true or false"),
        (json!({"text": "", "words": [["a", "n", "x"]]}), "bad_request", "words must be a list of words, or of pairs"),
        (json!({"text": "", "words": ["", "长".repeat(257)]}), "bad_request", "words[1] is over 256 characters"),
        (json!({"text": "", "words": [["月光酒", "a drink"]]}), "bad_request", "the tag of words[0] must have"),
        (json!({"text": "", "words": vec!["月光酒"; 1001]}), "too_large", "words has at most 1000 items"),
        (json!({"text": "", "words": vec!["长".repeat(100); 300]}), "too_large", "at most 65536 bytes"),
        (json!({"text": "", "stopwords": ["长".repeat(22_000)]}), "too_large", "stopwords has at most 65536 bytes"),
    ] {
        let reply = ask(&mut client, &request, json!({}));
        assert!(reply["code"] == code && reply["error"].as_str().unwrap().contains(message), "{reply}");
    }
    let at_the_limits = json!({"texts": vec![""; 100_000], "words": vec!["月光酒"; 1000]});
    assert_eq!(ask(&mut client, &at_the_limits, json!({}))["results"].as_array().unwrap().len(), 100_000);
}
