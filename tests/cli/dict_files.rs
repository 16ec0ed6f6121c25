//! Word lists as people and other programs save them.

use crate::support::{CORPUS, Folder, Run};

const TEXT: &str = "他在青岚云谷园喝晚风茶";

fn tag(dictionary: &str, flags: &str) -> Run {
    Folder::new().write("d.txt", dictionary).run(&format!("tag --dict d.txt {flags}"), TEXT)
}

#[track_caller]
fn reads_like(clean: &str, dictionaries: &[&str]) {
    let expected = tag(clean, "--strict").ok();
    assert!(expected != tag("", "").ok());
    for dictionary in dictionaries {
        let run = tag(dictionary, "");
        assert_eq!((&*run.err, &run.out), ("", &expected), "{dictionary}");
    }
}

#[test]
fn tables_are_read_by_their_headers_or_by_what_their_columns_hold() {
    reads_like(
        "青岚云谷园 nt\n晚风茶 nz\n",
        &[
            "\u{feff}词语,词频,词性\r\n青岚云谷园,12,nt\r\n,,\r\n晚风茶,0,nz\r\n",
            "品名,出现次数,归类\n青岚云谷园,12.0,nt\n晚风茶,#N/A,nz\n",
            "POS;Note;Word\nnt;new;青岚云谷园\nnz;;晚风茶\n",
            ",0,1\n0,青岚云谷园,nt\n1,晚风茶,nz\n",
            "\tword\ttag\n0\t青岚云谷园\tnt\n1\t晚风茶\tnz\n",
            "1,青岚云谷园,nt\n2,晚风茶,nz\n",
            "\"\",\"word\",\"n\",\"tag\"\n\"1\",\"青岚云谷园\",\"1,200\",\"nt\"\n\"2\",\"晚风茶\",NA,\"nz\"\n",
            "sep=;\n我的词表;;\n\nword;freq;tag\n青岚云谷园;1,5;nt\nword;freq;tag\n晚风茶;2;nz\n",
            "青岚云谷园,nt,\"去年新增,\n他在,v\"\n晚风茶,nz,to check\n",
            "青岚云谷园，１２，nt\n晚风茶，3,nz\n",
            "青岚云谷园, 3, \"nt\"\n晚风茶, 4, \"nz\"\n",
            "\"word\"\t\"tag\"\n\"1\"\t\"青岚云谷园\"\t\"nt\"\n\"2\"\t\"晚风茶\"\t\"nz\"\n",
            "\"word\" \"n1\" \"tag\"\n\"1\" \"青岚云谷园\" 12 \"nt\"\n\"2\" \"晚风茶\" 3 \"nz\"\n",
            "nt\t青岚云谷园\nnz\t晚风茶\n",
            "A01\t青岚云谷园\tnt\nB07\t晚风茶\tnz\n",
            "青岚云谷园 nt\nword,freq,tag\n晚风茶,4,nz\n",
            "青岚云谷园 | nt\n晚风茶 | nz\n",
            "青岚云谷园\t新增\tnt\n晚风茶\t\tnz\n",
            "# 我的词表\n青岚云谷园 12.0 nt\n晚风茶 1,200 nz\n",
            "青岚云谷园 #N/A nt\n晚风茶,3,nz\n",
            "青岚云谷园 12 nt\n晚风茶 nz 3\n",
            "青岚云谷园/nt\n远山\n高山\n流水\n晚风茶/nz\n",
        ],
    );
}

#[test]
fn readings_weights_and_notes_are_neither_words_nor_tags() {
    reads_like(
        "青岚云谷园\n晚风茶\n",
        &[
            "# Rime\n---\nname: a\nversion: \"1\"\n...\n\n# 他在青\n青岚云谷园\tqing lan yun gu yuan\t0\n晚风茶\twfc\n",
            "---\nname: a\ncolumns:\n  - code\n  - text # the word\n...\nqlyy\t青岚云谷园\nwfc\t晚风茶\n",
            "name: a\ncolumns: [weight, text]\n...\n3\t青岚云谷园\n4\t晚风茶\n",
            "'qing'lan'yun'gu'yuan 青岚云谷园\nwan'feng'cha 晚风茶 3\n",
            "青岚云谷园 11.25\n晚风茶 0.0\n",
            "青岚云谷园 \t 209\n晚风茶\t0\n",
            "\"青岚云谷园\"\n\"晚风茶\"\n",
            "word,pinyin,note\n青岚云谷园,qinglan,new\n晚风茶,wan feng cha,old\n",
            "品牌,销量,name\n青岚云谷园,12,Valley\n晚风茶,3,Breeze\n",
            "id,name,city\n1,青岚云谷园,Beijing\n2,晚风茶,Xiamen\n",
            "青岚云谷园\n关键词，备注\n晚风茶\n",
            "[\n  \"青岚云谷园\",\n  \"晚风茶\"\n]\n",
            "青岚云谷园,未知,未知\n晚风茶,3,4\n",
            "词语,备注\n青岚云谷园,新增\n晚风茶,待确认\n",
        ],
    );
}

