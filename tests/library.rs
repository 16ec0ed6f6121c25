//! The library gives what the command gives, and refuses bad input with an error.

#[path = "cli/support.rs"]
#[expect(dead_code, reason = "the command's tests use the rest")]
mod support;

use std::convert::Infallible;
use std::ops::Range;

use hanbeam::{Buffers, DictEntry, DictFormat, DictMode, Encoding, Error, OptionKind, OwnedWorker, Tagger};
use hanbeam::{TaggerBuilder, Token, Tokens};
use serde_json::{Value, json};

use support::{CORPUS, Folder, json, many_lines, untagged};

const DICTIONARY: &str = "星河算力谷 12 nt\n月光酒 3 drink\nYahoo! 3 nz\n天气 0\n";

fn lines() -> Vec<String> {
    let sentences = untagged(CORPUS, "");
    let mut lines = Vec::from_iter(sentences.lines().map(String::from));
    let awkward = [
        "",
        "  ",
        "王建国在星河算力谷研究月光酒。今天天气好！",
        "他说：\"走吧。\" 我们用Yahoo!搜索。 “好！”她说……Dr. Li went. 3.5%",
        "研究生命的起源👍🏽http://a.cn/x?y。",
    ];
    lines.extend(awkward.map(String::from));
    // Of several pieces, with a quotation open across their ends.
    lines.push(format!("{}\"好。", sentences.replace('\n', "")).repeat(20_000 / sentences.chars().count() + 1));
    lines
}

/// Calls `check` with taggers, and with what `tag` prints for [`lines`] under the same options and `flags`.
fn beside_the_command(lines: &[String], flags: &str, check: impl Fn(&Tagger, Vec<Value>)) {
    let folder = Folder::new();
    folder.write("d", DICTIONARY);
    let with_dictionary = Tagger::builder().dict_text("d", DICTIONARY);
    for (options, builder) in [
        ("", Tagger::builder()),
        ("--dict d --join-names", with_dictionary.clone().join_names(true)),
        ("--dict d --dict-mode prefer -m ud", with_dictionary.dict_mode(DictMode::Prefer).model("ud")),
    ] {
        let records = String::from_iter(lines.iter().map(|line| format!("{}\n", json!({ "t": line }))));
        let command = format!("tag --field t --offsets bytes {flags} {options}");
        let results = Vec::from_iter(folder.run(command.trim_end(), records).ok().lines().map(json));
        assert_eq!(results.len(), lines.len());
        check(&builder.build().unwrap(), results);
    }
}

/// As the command prints it, for a text at the byte `offset` of its line.
fn as_json(token: Token, offset: usize) -> Value {
    let Range { start, end } = token.range();
    json!({ "word": token.word(), "tag": token.tag(), "start": offset + start, "end": offset + end })
}

fn slashed(tagger: &Tagger, text: &str) -> String {
    Vec::from_iter(tagger.worker().tag(text).map(|token| format!("{}/{}", token.word(), token.tag()))).join(" ")
}

fn refusal<T>(result: Result<T, Error>) -> String {
    result.err().expect("an error").to_string()
}

#[test]
fn sentences_are_the_commands() {
    let lines = lines();
    beside_the_command(&lines, "--sentences", |tagger, results| {
        let mut worker = tagger.worker();
        for (line, result) in lines.iter().zip(results) {
            let mut sentences = Vec::new();
            for sentence in worker.sentences(line) {
                let tokens = worker.tag(&line[sentence.clone()]);
                sentences.push(Vec::from_iter(tokens.map(|token| as_json(token, sentence.start))));
            }
            assert_eq!(json!(sentences), result["tokens"]);
        }
    });
    let tagger = Tagger::builder().build().unwrap();
    assert_eq!(tagger.worker().sentences(" 好。 “走！”他\n来"), [1..7, 8..20, 20..27]);
}

