//! The daemon serves a model of any engine.

use crate::harness::Daemon;
use crate::support::{CORPUS, Folder, json, untagged};

#[test]
fn one_daemon_answers_with_each_engine_as_tag_does() {
    let folder = Folder::new();
    let engines = ["cascade", "stacked", "crf-svm"];
    for engine in engines {
        folder.write("c", CORPUS.repeat(3)).run(&format!("train c -o {engine}.hbm --engine {engine}"), "").ok();
    }
    let daemon = Daemon::start_in(folder, &engines.map(|engine| format!("-m {engine}={engine}.hbm")).join(" "));
    assert_eq!(daemon.lines().exchange(untagged(CORPUS, "")), CORPUS);
    let text = "他们的朋友明天去上海看新书。";
    let mut client = daemon.json();
    for engine in engines {
        let expected = json(&daemon.folder.run(&format!("tag -m {engine}.hbm -f jsonl"), text).ok());
        let reply = client.request(&format!(r#"{{"text":"{text}","model":"{engine}"}}"#));
        assert!(reply["tokens"].is_array() && reply["tokens"] == expected["tokens"], "{engine}: {reply}");
    }
}