#[test]
fn an_entry_that_reads_like_a_header_or_an_index_is_an_entry() {
    for rows in [["权重", "青岚云谷园", "晚风茶"], ["青岚云谷园", "权重", "晚风茶"]] {
        let out = tag(&rows.map(|word| format!("{word}\t术语\n")).concat(), "--strict").ok();
        assert_eq!(out.matches("/术语").count(), 2, "{out}");
    }
    let folder = Folder::new();
    folder.write("d", "12306\t网站\n360\t公司\n\"双一流\"高校\t类\n");
    assert_eq!(folder.run("tag --dict d", "12306 \"双一流\"高校").ok(), "12306/网站 \"双一流\"高校/类\n");
}

#[test]
fn a_bad_line_is_named_and_changes_no_other() {
    let files = [
        ["青岚云谷园,12,nt", "晚风茶,3,nz"],
        ["青岚云谷园\t12\tnt", "晚风茶\t3\tnz"],
        ["青岚云谷园 12 nt", "晚风茶 3 nz"],
        ["青岚云谷园 nt 12", "晚风茶 nz 3"],
        ["青岚云谷园/nt", "晚风茶/nz"],
    ];
    let bad_lines = [
        (0, "\"远山,3,n", "quote is never closed"),
        (0, "远山,3,n,\"open", "quote is never closed"),
        (0, "远山,高,3,n", "\"高\" is ignored"),
        (0, ",3,n", "column 1 has no word"),
        (1, "远山\tyuan shan\t3", "is a reading"),
        (2, "远山 3 shan", "looks like pinyin"),
        (2, "远山 3 yuanshan", "looks like pinyin"),
        (2, "远山 yuǎn shān", "is a reading"),
        (2, "远山 3 4", "\"3\" is read as part of the word"),
        (2, "远山 高山 3 n", "\"高山\" is read as part of the word"),
        (2, "远山:3", "not as a column"),
        (2, "远山,高山", "not as a column"),
        (2, "远山,brand", "not as a column"),
        (2, "{\"word\":\"远山\"}", "looks like JSON"),
        (3, "元/kg", "\"kg\" is read as part of the word"),
        (4, "远山/12", "with its slash"),
    ];
    let expected = tag(&files[0].join("\n"), "--strict").ok();
    for (file, bad, warning) in bad_lines {
        let dictionary = files[file].join(&format!("\n{bad}\n"));
        let err = tag(&dictionary, "").err;
        assert!(err.lines().count() == 1 && err.contains("d.txt:2: ") && err.contains(warning), "{bad}: {err}");
        tag(&dictionary, "--strict").fails(1, "d.txt:2: ");
        for [first, second] in files {
            assert_eq!(tag(&format!("{bad}\n{first}\n{second}\n"), "").ok(), expected, "{bad} before {first}");
        }
    }
    tag("word,tag\n远山,12\n", "--strict").fails(1, "d.txt:2: \"12\" is ignored, since it is not a tag");
    tag("远山,新增\n高山,待定\n", "--strict").fails(1, "d.txt:1: \"新增\" is read as a note");
}

#[test]
fn words_with_marks_and_tags_that_could_be_pinyin_get_no_warning() {
    let dictionary = "一不做，二不休\n第1,000\nWeb 2.0\nTCP/IP\n#话题#\n张三\tname\n李四\tname\n";
    let folder = Folder::new();
    let run = folder.write("d", dictionary).run("tag --strict --dict d -f words", "一不做，二不休的Web 2.0和#话题#");
    assert_eq!(run.ok(), "一不做，二不休 的 Web2.0 和 #话题#\n");
}

#[test]
fn a_bad_line_of_a_lexicon_is_skipped_with_a_warning() {
    let folder = Folder::new();
    let entries = ["圖書館 图书馆 [tu2 shu1 guan3] /library/", "天安門 天安门 [Tian1 an1 men2] /Tiananmen/"];
    folder.write("c", CORPUS).write("list", entries.join("\n")).run("train c -o clean --lexicon list", "").ok();
    folder.write("list", entries.join("\n壞行 坏行 [huai4\n"));
    folder.run("train c -o m --lexicon list", "").fails(0, "list:2: \"壞行 坏行 [huai4\" is skipped");
    assert!(folder.read("m") == folder.read("clean"));
    folder.run("train c -o m --lexicon list --strict", "").fails(1, "list:2: ");
    folder
        .write("list", "# 表\n图书馆 3 4\n天安门\n")
        .run("train c -o m --lexicon list --strict", "")
        .fails(1, "list:2: ");
}