#[test]
fn confidence_is_the_commands() {
    let lines = lines();
    beside_the_command(&lines, "--confidence", |tagger, results| {
        let mut worker = tagger.worker();
        for (line, result) in lines.iter().zip(results) {
            let mut tokens = Vec::new();
            for (token, confidence) in worker.tag_with_confidence(line).unwrap() {
                assert!((0.0..=1.0).contains(&confidence));
                let mut token = as_json(token, 0);
                // The command prints four places, and never quite 0 or 1.
                token["confidence"] = json!(f64::from((confidence * 1e4).round().clamp(1.0, 9999.0)) / 1e4);
                tokens.push(token);
            }
            assert_eq!(json!(tokens), result["tokens"]);
        }
    });
}

#[test]
fn nbest_is_the_commands() {
    let lines = lines();
    beside_the_command(&lines, "--nbest 4", |tagger, results| {
        let mut worker = tagger.worker();
        let mut most = 0;
        for (line, result) in lines.iter().zip(results) {
            let mut analyses = Vec::new();
            for analysis in worker.nbest(line, 4).unwrap() {
                let tokens = Vec::from_iter(analysis.tokens.iter().map(|&token| as_json(token, 0)));
                analyses.push(json!({ "score": analysis.score, "tokens": tokens }));
            }
            most = most.max(analyses.len());
            assert_eq!(json!(analyses), result["nbest"]);
        }
        assert_eq!(most, 4);
    });
}

#[test]
fn nbest_and_confidence_refuse_what_they_cannot_do() {
    let tagger = Tagger::builder().build().unwrap();
    let mut worker = tagger.worker();
    assert_eq!(refusal(worker.nbest("北京", 0)), "nbest must be from 1 to 100, not 0");
    assert_eq!(refusal(worker.nbest("北京", 101)), "nbest must be from 1 to 100, not 101");
    let longest = "我爱北京。".repeat(4369);
    assert_eq!(worker.nbest(&longest, 2).unwrap()[1].tokens.last().unwrap().range().end, 65_535);
    assert!(refusal(worker.nbest(&(longest + "a"), 2)).contains("at most 65535 bytes, not 65536"));

    let folder = Folder::new();
    folder.write("c", CORPUS).run("train c -o m --features paper", "").ok();
    let tagger = Tagger::builder().model(folder.path("m")).build().unwrap();
    assert!(refusal(tagger.worker().nbest("北京", 2)).contains("has no nbest and no confidence"));
    assert!(refusal(tagger.worker().tag_with_confidence("北京")).contains("has no nbest and no confidence"));
}

#[test]
fn many_texts_get_the_tokens_that_each_gets_alone() {
    let mut texts = lines();
    texts.push("第一行\n第二行".into());
    texts.extend(many_lines(1000).lines().map(String::from));
    texts.push(String::new());
    // One set of buffers serves every tagger.
    let mut buffers = Buffers::default();
    let pku = Tagger::builder();
    for builder in [pku.clone().dict_text("d", DICTIONARY), pku.clone().join_names(true), pku.model("ud")] {
        let tagger = builder.build().unwrap();
        let mut together = vec![Vec::new(); texts.len()];
        let mut last_index = 0;
        let Ok(()) = tagger.worker_with(&mut buffers).tag_many(&texts, |index, token| {
            assert!(index >= last_index);
            last_index = index;
            together[index].push(as_json(token, 0));
            Ok::<(), Infallible>(())
        });
        let mut worker = tagger.worker();
        for (text, tokens) in texts.iter().zip(together) {
            assert_eq!(tokens, Vec::from_iter(worker.tag(text).map(|token| as_json(token, 0))));
        }
    }
}

#[test]
fn many_texts_stop_at_the_first_error_and_leave_nothing_behind() {
    let tagger = Tagger::builder().build().unwrap();
    let mut worker = tagger.worker();
    for texts in [["我", "爱北京", "上海"], ["我\n", "爱北京\n", "上海\n"]] {
        let mut seen = Vec::new();
        let outcome = worker.tag_many(texts, |index, token| {
            seen.push(token.word().to_owned());
            if index == 1 { Err("enough") } else { Ok(()) }
        });
        assert_eq!(outcome, Err("enough"));
        assert_eq!(seen, ["我", "爱"]);
    }
}

