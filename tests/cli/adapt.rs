//! `train --from`.

use crate::support::{CORPUS, Folder, Random, hanbeam, json, untagged};

/// Invented drugs, one with a character that no model has seen.
const DRUGS: &str = "医生/n 给/p 他/r 开/v 了/u 佐蓝替𠀀/drug 。/w\n佐蓝替𠀀/drug 的/u 效果/n 很/d 好/a 。/w\n\
    她/r 每天/r 服用/v 和美定/drug 。/w\n和美定/drug 已经/d 上市/v 。/w\n";
const OTHER_TEXT: &str = "国务院总理昨天在上海会见了来访的客人。\n我们必须坚持改革开放。\n";

#[test]
fn new_words_and_tags_are_learned_and_old_skills_kept() {
    let folder = Folder::new();
    folder.write("c", DRUGS).run("train c --from pku -o m --corpus-name Drugs", "").ok();
    assert_eq!(folder.run("tag -m m", untagged(DRUGS, "")).ok(), DRUGS);
    let unseen = folder.run("tag -m m", "我买了和美定，没买佐蓝替𠀀。").ok();
    assert!(unseen.contains(" 和美定/drug ") && unseen.contains(" 佐蓝替𠀀/drug "), "{unseen}");
    assert_eq!(folder.run("tag -m m", OTHER_TEXT).ok(), hanbeam("tag", OTHER_TEXT).ok());

    let info = folder.run("info -m m", "").ok();
    assert!(info.contains("adapted from People's Daily") && info.contains("no open licence"), "{info}");
    let result = json(&folder.run("tag -m m --confidence --nbest 2", "我们").ok());
    assert!(result["tokens"][0]["confidence"].as_f64() > Some(0.9));
    assert_eq!(json(&folder.run("eval c -m m --json", "").ok())["unknown"]["words"], 0);
}

#[test]
fn a_few_odd_words_of_any_length_are_learned_and_change_neither_other_cuts_nor_the_tag_of_links() {
    let folder = Folder::new();
    // Characters in no order make every gap a close call, so any drift towards joining shows.
    let jumble = String::from_iter((0..20_000).map(|n: u32| char::from_u32(0x4e00 + n * 7919 % 6007).unwrap()));
    let words = |model| folder.run(&format!("tag -f words -m {model}"), &jumble).ok().split(' ').count();
    for odd in [
        ["北京航空航天大学", "盐酸二甲双胍缓释片", "慢性阻塞性肺疾病", "中国科学技术信息研究所", "急性淋巴细胞白血病"],
        ["航空航天大学", "二甲双胍缓释片", "阻塞性肺疾病", "信息研究所", "淋巴细胞白血病"],
    ] {
        let corpus = String::from_iter(odd.map(|word| format!("他/r 用/p iPhone/nz 查/v {word}/nz 。/w\n")));
        folder.write("c", corpus).run("train c --from pku -o m", "").ok();
        for word in odd {
            let tagged = folder.run("tag -m m", format!("我们觉得{word}很重要。")).ok();
            assert!(tagged.contains(&format!(" {word}/nz ")), "{tagged}");
        }
        assert!(folder.run("tag -m m", "见https://a.cn/x").ok().ends_with("https://a.cn/x/nx\n"));
        assert!(words("m").abs_diff(words("pku")) < words("pku") / 50, "{} against {}", words("m"), words("pku"));
    }
}

#[test]
fn a_very_long_word_survives_adapting_again_and_yields_to_spaces_and_dictionaries() {
    let folder = Folder::new();
    let word = "中华人民共和国突发公共卫生事件应急条例".repeat(20);
    let short = "中华人民共和国突发公共卫生事件应急条例";
    folder.write("c", format!("他/r 读/v {word}/law 。/w\n她/r 读/v {short}/nz 。/w\n")).write("drugs", DRUGS);
    folder.run("train c --from pku -o a", "").ok();
    folder.run("train drugs --from a -o m", "").ok();
    assert_eq!(folder.run("tag -m m", format!("{word}{short}")).ok(), format!("{word}/law {short}/nz\n"));
    assert!(!folder.run("tag -m m", short.replace("突发", " 突发")).ok().contains("国突"));
    folder.write("d", format!("{short} 0\n"));
    assert!(!folder.run("tag -m m --dict d", short).ok().contains(short));
}

