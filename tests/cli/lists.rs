//! `train --lexicon` and `train --raw`.

use crate::support::{CORPUS, Folder, Random, json, untagged};

/// A made-up language, whose characters say nothing of where its words end.
struct Language {
    words: Vec<String>,
    random: Random,
}

impl Language {
    fn new() -> Self {
        let mut random = Random::new(1);
        let mut words = Vec::new();
        for _ in 0..1500 {
            let mut word = String::new();
            for _ in 0..2 + random.below(2) {
                word.push(char::from_u32(0x3400 + random.below(300) as u32).unwrap());
            }
            words.push(word);
        }
        Self { words, random }
    }

    /// Lines of words from a range of the vocabulary, each tagged by whether its index is even.
    fn corpus(&mut self, lines: usize, words: std::ops::Range<usize>) -> String {
        let mut corpus = String::new();
        for _ in 0..lines {
            let mut tokens = Vec::new();
            for _ in 0..6 {
                let index = words.start + self.random.below(words.len());
                tokens.push(format!("{}/{}", self.words[index], ["even", "odd"][index % 2]));
            }
            corpus += &(tokens.join(" ") + "\n");
        }
        corpus
    }
}

#[derive(Debug)]
struct Scores {
    segmentation: f64,
    joint: f64,
}

/// The F1 of `flags` on words that the corpus lacks.
fn scores(folder: &Folder, flags: &str) -> Scores {
    folder.run(&format!("train c -o m {flags}"), "").ok();
    let report = json(&folder.run("eval test -m m --json", "").ok());
    let f1 = |name: &str| report[name]["f1"].as_f64().unwrap();
    Scores { segmentation: f1("segmentation"), joint: f1("joint") }
}

#[test]
fn word_lists_and_raw_text_teach_words_that_the_corpus_lacks() {
    let folder = Folder::new();
    let mut language = Language::new();
    folder.write("c", language.corpus(250, 0..1200)).write("test", language.corpus(50, 1200..1500));
    folder.write("raw", untagged(&language.corpus(3000, 0..1500), ""));
    let tagged = language.words.iter().zip(["X", "Y"].iter().cycle()).map(|(word, tag)| format!("{word} 3 {tag}\n"));
    folder.write("tagged", String::from_iter(tagged)).write("plain", language.words.join("\n"));

    let alone = scores(&folder, "");
    let plain = scores(&folder, "--lexicon plain");
    let tagged = scores(&folder, "--lexicon tagged");
    let raw = scores(&folder, "--raw raw");
    assert!(alone.segmentation < 60.0, "{alone:?}");
    assert!(plain.segmentation > 95.0, "{plain:?}");
    assert!(raw.segmentation > 85.0, "{raw:?}");
    assert!(plain.joint < 70.0 && tagged.joint > 90.0, "the list's own tags count too: {plain:?} {tagged:?}");
}

#[test]
fn however_a_list_or_a_raw_text_is_saved_the_model_is_the_same() {
    let folder = Folder::new();
    let raw = "甲图书馆乙，丙图书馆丁。图书馆很大\n".repeat(3) + &String::from_iter('一'..'俿');
    let gbk = |text: &str| encoding_rs::GB18030.encode(text).0.into_owned();
    folder.write("c", CORPUS).write("raw", &raw).write("raw.gbk", gbk(&raw.replace('\n', "\r\n")));
    let model = |flags: &str| {
        folder.run(&format!("train c -o m --epochs 1 {flags}"), "").ok();
        folder.read("m")
    };
    let clean = folder.write("list", "图书馆\n天安门\n").run("train c -o m --epochs 1 --lexicon list", "");
    let expected = folder.read("m");
    assert!(clean.err.contains("list: 2 words") && expected != model(""));
    let cedict = "# CC-CEDICT\n圖書館 图书馆 [tu2 shu1 guan3] /library/\n天安門 天安门 [Tian1 an1 men2] /Tiananmen/\n";
    for list in [
        "\u{feff}天安门\r\n\r\n图书馆\r\n",
        "图书馆 3 n\n天安门 5\n好 2\n天气 0\n",
        "图书馆,3\n天安门,5\n",
        "图书馆/n 天安门/ns\n",
        cedict,
    ] {
        folder.write("list", list);
        assert!(model("--lexicon list") == expected, "{list}");
    }
    folder.write("list", gbk("图书馆\n天安门\n"));
    assert!(model("--lexicon list") == expected);
    assert!(model("--raw raw") == model("--raw raw.gbk") && model("--raw raw") != model(""));
}

#[test]
fn a_useless_file_or_engine_is_refused_and_damage_is_named() {
    let folder = Folder::new();
    folder.write("c", CORPUS).write("letters", "a\nb\n");
    folder.write("damaged", [untagged(CORPUS, "").as_bytes(), b"\xff\n"].concat());
    folder.run("train c -o m --lexicon letters", "").fails(1, "letters: no line has a word");
    folder.run("train c -o m --raw letters", "").fails(1, "letters: the file has no Chinese text");
    folder.run("train c -o m --raw c --features paper", "").fails(2, "do not apply to the paper's features");
    folder.run("train c -o m --lexicon c --engine stacked", "").fails(2, "--lexicon does not apply");
    folder.run("train c -o letters --lexicon letters", "").fails(1, "would overwrite");
    folder.run("train c -o m --raw damaged", "").fails(0, "damaged:13: the text is not valid UTF-8");
}
