//! Encodings: marked, detected and named, in files, pipes and corpora.

use std::io::{BufRead, BufReader, Write};

use crate::storage::{COMPRESSIONS, encode, pack};
use crate::support::{CORPUS, Folder, finish, hanbeam, many_lines};

const TRADITIONAL: &str = "臺灣的夜市很熱鬧，許先生功課很好。\n\n我們 2024 年去圖書館看 Python 的書。\n";

#[test]
fn every_encoding_line_end_mark_and_compression_gives_the_same_output() {
    let folder = Folder::new();
    let wide = many_lines(30) + "𠮷野家😀€\n";
    for encoding in ["utf-8", "utf-16le", "utf-16be", "gb18030", "big5"] {
        let text = if encoding == "big5" { TRADITIONAL } else { &wide };
        let expected = hanbeam("tag -f jsonl --offsets bytes", text).ok();
        for (ending, mark) in [("\n", ""), ("\r\n", ""), ("\n", "\u{feff}"), ("\r\n", "\u{feff}")] {
            if encoding == "big5" && !mark.is_empty() {
                continue;
            }
            let is_unmarked_utf16 = encoding.starts_with("utf-16") && mark.is_empty();
            let flag = if is_unmarked_utf16 { format!("--encoding {encoding}") } else { String::new() };
            for compression in COMPRESSIONS.into_iter().chain(["plain"]) {
                let bytes = pack(compression, encode(encoding, &(mark.to_owned() + &text.replace('\n', ending))));
                let run = folder.write("in", &bytes).run(&format!("tag -f jsonl --offsets bytes in - {flag}"), &bytes);
                let notices = if mark.is_empty() && !encoding.starts_with("utf") { 2 } else { 0 };
                assert_eq!((run.err.matches("detected").count(), run.err.lines().count()), (notices, notices));
                assert!(run.ok() == expected.repeat(2), "{encoding} {ending:?} {mark:?} {compression}");
            }
        }
    }
}

#[test]
fn characters_that_straddle_reads_survive_in_every_encoding() {
    let folder = Folder::new();
    let text = "\u{feff}".to_owned() + &"a𠮷北😀京\r\n".repeat(30_000);
    let expected = hanbeam("tag", &text).ok();
    for encoding in ["utf-16le", "utf-16be", "gb18030"] {
        assert!(folder.write("in", encode(encoding, &text)).run("tag --strict in", "").ok() == expected);
    }
}

#[test]
fn the_flag_overrules_detection_and_a_mark_overrules_the_flag() {
    let run = hanbeam("tag --encoding GBK", encode("gbk", "我\n"));
    assert_eq!((&*run.out, &*run.err), ("我/r\n", ""));
    assert_eq!(hanbeam("tag --encoding big5", "\u{feff}我\n").ok(), "我/r\n");
    hanbeam("tag --strict --encoding utf8", encode("gbk", "我爱北京\n")).fails(1, "<stdin>:1: invalid UTF-8");
    hanbeam("tag --encoding klingon", "").fails(2, "gb18030");
}

#[test]
fn gbk_is_found_after_a_megabyte_of_ascii() {
    let text = "plain ASCII\n".repeat(90_000) + "我爱北京天安门\n";
    let folder = Folder::new();
    let bytes = encode("gbk", &text);
    let run = folder.write("in", &bytes).run("tag -f words in -", &bytes);
    assert!(run.err.contains("in: detected GB18030") && run.err.contains("<stdin>: detected GB18030"), "{}", run.err);
    assert_eq!(run.ok().matches("ASCII\n我 爱 北京 天安门\n").count(), 2);
}

#[test]
fn gbk_that_is_valid_utf8_is_never_misread_in_silence() {
    let run = hanbeam("tag -f words", encode("gbk", "叶小山\n"));
    assert!(run.err.contains("detected GB18030") && run.out.replace(' ', "") == "叶小山\n");
    let ambiguous = encode("gbk", "小写\n");
    assert!(hanbeam("tag", &ambiguous).err.contains("could be GB18030 (小写); pass --encoding"));
    hanbeam("tag --strict", &ambiguous).fails(1, "could be GB18030");
    for text in ["Москва\n", "café\n", "λόγος\n"] {
        let run = hanbeam("tag -f words", text);
        assert_eq!((&*run.out, &*run.err), (text, ""));
    }
}

#[test]
fn damage_costs_one_character_and_is_reported_in_the_files_own_encoding() {
    let folder = Folder::new();
    let damaged =
        [("utf-8", &b"\xe5"[..], "UTF-8"), ("gb18030", b"\x81", "GB18030"), ("utf-16le", b"\0\xd8", "UTF-16LE")];
    for (encoding, damage, name) in damaged {
        let start = if encoding == "utf-16le" { "\u{feff}a\n" } else { "a\n" };
        let bytes = [&encode(encoding, start), damage, &encode(encoding, "\n我爱北京天安门\n")].concat();
        let run = folder.write("in", bytes).run("tag -f words in", "");
        assert!(run.err.contains(&format!("in:2: invalid {name} was replaced")), "{}", run.err);
        assert_eq!(run.ok(), "a\n\u{fffd}\n我 爱 北京 天安门\n");
    }
    let run = folder.write("in", encode("utf-16le", "我爱北京\n")).run("tag in", "");
    assert!(run.err.contains("UTF-16 with no byte-order mark"), "{}", run.err);
}

#[test]
fn a_co_process_in_gbk_gets_its_answer_or_is_told_to_name_the_encoding() {
    let folder = Folder::new();
    let start = |text| {
        let mut child = folder.command("tag -f words").spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&encode("gbk", text)).unwrap();
        (child, stdin)
    };
    let (mut child, stdin) = start("迈向充满希望的新世纪\n");
    let answer = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert_eq!(answer, "迈向 充满 希望 的 新 世纪");
    drop(stdin);
    finish(child, "").ok();

    let (child, _still_open) = start("北京\n");
    finish(child, "").fails(1, "too little came to tell its encoding; pass --encoding");
}

#[test]
fn corpora_are_read_like_any_input() {
    let folder = Folder::new();
    folder.write("plain", CORPUS).write("gbk.gz", pack("gz", encode("gbk", &CORPUS.replace('\n', "\r\n"))));
    folder.write("wide", encode("utf-16be", CORPUS)).run("train plain --epochs 1 -o a", "").ok();
    folder.run("train gbk.gz --epochs 1 -o b", "").ok();
    assert!(folder.read("a") == folder.read("b"));
    assert_eq!(folder.run("eval wide --encoding utf-16be", "").ok(), folder.run("eval plain", "").ok());
    folder.run("eval gbk.gz --encoding utf-8", "").fails(1, "gbk.gz:1: the text is not valid UTF-8");
}

#[test]
fn the_inputs_encoding_settles_a_doubt_about_a_dictionary() {
    let folder = Folder::new();
    folder.write("gbk", encode("gbk", "小写 zz\n")).write("utf8", "北京 yy\n");
    let run =
        folder.run("tag --strict --encoding gbk --dict gbk --dict utf8 --dict-format jieba", encode("gbk", "小写北京"));
    assert_eq!(run.ok(), "小写/zz 北京/yy\n");
}
