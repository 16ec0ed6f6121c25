//! `--nbest` and `--confidence`.

use std::collections::HashSet;

use serde_json::Value;

use crate::support::{CORPUS, Folder, hanbeam, json, many_lines, untagged};

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn slashed(tokens: &Value) -> String {
    let token = |token: &Value| format!("{}/{}", token["word"].as_str().unwrap(), token["tag"].as_str().unwrap());
    Vec::from_iter(list(tokens).iter().map(token)).join(" ")
}

/// Checks that `nbest` starts with `tokens`, and that its analyses are distinct, in order, and cover the same text.
#[track_caller]
fn check(line: &str, tokens: &Value, nbest: &Value) {
    let chars = Vec::from_iter(line.chars());
    let analyses = list(nbest);
    assert_eq!((&analyses[0]["tokens"], analyses[0]["score"].as_f64()), (tokens, Some(0.0)));
    assert!(analyses[1..].iter().all(|other| other["score"].as_f64() < Some(0.0)));
    assert!(analyses.is_sorted_by(|a, b| a["score"].as_f64() >= b["score"].as_f64()));
    assert_eq!(HashSet::<String>::from_iter(analyses.iter().map(|one| slashed(&one["tokens"]))).len(), analyses.len());
    let joined = |tokens: &Value| {
        let span = |token: &Value| token["start"].as_u64().unwrap() as usize..token["end"].as_u64().unwrap() as usize;
        assert!(list(tokens).iter().all(|token| token["word"] == String::from_iter(&chars[span(token)])));
        String::from_iter(list(tokens).iter().flat_map(|token| &chars[span(token)]))
    };
    assert!(analyses.iter().all(|one| joined(&one["tokens"]) == joined(tokens)));
}

#[test]
fn the_analyses_are_distinct_and_in_order_and_neither_flag_changes_the_tokens() {
    let text = many_lines(30)
        + "王建国用 iPhone 看http://a.cn/x👍🏽\r\n"
        + &untagged(CORPUS, "").replace('\n', "").repeat(40)
        + "\n";
    for options in ["", "-m ud", "--join-names --beam 16"] {
        let run =
            |flags: &str| Vec::from_iter(hanbeam(&format!("tag {options} {flags}"), &text).ok().lines().map(json));
        let plain = run("-f jsonl");
        let with_nbest = run("--nbest 10");
        let with_both = run("--nbest 3 --confidence -j 3");
        assert_eq!([plain.len(), with_nbest.len(), with_both.len()], [32; 3]);
        for (index, line) in text.lines().enumerate() {
            let plain = &plain[index];
            let with_nbest = &with_nbest[index];
            let mut with_both = with_both[index].clone();
            assert_eq!(with_nbest["tokens"], plain["tokens"]);
            check(line, &plain["tokens"], &with_nbest["nbest"]);
            assert_eq!(list(&with_nbest["nbest"]).len(), if line.is_empty() { 1 } else { 10 }, "{line}");
            for token in with_both["tokens"].as_array_mut().unwrap() {
                let confidence = token.as_object_mut().unwrap().remove("confidence").unwrap().as_f64().unwrap();
                assert!(0.0 < confidence && confidence < 1.0);
            }
            assert_eq!(with_both["tokens"], plain["tokens"]);
            check(line, &plain["tokens"], &with_both["nbest"]);
        }
    }
}

#[test]
fn both_readings_of_an_ambiguous_phrase_are_offered() {
    let nbest = &json(&hanbeam("tag --nbest 20", "他从马上下来\n").ok())["nbest"];
    let analyses = Vec::from_iter(list(nbest).iter().map(|one| slashed(&one["tokens"])));
    assert!(analyses.iter().any(|one| one.contains(" 马上/")) && analyses.iter().any(|one| one.contains(" 马/")));
}

#[test]
fn every_analysis_obeys_the_dictionaries_and_the_given_cuts() {
    let folder = Folder::new();
    folder.write("d", "星河算力 5 ORG\n研究 5 vn\n天气 0\n");
    let result = json(&folder.run("tag --dict d --nbest 100 --confidence", "他在星河算力研究天气的变化\n").ok());
    assert!(list(&result["nbest"]).len() > 20);
    for analysis in list(&result["nbest"]).iter().map(|one| slashed(&one["tokens"])) {
        assert!(analysis.contains("星河算力/ORG 研究/vn") && !analysis.contains(" 天气/"), "{analysis}");
    }
    assert!(result["tokens"][2]["word"] == "星河算力" && result["tokens"][2]["confidence"].as_f64() > Some(0.9));

    let nbest = &json(&hanbeam("tag --segmented --nbest 5", "研 究生命 的起源\n").ok())["nbest"];
    assert!(list(nbest).len() == 5 && list(nbest).iter().all(|one| list(&one["tokens"]).len() == 3));
}