#[test]
fn an_owned_worker_outlives_its_tagger_and_is_fit_for_a_search_engine() {
    /// The bounds and the shape of tantivy's trait.
    trait Tokenizer: Clone + Send + Sync + 'static {
        type Stream<'a>: Iterator<Item = Token<'a>>;
        fn stream<'a>(&'a mut self, text: &'a str) -> Self::Stream<'a>;
    }
    impl Tokenizer for OwnedWorker {
        type Stream<'a> = Tokens<'a, 'a>;
        fn stream<'a>(&'a mut self, text: &'a str) -> Self::Stream<'a> {
            self.tag(text)
        }
    }

    let mut worker = Tagger::builder().dict_entries([DictEntry::word("爱北京")]).build().unwrap().owned_worker();
    worker.stream("上海的天气").next();
    let mut clone = worker.clone();
    drop(worker);
    let thread = std::thread::spawn(move || {
        assert_eq!(Vec::from_iter(clone.stream("我爱北京").map(|token| token.word())), ["我", "爱北京"]);
        assert_eq!(clone.as_worker().sentences("好。走。"), [0..6, 6..12]);
    });
    thread.join().unwrap();
}

#[test]
fn a_model_comes_from_bytes_and_gives_them_back() {
    let folder = Folder::new();
    folder.write("c", CORPUS).run("train c -o m", "").ok();
    let bytes = folder.read("m");
    let from_file = Tagger::builder().model(folder.path("m")).build().unwrap();
    // At an odd address, as `include_bytes!` may put them.
    let shifted = [&[0], &bytes[..]].concat();
    let from_bytes = Tagger::builder().build_from_bytes(&shifted[1..]).unwrap();
    let text = untagged(CORPUS, "");
    assert_eq!(slashed(&from_bytes, &text), slashed(&from_file, &text));
    assert!(from_bytes.model_bytes() == Some(&bytes[..]));
    assert_eq!(from_bytes.model_checksum(), from_file.model_checksum());
    // A clone copies nothing.
    assert!(std::ptr::eq(from_bytes.clone().model_bytes().unwrap(), from_bytes.model_bytes().unwrap()));

    let built_in = Tagger::builder().build().unwrap();
    assert!(built_in.model_bytes().is_none());
    assert_ne!(built_in.model_checksum(), from_file.model_checksum());

    assert_eq!(refusal(Tagger::builder().build_from_bytes(b"text")), "<model>: not a hanbeam model");
    assert_eq!(refusal(Tagger::builder().build_from_bytes(b"")), "<model>: the model file is truncated");
    let half = &bytes[..bytes.len() / 2];
    assert!(refusal(Tagger::builder().model("mine").build_from_bytes(half)).starts_with("mine: the model file is tr"));
    assert!(refusal(Tagger::builder().beam(0).build_from_bytes(&bytes)).contains("from 1 to 256"));
}

#[test]
fn entries_are_taken_as_they_are() {
    // In a file, each of the first three would be read as a shorter word with a frequency or a tag.
    let entries = [
        DictEntry::word("Pixel 0"),
        DictEntry::tagged("维生素 n", "12"),
        DictEntry::tagged(" TCP/n ", "协议"),
        DictEntry::split("北京"),
    ];
    let tagger = Tagger::builder().dict_entries(entries).build().unwrap();
    assert_eq!(Vec::from_iter(tagger.worker().tag("Pixel 0").map(|token| token.word())), ["Pixel 0"]);
    assert_eq!(slashed(&tagger, "维生素 n，TCP/n"), "维生素 n/12 ，/w TCP/n/协议");
    assert_eq!(tagger.worker().tag("北京").count(), 2);

    let names = Vec::from_iter(tagger.tag_names());
    assert_eq!(names[names.len() - 2..], ["12", "协议"]);
    assert_eq!(names.len(), Tagger::builder().build().unwrap().tag_names().len() + 2);
    for token in tagger.worker().tag("我爱TCP/n") {
        assert_eq!(names[token.tag_index()], token.tag());
    }
}

