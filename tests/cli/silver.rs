//! `train --silver`.

use crate::support::{CORPUS, Folder, json, untagged};

/// Gold that settles 北京 as one word and `ns`, and 很 好 as two.
fn gold() -> String {
    CORPUS.repeat(3)
}

fn trained_with(silver: &str, flags: &str) -> Folder {
    let folder = Folder::new();
    folder.write("c", gold()).write("s", silver).run(&format!("train c --silver s -o m {flags}"), "").ok();
    folder
}

#[test]
fn words_that_only_silver_text_has_are_learned() {
    let silver = "我/r 爱/v 螺蛳粉/n 。/w\n他/r 在/p 雄安/ns 躺平/v 。/w\n".repeat(10);
    for flags in ["", "--from pku", "--from tiny"] {
        let folder = Folder::new();
        folder.write("c", gold()).write("s", &silver).run("train c -o tiny", "").ok();
        folder.run(&format!("train c --silver s -o m {flags}"), "").ok();
        assert_eq!(folder.run("tag -m m", "她在雄安买了螺蛳粉。").ok(), "她/r 在/p 雄安/ns 买/v 了/u 螺蛳粉/n 。/w\n");
        assert!(folder.run("info -m m", "").ok().contains("silver text  90 words"));
    }
}

#[test]
fn the_golds_standard_wins_however_much_silver_text_disagrees() {
    let silver = "我/r 爱/v 北/n 京/n 。/w\n今天/t 天气/n 很好/a 。/w\n他/r 在/p 上海/v 工作/v 。/w\n".repeat(200);
    let folder = trained_with(&silver, "");
    assert_eq!(folder.run("tag -m m", untagged(CORPUS, "")).ok(), CORPUS);
}

#[test]
fn a_long_word_of_silver_text_yields_to_the_golds_cuts() {
    let folder = Folder::new();
    let cut = "他/r 在/p 北京/ns 航空/n 航天/n 大学/n 工作/v 。/w\n";
    folder.write("c", gold() + &cut.repeat(30)).write("s", "我/r 爱/v 北京航空航天大学/ns 。/w\n".repeat(2));
    folder.run("train c --silver s -o m", "").ok();
    assert_eq!(folder.run("tag -m m", untagged(cut, "")).ok(), cut);
}

#[test]
fn the_corpus_of_an_adapted_model_does_not_overrule_silver_text() {
    let folder = Folder::new();
    let line = |drug: &str| format!("我/r 吃/v {drug}/drug 。/w\n");
    folder.write("c", gold() + &line("和美定")).write("s", line("中药").repeat(60));
    folder.run("train c --silver s --from pku -o m", "").ok();
    assert_eq!(folder.run("tag -m m", "我吃中药。").ok(), line("中药"));
}

#[test]
fn where_the_gold_has_a_word_once_it_outweighs_as_much_silver_text() {
    let folder = Folder::new();
    let line = |tag: &str| format!("我们/r 的/u 翻译/{tag} 很/d 好/a 。/w\n");
    folder.write("c", gold() + &line("n")).write("s", line("v")).run("train c --silver s -o m", "").ok();
    assert_eq!(folder.run("tag -m m", "我们的翻译很好。").ok(), line("n"));
}

#[test]
fn scores_and_known_words_are_those_of_the_gold() {
    let folder = trained_with(&"我/r 爱/v 螺蛳粉/n 。/w\n".repeat(10), "");
    assert_eq!(json(&folder.run("eval s -m m --json", "").ok())["unknown"]["words"], 10);
    let corpus = &json(&folder.run("info -m m --json", "").ok())["corpus"];
    assert_eq!(corpus["words"], gold().split_whitespace().count());
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_how_the_file_was_saved() {
    let silver = "我/r 爱/v 螺蛳粉/n 。/w\n他/r 在/p 雄安/ns 躺平/v 。/w\n".repeat(5);
    let clean = trained_with(&silver, "-j 1").read("m");
    let saved = format!("\u{feff}\r\n{}", silver.to_uppercase().replace('\n', "\r\n\r\n"));
    assert!(trained_with(&saved, "-j 3").read("m") == clean);
}

#[test]
fn a_tag_that_the_gold_lacks_costs_its_sentence_or_if_common_is_an_error() {
    let folder = Folder::new();
    folder.write("c", gold()).write("s", "我/r 爱/v 雄安/ns\n他/r 爱/v 雄安/place\n她/r 爱/v 雄安/ns\n");
    let run = folder.run("train c --silver s -o m", "");
    assert!(run.err.contains("s:2: the gold has no tag \"place\"; 1 of 3 sentences"), "{}", run.err);
    assert!(!folder.run("info -m m", "").ok().contains("place"));
    folder.run("train c --silver s -o m --strict", "").fails(1, "s:2: the gold has no tag");
    folder.write("s", "我/PRON 爱/VERB\n").run("train c --silver s -o m", "").fails(1, "so use the gold's tags");
}

#[test]
fn what_silver_text_cannot_serve_is_refused() {
    let folder = Folder::new();
    folder.write("c", gold()).write("s", CORPUS).write("words", untagged(CORPUS, " "));
    folder.run("train c --silver words -o m", "").fails(1, "c has tags but words has none");
    folder.run("train c --silver s -o s", "").fails(1, "would overwrite");
    folder.run("train c --silver nowhere -o m", "").fails(1, "nowhere");
    folder.run("train c --silver s --features paper -o m", "").fails(2, "--silver does not apply");
    folder.run("train c --silver s --engine cascade -o m", "").fails(2, "--silver does not apply");
}
