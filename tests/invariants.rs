//! What always holds, on arbitrary Unicode and arbitrary bytes.

#[path = "cli/support.rs"]
#[expect(dead_code, reason = "the command's tests use the rest")]
mod support;

use std::sync::LazyLock;

use hanbeam::Tagger;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use unicode_segmentation::UnicodeSegmentation;

use support::{CORPUS, Folder, hanbeam, json};

static TAGGERS: LazyLock<[Tagger; 6]> = LazyLock::new(|| {
    let folder = Folder::new();
    folder.write("c", CORPUS).run("train c -o m --features paper --closed-tags w,u,r", "").ok();
    let [cascade, stacked, crf_svm] = ["cascade", "stacked", "crf-svm"].map(|engine| {
        folder.run(&format!("train c -o {engine} --engine {engine}"), "").ok();
        folder.path(engine)
    });
    let models = ["pku".into(), "ud".into(), folder.path("m"), cascade, stacked, crf_svm];
    models.map(|model| Tagger::builder().model(model).build().unwrap())
});

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() }
}

/// Any characters, thick with those that make clusters, numbers, links and whitespace.
fn text(parts: std::ops::Range<usize>) -> impl Strategy<Value = String> {
    let part = prop_oneof![
        any::<char>().prop_map(String::from),
        "[我们的中国學校一二年，。！]{1,5}",
        "[a-cA-Cａ0-2１.,%@'/:_\"\\\\()-]{1,5}",
        "[ \t\r\u{b}\u{85}\u{a0}\u{2028}\u{3000}\u{0}\u{1b}\u{feff}\u{200b}]",
        "[\u{301}\u{200d}\u{fe0f}\u{20e3}\u{600}\u{1100}\u{1161}\u{11a8}가क्षำｶﾞ\u{e0100}👍🏽👩🇨🇳©]{1,4}",
        "(http://|www\\.|a@b\\.c)",
    ];
    prop::collection::vec(part, parts).prop_map(|parts| parts.concat())
}

fn check_words(text: &str) {
    for tagger in &*TAGGERS {
        let tokens: Vec<_> = tagger.worker().tag(text).collect();
        let mut end = 0;
        for token in &tokens {
            assert!(text[end..token.range().start].trim().is_empty(), "text was skipped before {token:?}");
            assert!(!token.word().is_empty() && !token.word().contains(char::is_whitespace), "{token:?}");
            end = token.range().end;
        }
        assert!(text[end..].trim().is_empty());
        let clusters = |chunk| <str>::graphemes(chunk, true);
        let of_words: Vec<_> = tokens.iter().map(|token| token.word()).flat_map(clusters).collect();
        assert!(
            of_words == Vec::from_iter(text.split_whitespace().flat_map(clusters)),
            "a cluster was cut in {tokens:?}"
        );
    }
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn the_words_are_the_text_and_end_between_clusters(text in text(0..25)) {
        check_words(&text);
    }

    #[test]
    fn no_word_ends_inside_a_run_a_number_or_a_link(
        before in text(0..6),
        atom in "[a-zA-Zа-яé]{2,12}|[0-9]{1,3}(,[0-9]{3}){0,2}(\\.[0-9]{1,3})?%?|v[0-9](\\.[0-9]{1,2}){2}|https://[a-z]{3}\\.cn/[a-z0-9?=&]{0,8}x",
        after in text(0..6),
    ) {
        let text = format!("{before}中{atom}国{after}");
        let inside = before.len() + 4..before.len() + 3 + atom.len();
        for tagger in &*TAGGERS {
            prop_assert!(tagger.worker().tag(&text).all(|token| !inside.contains(&token.range().end)));
        }
    }

    #[test]
    fn a_used_worker_answers_like_a_new_one(first in text(0..25), second in text(0..25)) {
        let mut used = TAGGERS[0].worker();
        let mut new = TAGGERS[0].worker();
        used.tag(&first).next();
        let pair = |token: hanbeam::Token| (token.range(), token.tag().to_owned());
        prop_assert!(used.tag(&second).map(pair).eq(new.tag(&second).map(pair)));
    }
}

