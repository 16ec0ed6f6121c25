//! Marks, dates, invisible characters and repeats, with the built-in models and with every engine.

use crate::support::{CORPUS, Folder, hanbeam};

/// The built-in models, and those that release 0.1 trained, each with its tag for punctuation.
fn models(folder: &Folder) -> Vec<(String, &'static str)> {
    let mut models = vec![("pku".into(), "w"), ("ud".into(), "PUNCT")];
    for engine in ["fast", "paper", "cascade", "stacked", "crf-svm"] {
        let stored = std::fs::File::open(format!("{}/tests/data/v1-{engine}.hbm.gz", env!("CARGO_MANIFEST_DIR")));
        let mut file = std::fs::File::create(folder.path(engine)).unwrap();
        std::io::copy(&mut flate2::read::GzDecoder::new(stored.unwrap()), &mut file).unwrap();
        models.push((engine.into(), "w"));
    }
    models
}

#[test]
fn a_mark_is_a_word_of_its_own_with_the_tag_of_punctuation() {
    let folder = Folder::new();
    for (model, tag) in models(&folder) {
        for mark in ["【", "〕", "☆", "→", "※", "§", "¶", "……", "。", "\"", "|", "∶"] {
            let text = format!("质量不错{mark}好在便宜\n{mark}王明说{mark}");
            let out = folder.run(&format!("tag -m {model}"), text).ok();
            let count = out.split_whitespace().filter(|token| *token == format!("{mark}/{tag}")).count();
            assert_eq!(count, 3, "{model}: {out}");
        }
    }
}

#[test]
fn invisible_characters_change_no_cut_and_no_tag() {
    let folder = Folder::new();
    let text = "我们今天18:45在北京用WTO的规则开会。";
    for (model, _) in models(&folder) {
        let tag = |text: &str| folder.run(&format!("tag -m {model}"), text).ok();
        for invisible in ["\u{ad}", "\u{200b}", "\u{2060}", "\u{feff}", "\u{200e}\u{202c}"] {
            let out = tag(&String::from_iter(text.chars().map(|c| format!("{c}{invisible}"))));
            assert_eq!(out.matches(invisible).count(), text.chars().count());
            assert_eq!(out.replace(invisible, ""), tag(text), "{model}");
        }
    }
}

#[test]
fn a_repeated_character_swallows_no_word() {
    let folder = Folder::new();
    for (model, _) in models(&folder) {
        for (run, next) in [("嘿", "走"), ("呜", "我"), ("啊", "太")] {
            let text = format!("{}{next}好了", run.repeat(6));
            let out = folder.run(&format!("tag -f words -m {model}"), text).ok();
            assert!(out.contains(&format!("{run} {next}")), "{model}: {out}");
        }
    }
    assert!(hanbeam("tag -f words", "天天天气好").ok().contains(" 天气 "));
}

#[test]
fn an_atoms_kind_settles_its_tag() {
    let out = hanbeam("tag", "他2025/1/9的7:30以2:0赢了，请打0755-88886666，或看/etc/hosts和example.org/a吧").ok();
    for token in ["2025/1/9/t", "7:30/t", "2:0/m", "0755-88886666/m", "/etc/hosts/nx", "example.org/a/nx"] {
        assert!(out.split(' ').any(|found| found == token), "{token} is not in {out}");
    }
}

#[test]
fn the_stated_exceptions_keep_a_mark_in_a_word() {
    let out = hanbeam("tag", "二○○八年，卡尔·马克思说气温是25℃，选○吧").ok();
    for token in ["二○○八年/t", "卡尔·马克思/nr", "℃/q", "○/w"] {
        assert!(out.split(' ').any(|found| found == token), "{token} is not in {out}");
    }
    assert_eq!(hanbeam("tag", "二○二三年和二零一五年").ok(), "二○二三年/t 和/c 二零一五年/t\n");
    let folder = Folder::new();
    folder.write("c", format!("{CORPUS}{}", "我/r 爱/v 嗨!跑/nz 。/w\n".repeat(5))).run("train c -o m", "").ok();
    assert_eq!(folder.run("tag -m m -f words", "我爱嗨!跑。").ok(), "我 爱 嗨!跑 。\n");
}
