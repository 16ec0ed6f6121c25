//! Given cuts, joined names, and the kinds of text that the training corpora lack.

use crate::support::{CORPUS, Folder, hanbeam, json};

#[test]
fn segmented_text_keeps_its_cuts_however_odd() {
    let long = "我们的 学 校。很大 ".repeat(1500);
    let text = format!("我 们的学校\t在 北京\n\n看http://a.cn和😀 3. 5\n{}\n", long.trim_end());
    assert!(hanbeam("tag --segmented -f words", &text).ok() == text.replace('\t', " "));
    assert_eq!(hanbeam("tag --segmented", "我 爱 北京").ok(), "我/r 爱/v 北京/ns\n");
}

#[test]
fn in_segmented_text_a_dictionary_gives_only_tags() {
    let folder = Folder::new();
    folder.write("d", "月光 5 light\n光酒 5 bad\n北京 0\n酒 好 5 bad\n");
    folder.write("phrases", "月/n 光/n\n");
    assert_eq!(folder.run("tag --segmented --dict phrases -f words", "月光 好").ok(), "月光 好\n");
    let out = folder.run("tag --segmented --dict d", "月光 月光酒 酒 好 北京").ok();
    assert!(out.starts_with("月光/light 月光酒/") && out.ends_with(" 北京/ns\n") && !out.contains("bad"), "{out}");
}

#[test]
fn eval_scores_tags_on_the_gold_cuts_and_takes_a_dictionary() {
    let folder = Folder::new();
    folder.write("gold", format!("{CORPUS}我/r 们的/u 学校/n\n"));
    let f1 =
        |flags: &str| json(&folder.run(&format!("eval gold --json {flags}"), "").ok())["segmentation"]["f1"].as_f64();
    assert_eq!(f1("--segmented"), Some(100.0));
    folder.write("gold", "我/r 们的/u 学校/n\n").write("d", "们的\n");
    assert!(f1("") < Some(100.0) && f1("--dict d") == Some(100.0));
}

#[test]
fn a_long_number_is_not_cut_where_the_corpus_has_a_part_of_it() {
    for number in ["百分之九十九点九九", "三万二千二百零一点八"] {
        let words = hanbeam("tag -f words", format!("达到{number}。")).ok();
        assert_eq!(words, format!("达到 {number} 。\n"));
    }
}

#[test]
fn words_without_tags_have_the_cuts_of_words_with_them() {
    let folder = Folder::new();
    folder.write("d", "国家\n家电\n人民 0\n");
    // Common characters in no order make many gaps a close call.
    let common =
        Vec::from_iter("的一是在不了有和人民这中大为上个国家电我以要他时来用们生到作地于出就分王李明，".chars());
    let jumble = |len: usize| {
        let places = (0..len).map(|n| ((n + len) as u32).wrapping_mul(0x9e37_79b9).wrapping_pow(3) >> 16);
        String::from_iter(places.map(|place| common[place as usize % common.len()])) + "\n"
    };
    let text = String::from_iter((0..200).chain([3_000, 30_000]).map(jumble));
    for flags in ["", "--beam 1", "--beam 8", "--dict d", "--join-names", "--sentences", "-m ud"] {
        let tagged = folder.run(&format!("tag {flags}"), &text).ok();
        let untagged = tagged.replace(|c: char| c == '/' || c.is_ascii_alphabetic(), "");
        assert!(folder.run(&format!("tag -f words {flags}"), &text).ok() == untagged, "{flags}");
    }
}

#[test]
fn names_are_joined_in_pairs() {
    let text = "记者王建国李明报道，欧阳锋和克林顿见了张 伟";
    assert!(hanbeam("tag", text).ok().contains("王/nr 建国/nr 李/nr 明/nr"));
    let joined = hanbeam("tag --join-names", text).ok();
    for wanted in ["记者/n 王建国/nr 李明/nr 报道", " 欧阳锋/nr 和/c 克林顿/nr ", " 张/"] {
        assert!(joined.contains(wanted), "{joined}");
    }
    let folder = Folder::new();
    let listed = folder.write("d", "建国 5 nr\n李明 0\n").run("tag --join-names --dict d", text).ok();
    assert!(listed.contains("王建国/nr 李/nr 明/nr"), "{listed}");
    assert!(hanbeam("tag --join-names -m ud", text).err.contains("no names are joined"));
}

#[test]
fn todays_text_stays_whole_and_gets_a_sensible_tag() {
    let wide = |text: &str| String::from_iter(text.chars().map(|c| char::from_u32(u32::from(c) + 0xfee0).unwrap()));
    for (model, [foreign, number, mark]) in [("pku", ["nx", "m", "w"]), ("ud", ["X", "NUM", "PUNCT"])] {
        let ascii = [("ftp://a.cn/x?y=1", foreign), ("wu@a.cn", foreign), ("37.5%", number), ("Tokio", foreign)];
        let mut cases = Vec::new();
        for (word, tag) in ascii {
            cases.push((word.to_owned(), tag));
            cases.push((wide(word), tag));
        }
        cases.extend(["😀", "👋🏿", "🇯🇵", "1️⃣"].map(|emoji| (emoji.into(), mark)));
        for (word, tag) in cases {
            let out = hanbeam(&format!("tag -m {model}"), format!("答案就是{word}，有{word}的人很多")).ok();
            assert_eq!(out.matches(&format!(" {word}/{tag} ")).count(), 2, "{out}");
        }
    }
}