#[test]
fn confidence_is_calibrated_anew_on_enough_sentences() {
    let folder = Folder::new();
    // A standard by which these words take either tag by chance, so that the model can only learn to doubt them.
    let mut random = Random::new(1);
    let mut line = |_| {
        let [first, second] = [0; 2].map(|_| ["n", "nz"][random.below(2)]);
        format!("我们/r 的/u 国家/{first} 有/v 很多/m 问题/{second} 。/w\n")
    };
    folder.write("c", String::from_iter((0..300).map(&mut line))).run("train c --from pku -o m", "").ok();
    let confidences = |model: &str| {
        let result = json(&folder.run(&format!("tag -m {model} --confidence"), "我们的国家有很多问题。").ok());
        [0, 2].map(|token| result["tokens"][token]["confidence"].as_f64().unwrap())
    };
    assert!(confidences("pku").iter().all(|&confidence| confidence > 0.95));
    let [settled, by_chance] = confidences("m");
    assert!(settled > 0.95 && (0.35..0.65).contains(&by_chance), "{settled} and {by_chance}");
}

#[test]
fn a_model_of_format_version_1_can_be_adapted() {
    let folder = Folder::new();
    let packed = std::fs::File::open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/v1-fast.hbm.gz")).unwrap();
    let mut model = Vec::new();
    std::io::copy(&mut flate2::read::GzDecoder::new(packed), &mut model).unwrap();
    let both = CORPUS.to_owned() + DRUGS;
    folder.write("old", model).write("c", &both).run("train c --from old -o m", "").ok();
    assert_eq!(folder.run("tag -m m", untagged(&both, "")).ok(), both);
}

#[test]
fn a_model_of_either_feature_set_can_be_adapted_again_and_again() {
    for features in ["fast", "fast --closed-tags u,w", "paper"] {
        let folder = Folder::new();
        // Enough new tags to widen the rows.
        let many: String = ('甲'..).take(20).enumerate().map(|(tag, c)| format!("{c}{c}/T{tag} 。/w\n")).collect();
        folder.write("c", CORPUS).write("drugs", DRUGS).write("many", &many);
        folder.run(&format!("train c -o a --epochs 20 --features {features}"), "").ok();
        folder.run("train drugs c --from a -o b --epochs 20", "").ok();
        folder.run("train many --from b -o m --epochs 20", "").ok();
        folder.run("train many --from b -o same --epochs 20 -j 3", "").ok();
        assert!(folder.read("m") == folder.read("same"));
        for (corpus, floor) in [("many", 99.0), ("drugs", 85.0), ("c", 85.0)] {
            let joint = json(&folder.run(&format!("eval {corpus} -m m --json"), "").ok())["joint"]["f1"].as_f64();
            assert!(joint > Some(floor), "{features}, {corpus}: {joint:?}");
        }
    }
}

#[test]
fn a_tag_that_the_corpus_calls_otherwise_is_renamed_for_every_word() {
    let folder = Folder::new();
    let places = |tag: &str, count| {
        let line = |place| format!("他/r 去/v 了/u {place}/{tag} 。/w\n");
        String::from_iter(["北京", "天津", "南京", "广州", "日本", "法国"].into_iter().take(count).map(line))
    };
    let run = folder.write("c", places("LOC", 6)).run("train c --from pku -o m", "");
    assert!(run.err.contains("the corpus has LOC where pku has ns, so that tag is renamed"), "{}", run.err);
    assert_eq!(folder.run("tag -m m", OTHER_TEXT).ok(), hanbeam("tag", OTHER_TEXT).ok().replace("/ns", "/LOC"));
    // Too few words to tell, and a corpus that has both.
    for corpus in [places("LOC", 2), places("LOC", 6) + "我/r 爱/v 西安/ns\n"] {
        folder.write("c", corpus).run("train c --from pku -o m", "").ok();
        assert!(folder.run("tag -m m", OTHER_TEXT).ok().contains("上海/ns"));
        assert!(folder.run("tag -m m", "他去了天津。").ok().contains("天津/LOC"));
    }
}

#[test]
fn what_cannot_be_adapted_is_refused() {
    let folder = Folder::new();
    folder.write("c", CORPUS).write("words", untagged(CORPUS, " "));
    folder.run("train c -o crf --engine crf-svm --epochs 1", "").ok();
    folder.run("train c --from crf -o m", "").fails(1, "crf: only models of the beam engine can be adapted");
    folder.run("train c --from pku --engine cascade -o m", "").fails(2, "--from does not apply");
    folder.run("train c --from pku --features paper -o m", "").fails(2, "cannot be used with");
    folder.run("train words --from pku -o m", "").fails(1, "pku has tags but words has none");
    folder.run("train c --from nowhere -o m", "").fails(1, "nowhere");
    folder.run("train c --from crf -o crf", "").fails(1, "would overwrite");
}
