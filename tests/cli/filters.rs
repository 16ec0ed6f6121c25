//! `--keep`, `--drop` and `--stopwords`.

use crate::long_lines::long_line;
use crate::storage::encode;
use crate::support::{Folder, hanbeam, json, many_lines};

const TEXT: &str = "我的朋友在北京。\n的\n\n";

#[test]
fn tags_are_the_models_or_universal_and_every_line_keeps_its_place() {
    for flags in ["--keep n,ns", "--keep NOUN,propn", "--keep N --keep NS", "--keep n，ns", "--drop r,u,p,PUNCT"] {
        assert_eq!(hanbeam(&format!("tag {flags}"), TEXT).ok(), "朋友/n 北京/ns\n\n\n", "{flags}");
    }
    assert_eq!(hanbeam("tag -f words --keep ns", TEXT).ok(), "北京\n\n\n");
    assert_eq!(hanbeam("tag --terms --keep nt", "我在北京大学").ok(), "北京 北京大学 大学\n");
    let folder = Folder::new();
    assert_eq!(folder.write("d", "朋友 3 pal").run("tag --dict d --keep pal", "我的朋友").ok(), "朋友/pal\n");
}

#[test]
fn a_kept_token_has_its_own_offsets_and_confidence() {
    let tokens =
        |flags: &str| json(&hanbeam(&format!("tag --confidence {flags}"), "我的朋友在北京").ok())["tokens"].clone();
    assert_eq!(tokens("--keep ns"), serde_json::json!([tokens("")[4]]));
}

#[test]
fn a_long_line_is_filtered_as_a_whole() {
    let input = format!("{}北京\n", long_line());
    let all = hanbeam("tag", &input).ok();
    for tag in ["ns", "e"] {
        let kept = Vec::from_iter(all.split_whitespace().filter(|token| token.ends_with(&format!("/{tag}"))));
        assert!(hanbeam(&format!("tag --keep {tag} -j 4"), &input).ok() == kept.join(" ") + "\n");
    }
}

#[test]
fn stop_words_match_in_any_script_width_and_case() {
    let folder = Folder::new();
    folder.write("a", "我们\nthe\n，\n5G\n").write("b", "大學\n");
    assert_eq!(folder.run("tag -f words --stopwords a", "我們，ＴＨＥ 5g 4G").ok(), "4G\n");
    assert_eq!(folder.run("tag --terms --stopwords a --stopwords b", "我们在北京大学").ok(), "在 北京 北京大学\n");
}

#[test]
fn however_a_list_is_saved_it_has_the_same_words() {
    let folder = Folder::new();
    let lists = [
        "我\n的\n在\n。\n",
        "\u{feff}我 \r\n\r\n的\r\n在\r\n。",
        "# 朋友 stays\n我\r的\n在 1200\n。\n#\n",
        "我,的，在\n。",
        r#"["我", "的", "在", "。"]"#,
        "{'我', \"的\",\n '在', '。',}\n",
        "我\n的\n词\n在\n。\n",
        "我,的,词,word\n在,和\n。",
        "# 中文, 停用词\n停用词\n我 的\t# 助词 北京\n在\n。",
        "word,lines\r我,1\r的,1\r在,1\r。,1\r",
        "北京 notes\n\nStopword;Remark\n\"我\";朋友\n的;\n在;\n。;\n",
        "word\ttag\tcount\tlines\n\"\tw\t9\t9\n我\tr\t3\t3\n的\tu\t2\t2\n在\tp\t1\t1\n。\tw\t1\t1\n",
    ];
    for list in lists {
        assert_eq!(folder.write("s", list).run("tag -f words --stopwords s", TEXT).ok(), "朋友 北京\n\n\n", "{list}");
    }
    folder.write("s", encode("gb18030", "我\n的\n在\n。\n我们\n因为\n"));
    assert_eq!(folder.run("tag -f words --stopwords s", TEXT).ok(), "朋友 北京\n\n\n");
    folder.write("s", r#"{"zh": ["的"]}"#).run("tag --stopwords s", "").fails(1, "s:1: this JSON is not a list");
    folder.write("s", "\n").run("tag --stopwords s", "").fails(0, "s: the file has no stop words");
    for command in ["tag --stopwords -", "count --dict -", "keywords --idf -"] {
        folder.run(command, "北京").fails(2, "standard input cannot be both");
    }
    folder.run("tag --stopwords none", "").fails(1, "none: ");
    folder.write("s", "的").run("tag --stopwords s -o s", "").fails(1, "would overwrite");
}

#[test]
fn a_job_is_not_resumed_with_other_filters() {
    let folder = Folder::new();
    folder.write("in", [many_lines(9000).as_bytes(), b"\xff\n"].concat()).write("s", "的");
    folder.run("tag in -o out --strict --encoding utf-8 --stopwords s", "").fails(1, "in:9001");
    for flags in ["", "--stopwords s --keep n", "--stopwords s --terms"] {
        folder.run(&format!("tag in -o out --encoding utf-8 --resume {flags}"), "").fails(1, "options");
    }
    folder.run("tag in -o out --encoding utf-8 --resume --stopwords s", "").fails(0, "resuming at");
}

#[test]
fn an_unknown_tag_and_a_format_that_needs_every_word_are_wrong_usage() {
    for command in ["tag", "count", "keywords"] {
        hanbeam(&format!("{command} --keep n,verbs"), "").fails(2, "--keep: there is no tag \"verbs\"; the tags are ");
    }
    hanbeam("tag --keep ,", "").fails(2, "--keep: the list of tags to keep is empty");
    hanbeam("tag --keep n --drop v", "").fails(2, "cannot be used with");
    hanbeam("tag --keep n -f conllu", "").fails(2, "must hold every word");
    hanbeam("tag --keep n --nbest 2", "").fails(2, "cannot go with a filter");
}
