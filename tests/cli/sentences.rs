//! `--sentences`.

use serde_json::json;

use crate::support::{Folder, hanbeam, json};

#[test]
fn a_sentence_ends_after_its_final_marks_and_what_closes_them() {
    // A bar marks each end.
    let cases = [
        "今天下雨。|明天呢？|不知道",
        "他说：“走吧！”|我们就走了。|（真的。）|好",
        "什么？！|「『对。』」|“不对。。。”|唉！……|算了",
        "他说\"好。|走吧。\"|\"不行。\"|她说'是!'|完",
        "“走！”，他说。|他读了《为什么？》这本书。",
        "涨了3.5%。|见https://a.example/x?y=1.html 和a.b@c.org。|版本v2.1.0发布",
        "1. Mr. Li met J. Doe, e.g. today. |It rained! |约翰.史密斯来了",
    ];
    for case in cases {
        let output = hanbeam("tag --sentences", case.replace('|', "")).ok();
        assert_eq!(output, hanbeam("tag", case.replace('|', "\n")).ok(), "{case}");
    }
    assert_eq!(hanbeam("tag --sentences -f words", "\n \n北京\n\n").ok(), "北京\n");
}

#[test]
fn a_dictionary_entry_is_never_split_and_its_spaces_keep_conllu_valid() {
    let folder = Folder::new();
    folder.write("dict", "早安！少女组\tnz\nYahoo!\tnt\nNew York\tns\n");
    let output = folder.run("tag --sentences --dict dict", "我爱早安！少女组和Yahoo!公司。好").ok();
    assert!(output.lines().count() == 2 && output.contains("早安！少女组/nz"), "{output}");
    let output = folder.run("tag -f conllu --dict dict", "New\tYork").ok();
    assert!(output.contains("# text = New York\n1\tNew York\t_\t"), "{output}");
}

#[test]
fn offsets_index_the_line_and_ids_count_within_it() {
    let output = hanbeam("tag --sentences -f jsonl", " 好。 北京").ok();
    assert_eq!(
        json(output.lines().nth(1).unwrap())["tokens"],
        json!([{"word": "北京", "tag": "ns", "start": 4, "end": 6}])
    );

    let output = hanbeam("tag --sentences -f conllu", "\n好。 对。北京\n").ok();
    let comments = Vec::from_iter(output.lines().filter_map(|line| Some(line.split_once(" = ")?.1)));
    assert_eq!(comments, ["2-1", "好。", "2-2", "对。", "2-3", "北京"]);
    let stops = output.lines().filter(|line| line.contains("\t。\t")).map(|line| line.ends_with("SpaceAfter=No"));
    assert_eq!(Vec::from_iter(stops), [false, true]);
}

#[test]
fn a_field_gets_an_array_or_a_line_for_each_sentence() {
    let tokens = |flags: &str, text: &str| {
        let output = hanbeam(&format!("tag --sentences --field t {flags}"), json!({"t": text}).to_string()).ok();
        json(&output)["tokens"].take()
    };
    assert_eq!(tokens("-f words", "好。\n北京"), "好 。\n北京");
    assert_eq!(tokens("", "好。\n北京")[1], json!([{"word": "北京", "tag": "ns", "start": 3, "end": 5}]));
    assert_eq!((tokens("", " "), tokens("-f words", " ")), (json!([]), json!("")));
}

#[test]
fn a_closing_quote_stays_on_its_sentence_where_a_piece_ends() {
    for len in 4090..4095 {
        let sentence = format!("“{}。”", "好".repeat(len));
        let output = hanbeam("tag --sentences -f words", sentence.repeat(2)).ok().replace(' ', "");
        assert!(output == format!("{sentence}\n{sentence}\n"), "{len}");
    }
}