#[test]
fn later_dictionaries_override_earlier_ones_of_any_kind() {
    let entry = || [DictEntry::tagged("月光酒", "entry")];
    let text_last = Tagger::builder().dict_entries(entry()).dict_text("d", "月光酒 3 text").build().unwrap();
    assert_eq!(slashed(&text_last, "月光酒"), "月光酒/text");
    let entry_last = Tagger::builder().dict_text("d", "月光酒 3 text").dict_entries(entry()).build().unwrap();
    assert_eq!(slashed(&entry_last, "月光酒"), "月光酒/entry");
}

#[test]
fn a_malformed_entry_is_refused_with_its_index() {
    for (entry, cause) in [
        (DictEntry::word(" \n"), "its word is empty"),
        (DictEntry::split(""), "its word is empty"),
        (DictEntry::word("长".repeat(257)), "the entry is over 256 characters long"),
        (DictEntry::tagged("月光酒", ""), "its tag is empty"),
        (DictEntry::tagged("月光酒", "a b"), "\"a b\" cannot be a tag"),
    ] {
        let message = refusal(Tagger::builder().dict_entries([DictEntry::word("北京"), entry]).build());
        assert!(message.starts_with(&format!("the dictionary entry at index 1: {cause}")), "{message}");
    }
    let too_long = format!("北京\n{}", "长".repeat(257));
    assert!(refusal(Tagger::builder().dict_text("mine", too_long).build()).starts_with("mine:2: the entry is over"));
}

#[test]
fn a_dictionary_is_read_in_the_format_and_the_encoding_given() {
    let folder = Folder::new();
    folder.write("d", Vec::from_iter("月光酒 n".encode_utf16().flat_map(u16::to_be_bytes)));
    let builder = Tagger::builder().dict_encoding(Encoding::Utf16Be);
    assert_eq!(builder.read_dict(folder.path("d")).unwrap(), "月光酒 n");
    assert!(matches!(builder.read_dict(folder.path("missing")), Err(Error::Io { .. })));
    for (format, words) in [(DictFormat::Jieba, 2), (DictFormat::Thulac, 1)] {
        let tagger = builder.clone().dict(folder.path("d")).dict_format(format).build().unwrap();
        assert_eq!(tagger.worker().tag("月光酒 n").count(), words);
    }
}

#[test]
fn an_option_is_set_by_name() {
    let mut by_name = Tagger::builder();
    for (name, value, kind) in [
        ("beam", "4", OptionKind::Number),
        ("mmap", "true", OptionKind::Switch),
        ("dict_format", "LAC", OptionKind::Choice),
        ("dict_encoding", "gbk", OptionKind::Choice),
        ("dict_mode", "prefer", OptionKind::Choice),
        ("join_names", "true", OptionKind::Switch),
        ("segmented", "false", OptionKind::Switch),
    ] {
        assert_eq!(TaggerBuilder::option_kind(name), Some(kind));
        by_name = by_name.set(name, value).unwrap();
    }
    let typed = Tagger::builder().beam(4).mmap(true).join_names(true).prefer_dicts(true);
    let typed = typed.dict_format(DictFormat::Lac).dict_encoding(Encoding::Gb18030);
    assert_eq!(format!("{by_name:?}"), format!("{typed:?}"));
    assert_eq!(slashed(&by_name.build().unwrap(), "王建国"), "王建国/nr");

    let refused = |name, value| refusal(Tagger::builder().set(name, value));
    assert_eq!(TaggerBuilder::option_kind("model"), None);
    assert!(refused("model", "ud").starts_with("there is no option \"model\"; the options are beam, "));
    assert_eq!(refused("beam", "-1"), "beam must be a positive whole number, not \"-1\"");
    assert_eq!(refused("mmap", "yes"), "mmap must be true or false, not \"yes\"");
    assert_eq!(refused("dict_mode", ""), "dict_mode must be one of force, prefer, yield, not \"\"");
}