proptest! {
    #![proptest_config(config(12))]

    #[test]
    fn lines_of_several_pieces_keep_the_rules(text in text(3000..6000)) {
        check_words(&text);
        check_words(&text.replace(['。', '！', '!', '?', '.'], ""));
    }

    #[test]
    fn a_line_gets_the_same_words_among_others_as_alone(
        lines in prop::collection::vec(prop_oneof![9 => text(0..20), 1 => text(300..900)], 150),
        options in 0..4_usize,
    ) {
        let folder = Folder::new();
        folder.write("d", "我们的 a\n的中国\n中国\n国学 n\n学校\n一二 0\n年 t\na b\tc\n");
        let pku = Tagger::builder();
        let (flags, builder) = match options {
            0 => ("--beam 16", pku.beam(16)),
            1 => ("--segmented", pku.segmented(true)),
            2 => ("--dict d", pku.dict(folder.path("d"))),
            _ => ("--dict d --dict-mode prefer", pku.dict(folder.path("d")).prefer_dicts(true)),
        };
        let tagger = builder.build().unwrap();
        let lines = Vec::from_iter(lines.iter().map(|line| line.replace('\n', "")));
        let records = String::from_iter(lines.iter().map(|line| format!("{}\n", serde_json::json!({ "t": line }))));
        let command = format!("tag -f jsonl --offsets bytes --encoding utf-8 {flags}");
        let of_lines = folder.run(&command, format!("\n{}\n", lines.join("\n"))).ok();
        let of_records = folder.run(&format!("{command} --field t"), format!("\n{records}")).ok();
        for output in [of_lines, of_records] {
            prop_assert_eq!(output.split_terminator('\n').count(), 1 + lines.len());
            for (line, result) in lines.iter().zip(output.split_terminator('\n').skip(1).map(json)) {
                let alone = Vec::from_iter(tagger.worker().tag(line).map(|token| {
                    let std::ops::Range { start, end } = token.range();
                    serde_json::json!({ "word": token.word(), "tag": token.tag(), "start": start, "end": end })
                }));
                prop_assert_eq!(result["tokens"].as_array(), Some(&alone));
            }
        }
    }

    #[test]
    fn every_format_has_a_line_for_each_line_and_the_same_cuts(
        lines in prop::collection::vec((text(0..20), prop::collection::vec(any::<u8>(), 0..3)), 100),
    ) {
        let lines = lines.into_iter().flat_map(|(text, noise)| [text.into_bytes(), noise, b"\n".into()]);
        let input: Vec<u8> = "开始\n".bytes().chain(lines.flatten()).collect();
        let decoded = String::from_utf8_lossy(&input);
        let output = |format| hanbeam(&format!("tag -f {format}"), &input).ok();
        let [slash, underscore, words, jsonl, conllu] = ["slash", "underscore", "words", "jsonl", "conllu"].map(output);
        let mut outputs = [&slash, &underscore, &words, &jsonl].map(|output| output.split_terminator('\n'));
        let mut blocks = conllu.split_terminator("\n\n");

        for line in decoded.split_terminator('\n') {
            let [slash, underscore, words, jsonl] = outputs.each_mut().map(|lines| lines.next().unwrap());
            let words: Vec<&str> = words.split_terminator(' ').collect();
            prop_assert_eq!(words.concat(), line.split_whitespace().collect::<String>());
            for (tagged, separator) in [(slash, '/'), (underscore, '_')] {
                let untagged = tagged.split_terminator(' ').map(|token| token.rsplit_once(separator).unwrap().0);
                prop_assert!(untagged.eq(words.iter().copied()));
            }
            let chars: Vec<char> = line.chars().collect();
            let record = json(jsonl);
            let tokens = record["tokens"].as_array().unwrap();
            prop_assert!(tokens.iter().map(|token| &token["word"]).eq(words.iter()));
            for token in tokens {
                let [start, end] = ["start", "end"].map(|key| token[key].as_u64().unwrap() as usize);
                prop_assert_eq!(&token["word"], &String::from_iter(&chars[start..end]));
            }
            if !words.is_empty() {
                let rows = blocks.next().unwrap().split('\n').skip(2).map(|row| Vec::from_iter(row.split('\t')));
                prop_assert!(rows.map(|row| (row.len(), row[1])).eq(words.iter().map(|&word| (10, word))));
            }
        }
        prop_assert!(outputs.iter_mut().all(|lines| lines.next().is_none()) && blocks.next().is_none());
    }
}