#[test]
fn entries_that_are_only_evidence_take_no_analysis_away() {
    let folder = Folder::new();
    folder.write("d", "研究 5 v\n生命 5 n\n起源 5 n\n中华人民共和国 0\n");
    for line in ["研究生命起源\n", "中华人民共和国成立了\n"] {
        let result = json(&folder.run("tag --dict d --dict-mode prefer --nbest 10", line).ok());
        assert_eq!(list(&result["nbest"]).len(), 10, "{line}");
        check(line, &result["tokens"], &result["nbest"]);
    }
}

#[test]
fn everyday_words_are_surer_than_a_jumble_of_characters() {
    let mean = |text: &str| {
        let result = json(&hanbeam("tag --confidence", text).ok());
        let all = Vec::from_iter(list(&result["tokens"]).iter().map(|token| token["confidence"].as_f64().unwrap()));
        all.iter().sum::<f64>() / all.len() as f64
    };
    assert!(mean("我们的国家是美丽的。") > 0.95 && mean("锚蹄篷酱嗅藕拴笛蕊铲") < 0.7);
}

#[test]
fn records_and_sentences_get_their_analyses() {
    let line = "天气很好。 我们去北京。";
    let record = "{\"t\":\"天气很好。 我们去北京。\"}\n";
    let by_sentences = Vec::from_iter(hanbeam("tag --sentences --nbest 4", line).ok().lines().map(json));
    let whole = json(&hanbeam("tag --field t --output-field words --nbest 4", record).ok());
    let nested = json(&hanbeam("tag --field t --sentences --nbest 4", record).ok());
    check(line, &whole["words"], &whole["nbest"]);
    assert_eq!([by_sentences.len(), list(&nested["nbest"]).len()], [2, 2]);
    for (index, sentence) in by_sentences.iter().enumerate() {
        check(line, &sentence["tokens"], &sentence["nbest"]);
        assert!(nested["tokens"][index] == sentence["tokens"] && nested["nbest"][index] == sentence["nbest"]);
    }
    let run = hanbeam("tag --field t --nbest 2", "{\"t\":\"好\",\"nbest\":1}\n");
    assert!(
        run.out == "{\"t\":\"好\",\"nbest\":1}\n" && run.err.contains(":1: the record already has a field \"nbest\"")
    );
}

#[test]
fn a_line_too_long_for_analyses_keeps_its_tokens_and_is_named() {
    for sentences in [4000, 60_000] {
        let text = format!("好\n{}\n", "我爱北京的天。".repeat(sentences));
        let run = hanbeam("tag --nbest 2", &text);
        assert!(run.err.contains(":2: the text is over 65535 bytes, so its nbest is empty"), "{}", run.err);
        let plain = hanbeam("tag -f jsonl", &text).ok();
        let long = |output: &str| output.lines().nth(1).unwrap().to_owned();
        assert!(long(&run.ok()).strip_suffix(",\"nbest\":[]}") == long(&plain).strip_suffix('}'));
        hanbeam("tag --nbest 2 --strict", &text).fails(1, ":2: the text is over");
    }
}

#[test]
fn what_cannot_give_them_says_so() {
    hanbeam("tag --nbest 2 -f slash", "").fails(2, "only jsonl");
    hanbeam("tag --confidence -f conllu", "").fails(2, "only jsonl");
    hanbeam("tag --nbest 0", "").fails(2, "1..=100");
    hanbeam("tag --nbest 2 --field t --output-field nbest", "").fails(2, "another --output-field");
    let folder = Folder::new();
    folder.write("c", CORPUS).run("train c -o m --features paper --epochs 1", "").ok();
    folder.run("tag -m m --confidence", "").fails(2, "m has no nbest and no confidence");
}

#[test]
fn analyses_too_large_for_a_batch_come_whole_and_in_order() {
    let text = untagged(CORPUS, "").replace('\n', "");
    let lines = Vec::from_iter((1..=5).map(|number| format!("{number} {}", text.repeat(number % 3 * 30))));
    let folder = Folder::new();
    folder.write("in", lines.join("\n")).run("tag in --nbest 20 -j 3 -o out.gz", "").ok();
    let out = folder.run("tag in --nbest 20 -j 64", "").ok();
    let unpacked = std::io::read_to_string(flate2::read::MultiGzDecoder::new(&folder.read("out.gz")[..])).unwrap();
    assert!(out.len() > 4 << 20, "{}", out.len());
    assert!(out == unpacked && out.lines().count() == lines.len());
    for (line, result) in lines.iter().zip(out.lines()) {
        for analysis in json(result)["nbest"].as_array().unwrap() {
            let words = analysis["tokens"].as_array().unwrap().iter().map(|token| token["word"].as_str().unwrap());
            assert!(String::from_iter(words) == line.replace(' ', ""));
        }
    }
}
