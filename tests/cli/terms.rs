//! `tag --terms`.

use hanbeam::{Buffers, Extractor, Tagger};
use serde_json::{Value, json};

use crate::long_lines::long_line;
use crate::storage::unpack;
use crate::support::{CORPUS, Folder, Random, hanbeam, json, many_lines};

fn terms(text: &str) -> String {
    hanbeam("tag --terms", text).ok().trim_end().into()
}

/// What the library gives for `line`, as `jsonl` has it with offsets in bytes.
fn of_library(extractor: &Extractor, line: &str) -> Value {
    let mut terms = Vec::new();
    extractor.terms(line, &mut Buffers::default(), |term| {
        terms.push(
            json!({"term": term.text, "start": term.range.start, "end": term.range.end, "position": term.position}),
        );
    });
    terms.into()
}

fn joined(terms: &Value) -> String {
    Vec::from_iter(terms.as_array().unwrap().iter().map(|term| term["term"].as_str().unwrap())).join(" ")
}

#[test]
fn a_long_word_gives_the_words_inside_it() {
    assert_eq!(terms("北京大学"), "北京 北京大学 大学");
    assert_eq!(terms("1998年"), "1998 1998年");
    let folder = Folder::new();
    folder.write("d", "星河算力谷 3 nt\n星河算\nNew York 3 ns\n");
    let found = folder.run("tag --terms --dict d", "星河算力谷在New  York").ok();
    for term in ["星河算", "星河算力谷", "new", "newyork", "york"] {
        assert!(found.split_whitespace().any(|other| other == term), "{term}: {found}");
    }
}

#[test]
fn an_unsure_cut_gives_the_other_reading() {
    let words = hanbeam("tag -f words", "结合成分子").ok();
    assert!(!words.contains("成分"), "{words}");
    assert!(terms("结合成分子").split(' ').any(|term| term == "成分"));
    assert_eq!(terms("我爱北京"), "我 爱 北京");
}

#[test]
fn terms_are_folded_but_digits_keep_their_values() {
    assert_eq!(terms("臺灣，ＷＴＯ！iPhone１５ 5G Москва"), "台湾 wto iphone15 5g москва");
    assert_eq!(terms("什么 什麼"), "什么 什么");
    assert_eq!(terms("北\u{200b}京 葛\u{e0100}"), "北京 葛");
    assert_eq!(hanbeam("tag --terms", "，。…… 👍\n\n北京").ok(), "\n\n北京\n");
}

#[test]
fn a_word_with_marks_gives_its_parts_too_unless_it_is_a_number() {
    assert_eq!(terms("COVID-19 C++ 3.14 1,234 12.5%"), "covid covid-19 19 c c++ 3.14 1,234 12.5 12.5%");
    assert_eq!(terms("0.5mg -3.5 नमस्ते"), "0.5mg -3.5 3.5 नमस्ते");
    assert_eq!(
        terms(&format!("https://example.com/{}", "a".repeat(60))),
        format!("https example com {}", "a".repeat(60))
    );
}

#[test]
fn jsonl_has_offsets_and_positions_beside_the_tokens() {
    let line = "😀 他，在臺灣";
    let result = json(&hanbeam("tag --terms -f jsonl --offsets utf16", line).ok());
    assert_eq!(result["tokens"], json(&hanbeam("tag -f jsonl --offsets utf16", line).ok())["tokens"]);
    assert_eq!(result["terms"][2], json!({"term": "台湾", "start": 6, "end": 8, "position": 2}));
    let with_all = json(&hanbeam("tag --terms --confidence --nbest 2 --offsets utf16", line).ok());
    assert!(with_all["terms"] == result["terms"] && with_all["nbest"][1].is_object());
}

