//! `keywords`.

use hanbeam::{Buffers, Extractor, KeywordMethod, Tagger};

use crate::long_lines::long_line;
use crate::support::{Folder, hanbeam, json, many_lines};

const TEXT: &str = "卷积网络的训练需要大量数据，我们比较了三种卷积网络，发现卷积网络的深度很重要。";

#[test]
fn a_recurring_noun_phrase_comes_first_and_its_parts_are_not_repeated() {
    for flags in ["", "--method textrank", "-m ud"] {
        let line = hanbeam(&format!("keywords {flags}"), TEXT).ok();
        let keywords = Vec::from_iter(line.split_whitespace());
        assert_eq!(keywords[0], "卷积网络", "{flags}");
        assert!(["卷积", "网络", "的", "我们", "，"].iter().all(|word| !keywords.contains(word)), "{line}");
    }
    assert_eq!(hanbeam("keywords --top 1", format!("，的\n\n{TEXT}")).ok(), "\n\n卷积网络\n");
}

#[test]
fn spellings_count_together_and_the_first_is_given() {
    assert_eq!(hanbeam("keywords --top 1", "北京，臺灣，台湾，台灣").ok(), "臺灣\n");
}

#[test]
fn jsonl_has_falling_weights_and_a_record_gains_a_field() {
    let keywords = json(&hanbeam("keywords -f jsonl", TEXT).ok())["keywords"].clone();
    let weights =
        Vec::from_iter(keywords.as_array().unwrap().iter().map(|keyword| keyword["weight"].as_f64().unwrap()));
    assert!(weights.len() > 2 && weights.is_sorted_by(|a, b| a >= b && *b > 0.0), "{weights:?}");
    let record = serde_json::json!({"t": TEXT}).to_string();
    assert_eq!(
        json(&hanbeam("keywords --field t", &record).ok()),
        serde_json::json!({"t": TEXT, "keywords": keywords})
    );
    assert_eq!(json(&hanbeam("keywords --field t -f words --top 1 --output-field k", &record).ok())["k"], "卷积网络");
}

#[test]
fn filters_say_which_words_a_keyword_may_hold() {
    let folder = Folder::new();
    assert_eq!(folder.write("s", "卷積").run("keywords --top 1 --stopwords s", TEXT).ok(), "网络\n");
    assert!(
        !folder
            .write("s", "卷积网络")
            .run("keywords --stopwords s", TEXT)
            .ok()
            .split(' ')
            .any(|word| word == "卷积网络")
    );
    assert_eq!(hanbeam("keywords --keep a", TEXT).ok(), "重要\n");
}

#[test]
fn frequencies_come_from_any_output_of_count_or_from_jiebas_file() {
    let folder = Folder::new();
    let best = |flags: &str| folder.run(&format!("keywords --top 1 {flags}"), "熊猫和问题").ok();
    assert_eq!(best(""), "熊猫\n");
    for name in ["c.tsv", "c.csv", "c.jsonl.gz"] {
        folder.run(&format!("count -o {name}"), "熊猫，\"=\n".repeat(30) + "问题\n").ok();
        assert_eq!(best(&format!("--idf {name}")), "问题\n");
    }
    for text in [
        "熊貓 1.5\n问题 9.25\n",
        "熊猫\t1\n词\t5\n问题\t9\n",
        "\u{feff}熊猫\t1\r\n\r\n问题\t9\r\n",
        "My corpus\nLines;Word\n30;熊猫\n;\n1;问题\n",
    ] {
        folder.write("idf", text);
        assert_eq!(best("--idf idf"), "问题\n", "{text}");
    }
    let weights = |table: &str| folder.write("idf", table).run("keywords -f jsonl --idf idf", "熊猫和问题").ok();
    assert_eq!(weights("word,tag,lines\n熊猫,n,3.0\n问题,n,1.0\nTotal,,4\n"), weights("word,lines\n熊猫,3\n问题,1\n"));
    for (text, message) in [
        ("熊猫 1\n问题 NaN\n", "idf:2: expected an IDF"),
        ("熊猫 50000\n", "idf:1: expected an IDF from 0 to 64"),
        ("word,lines\n熊猫,1\n问题,12.000\n", "idf:3: expected a number"),
        ("word,count\n熊猫,1\n", "no column called lines or idf"),
        ("\n", "idf: the file has no words"),
    ] {
        folder.write("idf", text).run("keywords --idf idf", "").fails(1, message);
    }
    folder.run("keywords --idf idf --method textrank", "").fails(2, "--idf is for --method tfidf");
}

#[test]
fn lines_of_any_length_give_what_the_library_gives_on_any_number_of_threads() {
    let input = format!("{}{}\n{}\n{TEXT}\n", many_lines(900), long_line().repeat(2), TEXT.repeat(300));
    let extractor = Extractor::new(&Tagger::builder().build().unwrap());
    let mut buffers = Buffers::default();
    for (name, method) in [("tfidf", KeywordMethod::TfIdf), ("textrank", KeywordMethod::TextRank)] {
        let expected = String::from_iter(input.lines().map(|line| {
            let keywords = extractor.keywords(line, 10, method, &mut buffers);
            Vec::from_iter(keywords.into_iter().map(|keyword| keyword.word)).join(" ") + "\n"
        }));
        for threads in [1, 4] {
            assert!(hanbeam(&format!("keywords --method {name} -j {threads}"), &input).ok() == expected);
        }
    }
}
