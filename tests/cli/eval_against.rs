//! `eval --against`, on differences whose distribution is known.

use serde_json::{Value, json};

use crate::support::{CORPUS, Folder, json, untagged};

/// As `pku` tags it.
const RIGHT: &str = "我/r 爱/v 北京/ns\n";
/// One word of three is right, so each such line of 100 costs 2/3 of a point.
const MISCUT: &str = "我/r 爱北/v 京/ns\n";
const MISTAGGED: &str = "我/r 爱/n 北京/ns\n";

fn against(folder: &Folder, args: &str) -> Value {
    json(&folder.run(&format!("eval {args} --json"), "").ok())["against"].take()
}

#[track_caller]
fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() <= tolerance, "{value} is not {expected}");
}

#[test]
fn the_interval_is_that_of_the_binomial() {
    let folder = Folder::new();
    folder.write("gold", RIGHT.repeat(100)).write("theirs", MISCUT.repeat(10) + &MISTAGGED.repeat(90));
    let report = against(&folder, "gold --predicted theirs --against pku");
    // A resample has Binomial(100, 0.1) miscut lines: 5 to 16, 95% of the time. All the others are mistagged.
    for (score, [always, each]) in [("segmentation", [0.0, -2.0 / 3.0]), ("joint", [-100.0 / 3.0, -1.0 / 3.0])] {
        let outcome = &report[score];
        assert_near(&outcome["difference"], always + 10.0 * each, 1e-9);
        assert_near(&outcome["interval"][0], always + 16.0 * each, 0.7);
        assert_near(&outcome["interval"][1], always + 5.0 * each, 0.7);
        assert_eq!((&outcome["f1"], &outcome["significant"]), (&json!(100.0), &json!(true)));
    }
    // The least that 10 differing sentences allow, and the least that 10,000 resamples do.
    assert_near(&report["segmentation"]["p_value"], 2.0 / 1024.0, 1e-9);
    assert_near(&report["joint"]["p_value"], 2.0 / 10_001.0, 1e-9);
    let text = folder.run("eval gold --predicted theirs --against pku", "").ok();
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(text.contains("segmentation 93.33 100.00 -6.67 -10.67 to "), "{text}");
    assert!(text.ends_with("segmentation: significant; pku is better joint: significant; pku is better"), "{text}");
}

#[test]
fn a_narrow_lead_may_be_chance_on_any_number_of_threads() {
    let folder = Folder::new();
    folder.write("gold", MISCUT.repeat(12) + &RIGHT.repeat(8)).write("theirs", MISCUT.repeat(20));
    let args = "gold --predicted theirs --against pku";
    let report = against(&folder, &format!("{args} -j 1"));
    // Twice the chance that Binomial(20, 0.6) is 10 or less.
    assert_near(&report["segmentation"]["p_value"], 0.4893, 0.03);
    assert_near(&report["segmentation"]["difference"], 40.0 / 3.0, 1e-9);
    assert_eq!(against(&folder, &format!("{args} -j 3")), report);
    assert!(folder.run(&format!("eval {args}"), "").ok().contains("not significant; the difference may be chance"));
}

#[test]
fn it_takes_six_sentences_to_be_significant() {
    let folder = Folder::new();
    for (lines, p_value, words) in [(1, 1.0, "only 1 of"), (5, 0.0625, "only 5 of"), (6, 0.03125, "; gold is better")] {
        let args = "gold --predicted gold --against pku";
        let outcome = &against(folder.write("gold", MISCUT.repeat(lines)), args)["segmentation"];
        assert_eq!((&outcome["p_value"], &outcome["significant"]), (&json!(p_value), &json!(lines == 6)));
        assert!(folder.run(&format!("eval {args}"), "").ok().contains(words));
    }
}

#[test]
fn a_model_ties_with_itself_under_any_options_and_only_a_key_is_added() {
    let folder = Folder::new();
    folder.write("gold", CORPUS).write("dict", "爱北京 nz\n学校 v\n");
    for flags in ["", "--dict dict --beam 1", "--dict dict --segmented"] {
        let alone = json(&folder.run(&format!("eval gold --json {flags}"), "").ok());
        let mut both = json(&folder.run(&format!("eval - --json {flags} --against pku"), CORPUS).ok());
        let added = both.as_object_mut().unwrap().remove("against").unwrap();
        assert_eq!(both, alone);
        for score in ["segmentation", "joint"] {
            let mut expected = json!({
                "difference": 0.0, "interval": [0.0, 0.0], "p_value": 1.0, "significant": false, "differing_sentences": 0
            });
            expected.as_object_mut().unwrap().extend(alone[score].as_object().unwrap().clone());
            assert_eq!(added[score], expected);
        }
    }
}

#[test]
fn tags_are_compared_only_where_both_sides_have_those_of_the_gold() {
    let folder = Folder::new();
    folder.write("gold", CORPUS).write("words", untagged(CORPUS, " ")).write("renamed", CORPUS.replace("/ns", "/LOC"));
    folder.run("train words -o cutter", "").ok();
    folder.run("train renamed -o renamer", "").ok();
    for (args, cause) in [
        ("gold --against ud", Some("ud and gold have different tag sets")),
        ("gold -m ud --against pku", Some("ud and gold have different tag sets")),
        ("gold --against cutter", Some("cutter has no tags")),
        ("gold --predicted words --against pku", Some("words has no tags")),
        ("words --against ud", Some("words has no tags")),
        ("gold --against renamer", None),
    ] {
        let report = against(&folder, args);
        assert_eq!((report["joint_skipped"].as_str(), report["joint"].is_null()), (cause, cause.is_some()), "{args}");
        assert!(report["segmentation"]["p_value"].is_f64());
    }
    assert!(folder.run("eval gold --against cutter", "").ok().ends_with("not compared, because cutter has no tags\n"));
}

#[test]
fn beside_an_output_the_gold_cuts_go_to_the_other_model() {
    let folder = Folder::new();
    folder.write("gold", MISCUT);
    assert_eq!(against(&folder, "gold --predicted gold --segmented --against pku")["segmentation"]["f1"], 100.0);
    folder.run("eval gold --predicted gold --segmented", "").fails(2, "add --against");
    folder.run("eval gold --against absent", "").fails(1, "absent: no such model file");
}
