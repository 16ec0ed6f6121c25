//! `eval`, on counts that can be checked by eye.

use serde_json::json;

use crate::support::{CORPUS, Folder, json, untagged};

const GOLD: &str = "我/r 爱/v 北京/ns 天安门/ns\n\n他/r 研究/v 生命/n 起源/n\n";

fn score(predicted: &str, flags: &str) -> crate::support::Run {
    let folder = Folder::new();
    folder.write("gold", GOLD).write("theirs", predicted);
    folder.run(&format!("eval gold --predicted theirs {flags}"), "")
}

#[test]
fn another_tools_output_is_scored() {
    // Of 10 words against 8, five are cut right, and four of those tagged right.
    let predicted = "我_r 爱_n 北京_ns 天_n 安_a 门_n\n他_r _x 研究生_n 命_n 起源_n\n";
    let report = json(&score(predicted, "--json").ok());
    assert_eq!(report["segmentation"], json!({"precision": 50.0, "recall": 62.5, "f1": 1000.0 / 18.0}));
    assert_eq!(report["joint"], json!({"precision": 40.0, "recall": 50.0, "f1": 800.0 / 18.0}));
    assert_eq!(report["tag_accuracy"], 80.0);
    assert_eq!(report["confusions"], json!([{"gold": "v", "predicted": "n", "count": 1}]));
    let ns = json!({"tag": "ns", "words": 2, "accuracy": 100.0, "precision": 100.0, "recall": 50.0, "f1": 200.0 / 3.0});
    assert_eq!(report["tags"][1], ns);

    let text = score(predicted, "").ok().split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        text.contains("segmentation 50.00 62.50 55.56 joint 40.00 50.00 44.44") && text.contains("v -> n 1"),
        "{text}"
    );
}

#[test]
fn output_with_no_tags_gets_no_joint_score() {
    let report = json(&score(&untagged(GOLD, " "), "--json").ok());
    assert_eq!((&report["segmentation"]["f1"], &report["joint"]), (&json!(100.0), &json!(null)));
}

#[test]
fn the_line_where_the_text_differs_is_named() {
    let changed = GOLD.replace("\n\n", "\n").replace("生命", "生活");
    score(&changed, "").fails(1, "theirs:2: the text has \"活起源\" where gold:3 has \"命起源\"");
    score(GOLD.lines().next().unwrap(), "").fails(1, "gold:3: this sentence is missing from theirs");
    score(&format!("{GOLD}多/a\n"), "").fails(1, "theirs:4: this sentence is missing from gold");
}

#[test]
fn known_words_are_those_that_the_model_was_trained_on() {
    let folder = Folder::new();
    folder.write("c", CORPUS).write("gold", "我們/r 爱/v 天安门/ns\n").write("theirs", "我們/r 爱/n 天/n 安门/n\n");
    folder.run("train c -o m", "").ok();
    let report = json(&folder.run("eval gold --predicted theirs -m m --json", "").ok());
    assert_eq!(report["known"], json!({"words": 2, "recall": 100.0, "joint_recall": 50.0}));
    assert_eq!(report["unknown"], json!({"words": 1, "recall": 0.0, "joint_recall": 0.0}));
}

#[test]
fn scoring_a_model_is_scoring_its_output_in_any_format() {
    let folder = Folder::new();
    let direct = folder.write("gold", CORPUS).run("eval gold --json", "").ok();
    for format in ["slash", "underscore", "conllu"] {
        folder.run(&format!("tag -f {format} -o theirs"), untagged(CORPUS, "")).ok();
        assert_eq!(folder.run("eval gold --predicted theirs -m pku --json", "").ok(), direct);
    }
}

#[test]
fn conllu_is_scored_on_the_column_that_matches_the_other_side() {
    let rows = [("我", "PRON", "PN"), ("和", "CONJ", "CC"), ("他", "PRON", "PN")].into_iter().zip(1..);
    let gold: String =
        rows.map(|((word, upos, xpos), id)| format!("{id}\t{word}\t_\t{upos}\t{xpos}\t_\t_\t_\t_\t_\n")).collect();
    let folder = Folder::new();
    folder.write("gold", gold);
    for corpus in ["我/PRON 和/CONJ 他/PRON", "我/PN 和/CC 他/PN"] {
        let report = folder.write("c", corpus).run("eval gold --predicted c --json", "").ok();
        assert_eq!(json(&report)["joint"]["f1"], 100.0);
        assert!(folder.run("train c --dev gold -o m", "").err.contains("100.00 joint"));
    }
    folder.write("c", "我 和 他").run("train c -o m", "").ok();
    assert!(json(&folder.run("eval gold -m m --json", "").ok())["joint"].is_null());
}

#[test]
fn the_format_flag_settles_an_ambiguous_prediction() {
    let folder = Folder::new();
    folder.write("both", "我/N_a 爱/V_c");
    let report = folder.run("eval both --predicted both --corpus-format slash --json", "");
    assert_eq!(json(&report.ok())["joint"]["f1"], 100.0);
}

#[test]
fn a_few_lines_whose_text_differs_are_counted_and_scored() {
    let folder = Folder::new();
    let gold = "“ 我 爱 北京 。\n他 来 了\n你 好 吗\n天气 很 好\n我们 走 吧\n大家 再见 ！\n";
    // One word is lost and one is changed, so 18 of 20 are found among 19.
    let theirs = gold.replace("“ ", "").replace("天气", "天空");
    let run =
        folder.write("gold", gold).write("theirs", theirs).run("eval gold --predicted theirs --json --html p", "");
    assert!(run.err.contains("theirs:4: the text has") && run.err.contains("differs in 2 of 6"), "{}", run.err);
    let scores = json!({"precision": 1800.0 / 19.0, "recall": 90.0, "f1": 3600.0 / 39.0});
    assert_eq!(json(&run.ok())["segmentation"], scores);
}

#[test]
fn a_model_is_scored_on_universal_tags_through_its_mapping() {
    let row = |id, word, upos, xpos| format!("{id}\t{word}\t_\t{upos}\t{xpos}\t_\t_\t_\t_\t_\n");
    let treebank = |[first, second]: [&'static str; 2]| row(1, "我", "PRON", first) + &row(2, "爱", "VERB", second);
    let folder = Folder::new();
    for gold in ["我/PRON 爱/VERB".into(), treebank(["PN", "VV"]), treebank(["_", "_"])] {
        let run = folder.write("gold", gold).run("eval gold --json --against ud", "");
        assert!(run.err.contains("are mapped"), "{}", run.err);
        let report = json(&run.ok());
        assert_eq!((&report["joint"]["f1"], &report["against"]["joint_skipped"]), (&json!(100.0), &json!(null)));
    }
    let own_tags = folder.write("gold", treebank(["r", "v"])).run("eval gold --json", "");
    assert_eq!((&*own_tags.err, &json(&own_tags.out)["tags"][0]["tag"]), ("", &json!("r")));
    folder.write("gold", "我/PN 爱/VV").run("eval gold", "").fails(0, "different tag sets");
}
