//! Lines over the megabyte that `tag` holds whole.

use crate::storage::pack;
use crate::support::{Folder, hanbeam, json, many_lines};

/// With parts that have no punctuation, no words, and no end to an atom.
pub fn long_line() -> String {
    let text = many_lines(2400).replace('\n', "😀 ");
    let bare: String = text.chars().filter(|c| ('一'..='龥').contains(c)).collect();
    let line =
        [" ".repeat(150_000), text.clone(), "a".repeat(100_000), bare, "\u{3000}".repeat(100_000), text].concat();
    assert!(line.len() > 1 << 20);
    line + &" ".repeat(150_000)
}

#[test]
fn a_long_line_gives_what_the_library_gives_for_it_whole() {
    let line = long_line();
    let tagger = hanbeam::Tagger::builder().build().unwrap();
    let tokens = Vec::from_iter(tagger.worker().tag(&line));
    let input = format!("北京\n{line}\r\n北京");
    let words = Vec::from_iter(tokens.iter().map(|token| format!("{}/{}", token.word(), token.tag())));
    assert!(hanbeam("tag -j 1", &input).ok() == format!("北京/ns\n{}\n北京/ns\n", words.join(" ")));

    let mut measured = 0;
    let mut offset = 0;
    let mut objects = Vec::new();
    for token in &tokens {
        let word = token.word();
        let tag = token.tag();
        let start = offset + line[measured..token.range().start].encode_utf16().count();
        measured = token.range().end;
        offset = start + word.encode_utf16().count();
        let word = serde_json::json!(word);
        objects.push(format!(r#"{{"word":{word},"tag":"{tag}","start":{start},"end":{offset}}}"#));
    }
    let output = hanbeam("tag -f jsonl --offsets utf16 -j 100", &line).ok();
    assert!(output == format!("{{\"tokens\":[{}]}}\n", objects.join(",")));
}

#[test]
fn conllu_gives_a_block_for_each_piece_whatever_the_threads() {
    let line = long_line();
    let output = hanbeam("tag -f conllu -j 1", format!("\n{line}\n北京")).ok();
    assert!(output == hanbeam("tag -f conllu -j 100", format!("\n{line}\r\n北京")).ok());
    let blocks = Vec::from_iter(output.split_terminator("\n\n"));
    let mut all = String::new();
    for (number, block) in (1..).zip(&blocks[..blocks.len() - 1]) {
        let mut rows = block.lines();
        assert_eq!(rows.next().unwrap(), format!("# sent_id = 2-{number}"));
        let text = rows.next().unwrap().strip_prefix("# text = ").unwrap().replace(char::is_whitespace, "");
        assert!(text == rows.map(|row| row.split('\t').nth(1).unwrap()).collect::<String>());
        all += &text;
    }
    assert!(all == line.replace(char::is_whitespace, "") && blocks[blocks.len() - 1].starts_with("# sent_id = 3\n"));
}

#[test]
fn its_sentences_are_those_of_the_same_text_held_whole() {
    let line = long_line().replace("😀 ", "\"");
    let output = hanbeam("tag --sentences -f jsonl -j 100", &line).ok();
    let mut record = json(&hanbeam("tag --sentences --field t", serde_json::json!({"t": line}).to_string()).ok());
    let sentences = Vec::from_iter(output.lines().map(|sentence| json(sentence)["tokens"].take()));
    assert!(sentences.len() > 1000 && record["tokens"].take() == serde_json::Value::from(sentences));
}

#[test]
fn its_invalid_bytes_decode_as_they_would_whole_with_one_warning() {
    let bytes = b"\xe5\x8c\x97\xf0\x9f\x98\xe4\xba\xac\x80\xf0\x9f\x98\x80\r\xe5\x8c".repeat(70_000);
    let folder = Folder::new();
    let run = folder.write("in", [b"ok\n", &bytes[..]].concat()).run("tag -f words --encoding utf-8 in", "");
    assert_eq!(run.err, "hanbeam: warning: in:2: invalid UTF-8 was replaced by U+FFFD\n");
    assert!(run.ok().replace(' ', "") == format!("ok\n{}\n", String::from_utf8_lossy(&bytes).replace('\r', "")));

    let run = folder.run("tag -f words --encoding utf-8 --strict in", "");
    assert_eq!(run.out, "ok\n");
    run.fails(1, "in:2: invalid UTF-8");
}

#[test]
fn one_cut_short_by_a_truncated_archive_does_not_swallow_the_next_file() {
    let folder = Folder::new();
    let packed = pack("gz", " ".repeat(2 << 20) + "上海 好");
    let run = folder.write("a", &packed[..packed.len() - 1]).write("b", "北京").run("tag -f words a b", "");
    assert!(run.out.starts_with("上海") && run.out.ends_with("\n北京\n"), "{}", run.out);
    run.fails(1, "a:1: the gzip data is truncated");
}

#[test]
#[cfg(target_os = "linux")]
fn memory_does_not_grow_with_the_line() {
    use std::io::Write;
    let folder = Folder::new();
    let mut child = folder.command("tag -j 2 -f words").spawn().unwrap();
    let megabyte = "北京".to_owned() + &" ".repeat(1 << 20);
    for _ in 0..48 {
        child.stdin.as_ref().unwrap().write_all(megabyte.as_bytes()).unwrap();
    }
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let peak = status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
    assert!(peak.parse::<usize>().unwrap() < 32 << 10, "{peak} KiB");
    drop(child.stdin.take());
    assert_eq!(crate::support::finish(child, "").ok(), ["北京"; 48].join(" ") + "\n");
}