#[test]
fn any_text_gives_the_same_terms_in_every_format_and_in_the_library() {
    let pieces = [
        "北京大学",
        "臺灣",
        "，",
        " ",
        "Ａb",
        "3.5",
        "\u{200b}",
        "𠮷",
        "Ⱥ",
        "é",
        "a.com/b/",
        "😀",
        "\0",
        "国务院办公厅",
        "○",
        "結合成分子",
    ];
    let mut random = Random::new(7);
    let mut lines = Vec::from_iter(many_lines(40).lines().map(String::from));
    for length in (0..300).map(|n| n % 30).chain([3000]) {
        lines.push(String::from_iter((0..length).map(|_| pieces[random.below(pieces.len())])));
    }
    let input = lines.join("\n") + "\n";
    for (flags, builder) in [
        ("", Tagger::builder()),
        ("--join-names", Tagger::builder().join_names(true)),
        ("-m ud --beam 16", Tagger::builder().model("ud").beam(16)),
    ] {
        let extractor = Extractor::new(&builder.build().unwrap());
        let objects = hanbeam(&format!("tag --terms -f jsonl --offsets bytes -j 3 {flags}"), &input).ok();
        let words = hanbeam(&format!("tag --terms -j 1 {flags}"), &input).ok();
        assert_eq!(words.lines().count(), lines.len());
        for ((line, object), words) in lines.iter().zip(objects.lines()).zip(words.lines()) {
            let expected = of_library(&extractor, line);
            assert_eq!(json(object)["terms"], expected, "{line}");
            assert_eq!(words, joined(&expected));
            let mut last = (0, 0);
            extractor.terms(line, &mut Buffers::default(), |term| {
                assert!((term.range.start, term.range.end) > last, "{line}");
                last = (term.range.start, term.range.end);
                assert_eq!(term.position, line[..term.range.start].chars().filter(|c| c.is_alphanumeric()).count());
                assert!(line[term.range].contains(char::is_alphanumeric));
            });
        }
    }
}

#[test]
fn a_long_line_gives_what_the_library_gives_for_it_whole() {
    let line = long_line();
    let extractor = Extractor::new(&Tagger::builder().build().unwrap()).drop_tags(["u"]).unwrap();
    let expected = of_library(&extractor, &line);
    let folder = Folder::new();
    folder.write("in", format!("{line}\n北京\n{line}"));
    let words = joined(&expected);
    assert!(folder.run("tag --terms --drop u in -j 3", "").ok() == format!("{words}\n北京\n{words}\n"));
    folder.run("tag --terms --drop u -f jsonl --offsets bytes in -o out.zst", "").ok();
    assert!(json(unpack("out.zst", &folder.read("out.zst")).lines().nth(2).unwrap())["terms"] == expected);
}

#[test]
fn a_record_gains_its_terms() {
    let run = |flags: &str| json(&hanbeam(&format!("tag --terms --field t {flags}"), r#"{"t":"臺灣。北京"}"#).ok());
    assert_eq!(run("-f words"), json!({"t": "臺灣。北京", "tokens": "台湾 北京"}));
    assert_eq!(run("")["terms"][1], json!({"term": "北京", "start": 3, "end": 5, "position": 2}));
    assert_eq!(run("--sentences")["terms"][1], json!([{"term": "北京", "start": 3, "end": 5, "position": 0}]));
    hanbeam("tag --terms --field t --strict", r#"{"t":"","terms":1}"#).fails(1, "already has a field \"terms\"");
}

#[test]
fn an_engine_with_no_lexicon_gives_pairs_of_characters() {
    let folder = Folder::new();
    folder.write("c", CORPUS).run("train c -o m --features paper --epochs 1", "").ok();
    assert_eq!(folder.run("tag --terms --segmented -m m", "北京大学").ok(), "北京 北京大学 京大 大学\n");
}

#[test]
fn flags_that_do_not_fit_are_wrong_usage() {
    for flags in ["-f slash", "-f conllu", "--explain", "--field t --output-field terms"] {
        hanbeam(&format!("tag --terms {flags}"), "").fails(2, "--terms");
    }
}
