//! User dictionaries: their formats, and what their entries do.

use crate::support::{Folder, Run, json};

fn tag(dictionary: impl AsRef<[u8]>, flags: &str, text: &str) -> Run {
    Folder::new().write("d.txt", dictionary).run(&format!("tag --dict d.txt {flags}"), text)
}

/// `text` must give each of `wanted`, a run of `word/tag` tokens or of words, with no warning.
#[track_caller]
fn gives(dictionary: &str, flags: &str, text: &str, wanted: &[&str]) {
    for wanted in wanted {
        let format = if wanted.split(' ').all(|token| token.contains('/')) { "slash" } else { "words" };
        let run = tag(dictionary, &format!("{flags} -f {format}"), text);
        assert_eq!(run.err, "");
        let out = format!(" {} ", run.ok().trim_end());
        assert!(out.contains(&format!(" {wanted} ")), "{wanted} is not in{out}");
    }
}

#[test]
fn every_tools_file_is_read_without_being_named() {
    let text = "他在星河算力谷研究月光酒。";
    for dictionary in [
        "星河算力谷 12 nt\n月光酒 nz\n",
        "\u{feff}星河算力谷\u{3000}12\u{3000}NT\r\n\r\n  月光酒 3 Nz  \r\n",
        "星河算力谷\tnt\r月光酒\tnz\r",
        "星河算力谷\t12\tnt\n月光酒\tn\t2\tnz\t9\n",
        "星河算力谷 ns 2 nt 30\n月光酒 nz 0\n",
        "星河算力谷/nt\n研究/v 月光酒/nz\n",
        "星河算力谷,12,nt\n\"月光酒\",nz\n",
        "星河算力谷;nt\n月光酒;nz\n",
    ] {
        gives(dictionary, "", text, &["星河算力谷/nt", "月光酒/nz"]);
    }
    gives("星河算力谷\n月光酒\n", "", text, &["星河算力谷 研究 月光酒"]);
    gives("", "", text, &["他 在"]);
}

#[test]
fn an_entry_may_hold_spaces_and_punctuation() {
    let dictionary = "Blue Lake OS 3 nz\nF#\nA/B测试\n嗨!跑\nOffice 365 2 nz\n";
    let text = "用Blue  Lake\tOS和F#做A/B测试，嗨!跑Office 365";
    gives(dictionary, "", text, &["BlueLakeOS/nz", "和 F# 做 A/B测试", "嗨!跑 Office365"]);
    let record = json(&tag(dictionary, "-f jsonl", text).ok());
    assert_eq!(record["tokens"][1], json(r#"{"word":"Blue  Lake\tOS","tag":"nz","start":1,"end":14}"#));
    // Whitespace that the entry lacks is still a boundary, and a tab always ends the word.
    gives("北京大学\n", "", "北京 大学", &["北京 大学"]);
    gives("Blue Lake 3\tnz\nRed Sea\n", "", "Blue Lake 3和Red Sea", &["BlueLake3/nz", "和 RedSea"]);
}

#[test]
fn a_line_with_two_readings_is_named_and_the_flag_settles_it() {
    let dictionary = "月光酒 5 nz\n远山 Max\n";
    let text = "远山 Max来了";
    let run = tag(dictionary, "", text);
    assert!(run.err.contains("d.txt:2: \"Max\"") && run.err.contains("--dict-format"), "{}", run.err);
    assert!(run.ok().starts_with("远山Max/"));
    gives(dictionary, "--dict-format jieba", text, &["远山/Max"]);
    gives(dictionary, "--dict-format THULAC", text, &["远山Max 来"]);
    for doubtful in ["维生素 C", "deep learning", "远山 brand", "Pixel 9", "远山 5 品牌"] {
        assert!(tag(doubtful, "", "").err.contains("d.txt:1:"), "{doubtful}");
    }
    let many = tag("远山 Max\n".repeat(50), "", "").err;
    assert!(many.lines().count() == 11 && many.contains("50 lines in all"), "{many}");
}

#[test]
fn a_list_of_words_with_slashes_is_not_taken_for_lac_in_silence() {
    tag("TCP/IP\nA/B\n", "--strict", "").fails(1, "d.txt:1: \"IP\" is read as a tag");
    gives("TCP/IP\nA/B\n", "--dict-format thulac", "用TCP/IP协议", &["用 TCP/IP 协议"]);
    gives("TCP/IP\n", "--dict-format lac", "用TCP协议", &["TCP/IP"]);
    gives("TCP/NET\nLinux/nz\n", "", "用TCP协议", &["TCP/NET"]);
    gives("青岚/SONG\n", "", "青岚", &["青岚/SONG"]);
}

#[test]
fn entries_match_folded_text_but_keep_their_digits_and_rare_characters() {
    gives("龙门数据库 3 nz\nxy模块\n", "", "龍門數據庫的ＸＹ模塊", &["龍門數據庫/nz", "的 ＸＹ模塊"]);
    gives("龍門數據庫 3 nz\n", "-m ud", "龙门数据库", &["龙门数据库/nz"]);
    for (entry, same, other) in [("第7舰队", "第７舰队", "第3舰队"), ("𠮷野家", "𠮷野家", "𠀋野家")]
    {
        gives(&format!("{entry}\tfound"), "", same, &[&format!("{same}/found")]);
        assert!(!tag(format!("{entry}\tfound"), "", other).ok().contains("found"));
    }
}

#[test]
fn an_entry_never_cuts_into_an_atom() {
    let out = tag("OS\nexample\n12\n👩\n", "-f words", "看BIOS和https://example.com和3.12%和👩‍👧").ok();
    assert!(["BIOS", "https://example.com", "3.12%", "👩‍👧"].iter().all(|atom| out.contains(atom)), "{out}");
    gives("OS\tsystem\n", "", "新os版", &["os/system"]);
}

#[test]
fn the_longer_entry_wins_and_the_model_chooses_between_crossing_ones() {
    gives("机器翻译\n机器翻译系统\n翻译系统\n机器\n系统\n", "", "机器翻译系统很快", &["机器翻译系统"]);
    for dictionary in ["国家\n家电\n", "家电\n国家\n"] {
        gives(dictionary, "", "中国家电市场", &["中国 家电"]);
        gives(dictionary, "", "这个国家电力不足", &["国家 电力"]);
    }
    // The model likes neither, and must still take one.
    let out = tag("们喜\n喜欢北\n", "-f words", "我们喜欢北京").ok();
    assert!(out.contains(" 们喜 ") || out.contains(" 喜欢北 "), "{out}");
    // An entry that had yielded to the loser counts again.
    gives("讨论这个经\tbad\n经济问题\n讨论这\tback\n", "", "大家讨论这个经济问题", &["讨论这/back", "经济问题"]);
}

#[test]
fn an_entrys_tag_is_context_for_its_neighbours() {
    let last_tag = |tag_of_entry: &str| tag(format!("哐啷\t{tag_of_entry}"), "", "他们哐啷研究").ok();
    assert_eq!(last_tag("d"), "他们/r 哐啷/d 研究/v\n");
    assert_eq!(last_tag("b"), "他们/r 哐啷/b 研究/vn\n");
}

#[test]
fn one_character_sets_only_a_tag_and_frequency_zero_splits() {
    gives("山 9 hill\n", "", "山上的山羊下了山", &["山羊", "山/hill"]);
    gives("山\n羊 0\n", "", "山羊", &["山羊"]);
    let out = tag("发展 0\n经济 0 n\n", "-f words", "发展经济靠发展中国家").ok();
    assert!(out.split_whitespace().all(|word| word != "发展" && word != "经济") && out.contains("发展中国家"), "{out}");
    gives("上/f 海/n\n", "", "上海很大", &["上/f 海/n"]);
}

#[test]
fn later_files_override_earlier_ones_but_a_bare_word_keeps_its_tag() {
    let folder = Folder::new();
    folder.write("a", "月光酒 n\n远山路 ns\n").write("b", "月光酒\tdrink\n远山路\n");
    assert_eq!(folder.run("tag --dict a --dict b", "远山路月光酒").ok(), "远山路/ns 月光酒/drink\n");
    assert!(folder.run("tag --dict b -f conllu", "月光酒").ok().contains("\t月光酒\t_\tX\tdrink\t"));
}

#[test]
fn prefer_takes_a_plausible_entry_and_overrules_an_absurd_one() {
    let dictionary = "绿色通道\tlane\n们的\n";
    let text = "我们的医院开通了绿色通道";
    gives(dictionary, "--dict-mode prefer", text, &["我们 的", "绿色通道/lane"]);
    gives(dictionary, "--dict-mode force", text, &["我 们的"]);
    gives("Blue Lake\tns\n", "--dict-mode prefer", "去Blue Lake玩", &["BlueLake/ns"]);
    gives("", "", text, &["绿色 通道"]);
}

#[test]
fn yield_keeps_a_longer_word_that_the_model_knows() {
    let dictionary = "数据\tinput\n绿色通道\tlane\n们的\n";
    let text = "数据库里的数据是我们的绿色通道";
    gives(dictionary, "--dict-mode force", text, &["数据 库"]);
    gives(dictionary, "--dict-mode yield", text, &["数据库 里", "数据/input", "绿色通道/lane", "我 们的"]);
    gives("上海\n", "--dict-mode yield", "马上海外上市", &["马上 海外"]);
    // A word that is forbidden, or that the model only made up, is no reason to give way.
    gives("数据\n数据库 0\n", "--dict-mode yield", "数据库", &["数据 库"]);
    gives("", "", "他见到了克莱门蒂诺夫先生", &["克莱门蒂诺夫"]);
    gives("克莱\n", "--dict-mode yield", "他见到了克莱门蒂诺夫先生", &["克莱"]);
}

#[test]
fn a_piece_never_ends_inside_an_entry() {
    for before in 4085..4097 {
        let text = format!("{}嗨。快 跑吧{}", "好".repeat(before), "好".repeat(50));
        gives("嗨。快 跑吧\tshout\n", "", &text, &["嗨。快跑吧/shout"]);
    }
}

#[test]
fn a_bad_dictionary_is_refused_by_name() {
    let folder = Folder::new();
    folder.run("tag --dict missing.txt", "").fails(1, "missing.txt");
    tag(format!("好的\n{}\n", "长".repeat(257)), "", "").fails(1, "d.txt:2: the entry is over 256 characters");
    tag("月光酒\ta/b\n", "", "").fails(2, "\"a/b\" holds '/'");
    tag("月光酒\n", "-o d.txt", "").fails(1, "would overwrite");
}

#[test]
fn a_dictionary_may_be_in_another_encoding_than_the_text() {
    let utf16: Vec<u8> = "\u{feff}叶小山\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    // In GBK these three characters happen to be valid UTF-8 too.
    let gbk = b"\xd2\xb6\xd0\xa1\xc9\xbd\n";
    let big5 = b"\xb8\xad\xa4\x70\xa4\x73\n";
    for (bytes, flags) in [(&utf16[..], ""), (gbk, ""), (big5, "--dict-encoding big5")] {
        assert_eq!(tag(bytes, &format!("-f words {flags}"), "叶小山来了").ok(), "叶小山 来 了\n");
    }
    assert!(tag(gbk, "", "").err.contains("--dict-encoding"));
    tag(b"\xd0\xa1\xd0\xb4\n", "--strict", "").fails(1, "--dict-encoding");
    tag("远山 Max\n", "--strict", "").fails(1, "d.txt:1:");
}
