//! Atoms, folding and the ends of pieces, with the alphabet of a tiny corpus.

use std::sync::LazyLock;

use super::*;

static TABLES: LazyLock<AlphabetTables> =
    LazyLock::new(|| survey(&[("中国", 5), ("1998年", 3), ("WTO", 3), ("rare", 1), ("。", 9)].into(), &[]));

fn read(text: &str) -> (Piece, usize) {
    let mut piece = Piece::default();
    let len = piece.read(&TABLES.view(), text);
    (piece, len)
}

/// The atoms, with `|` before a forced cut and a space before a free gap.
fn atoms(text: &str) -> String {
    let (piece, _) = read(text);
    let mut shown = String::new();
    for (atom, span) in piece.atoms().iter().zip(piece.spans()) {
        if !shown.is_empty() {
            shown.push(if atom.gap == Gap::Cut { '|' } else { ' ' });
        }
        shown.push_str(&text[span.range()]);
    }
    shown
}

fn piece_lengths(mut text: &str) -> Vec<usize> {
    let mut lengths = Vec::new();
    while !text.is_empty() {
        let (_, len) = read(text);
        let (piece, rest) = text.split_at(len);
        lengths.push(piece.chars().count());
        text = rest;
    }
    lengths
}

#[test]
fn numbers_and_letters() {
    for (text, expected) in [
        ("涨7.25%到9,876,543.2元", "涨 7.25% 到 9,876,543.2 元"),
        ("涨７．２５％到９，８７６元", "涨 ７．２５％ 到 ９，８７６ 元"),
        ("1,23和1,2345和1234,567和5.和3。5", "1 , 23 和 1 , 2345 和 1234 , 567 和 5 . 和 3|。|5"),
        ("住101，102和ok。好", "住 101 ， 102 和 ok|。 好"),
        ("用v1.20.3和MP3和5km", "用 v1.20.3 和 MP3 和 5km"),
        ("说don't和'hi'", "说 don't 和 ' hi '"),
        ("去Αθήνα和부산和nai\u{308}ve", "去 Αθήνα 和 부산 和 nai\u{308}ve"),
        ("two words\u{3000}中\u{a0}国", "two|words|中|国"),
    ] {
        assert_eq!(atoms(text), expected);
    }
}

#[test]
fn links_and_emoji_are_words_by_themselves() {
    for (text, expected) in [
        ("见http://a.cn/b?c=1&d=%20，好", "见|http://a.cn/b?c=1&d=%20|， 好"),
        ("(见https://a.cn/x_(y)).", "( 见|https://a.cn/x_(y)|) ."),
        ("见WWW.A.CN.好", "见|WWW.A.CN|. 好"),
        ("见ｈｔｔｐ：／／ａ．ｃｎ／ｂ。", "见|ｈｔｔｐ：／／ａ．ｃｎ／ｂ|。"),
        ("寄a.b+c@d-e.com.cn.好", "寄|a.b+c@d-e.com.cn|. 好"),
        ("a@b和http://和www.", "a @ b 和 http : / / 和 www ."),
        ("好👩🏿‍🚀🇨🇳🇫🇷1️⃣❤️好", "好|👩🏿‍🚀|🇨🇳|🇫🇷|1️⃣|❤️|好"),
        ("在2024s3://b/k和git+ssh://h/r", "在 2024|s3://b/k|和|git+ssh://h/r"),
        ("12#️⃣", "12|#️⃣"),
    ] {
        assert_eq!(atoms(text), expected);
    }
}

#[test]
fn times_dates_scores_and_serial_numbers_are_words_by_themselves() {
    for (text, expected) in [
        ("在8:05和23:59:07.5开", "在|8:05|和|23:59:07.5|开"),
        ("在１８：４５开", "在|１８：４５|开"),
        ("于2024-03-15或2024/3/5或15.3.2024或2024-03发", "于|2024-03-15|或|2024/3/5|或|15.3.2024|或|2024-03|发"),
        ("于2024-03-15T18:45:00Z发", "于|2024-03-15T18:45:00Z|发"),
        ("以3:2和1∶2.5胜", "以|3:2|和|1∶2.5|胜"),
        ("打010-66660000或978-7-5086问", "打|010-66660000|或|978-7-5086|问"),
        ("要3-5天或10-20kg", "要 3 - 5 天 或 10 - 20kg"),
        ("按1:10万和5000-1万和18:45万达", "按 1 : 10 万 和 5000 - 1 万 和|18:45|万 达"),
        ("图1：2023年", "图 1 ： 2023 年"),
    ] {
        assert_eq!(atoms(text), expected);
    }
}

#[test]
fn names_from_computing_and_trade_are_runs() {
    for name in
        ["C#", "C++", "Ｃ＋＋", ".NET", "Vue.js", "max_len", "__init__", "AT&T", "U.S.A.", "GPT-4", "km²", "CO₂"]
    {
        assert_eq!(atoms(&format!("用{name}做")), format!("用 {name} 做"));
    }
    assert_eq!(atoms("三.JVM和A.Java和___"), "三 . JVM 和 A . Java 和 _ _ _");
}

#[test]
fn paths_and_hosts_are_links_but_a_slash_alone_makes_none() {
    for link in ["/usr/local/bin", "~/.profile", "../a", r"C:\Windows\a.exe", "src/main.rs", "a.com/b", "10.0.0.1:80"] {
        assert_eq!(atoms(&format!("见{link}即")), format!("见|{link}|即"));
    }
    assert_eq!(atoms("元/kg和km/h和安卓/iOS"), "元 / kg 和 km / h 和 安 卓 / iOS");
}

#[test]
fn invisible_characters_join_an_atom_and_are_not_seen() {
    assert_eq!(atoms("\u{feff}中\u{200b}国 \u{ad}a\u{ad}b"), "\u{feff}中\u{200b} 国|\u{ad}a\u{ad}b");
    assert_eq!(atoms("中 \u{200b}\u{2060} 国"), "中|\u{200b}\u{2060}|国");
    assert_eq!(read("19\u{2060}98年W\u{ad}TO中\u{200d}国").0.atoms(), read("1998年WTO中国").0.atoms());
}

#[test]
fn clusters_hold_together_but_never_take_in_whitespace() {
    assert_eq!(atoms("辻\u{e0100}中\u{301}\u{302}国"), "辻\u{e0100} 中\u{301}\u{302} 国");
    assert_eq!(atoms("中 \u{301}国\u{600} 中"), "中|\u{301} 国 \u{600}|中");
}

#[test]
fn spellings_that_fold_alike_are_the_same_atoms() {
    assert_eq!(read("２０２４年ｗｔｏ中國．").0.atoms(), read("1998年WTO中国。").0.atoms());
    let fold = |text: &str| TABLES.view().fold(text);
    assert_eq!(fold("「臺灣」裡，ＡÉ٣ ⼈"), "“台湾”里,aé0人");
    assert_eq!(fold("看著為什麼纔瞭解"), fold("看着为什么才了解"));
    let folded = |pair: &[u32; 2]| char::from_u32(pair[1]).unwrap().to_string();
    assert!(TABLES.folds.iter().map(folded).all(|once| fold(&once) == once.trim()), "folding twice changes nothing");
}

#[test]
fn the_plain_table_changes_no_fold() {
    let quick = TABLES.view();
    let searching = Alphabet { plain: None, ..quick };
    assert_eq!(('\0'..=char::MAX).find(|&c| quick.fold_char(c) != searching.fold_char(c)), None);
}

#[test]
fn only_frequent_runs_get_their_own_symbol() {
    let symbol = |text| read(text).0.atoms()[0].symbol;
    assert_eq!(TABLES.names[usize::from(symbol("wto").0)], "wto");
    assert_eq!(
        [symbol("rare"), symbol("12"), symbol("龘")],
        [Class::LETTERS, Class::NUMBER, Class::HAN].map(Class::symbol)
    );
}

#[test]
fn a_piece_ends_at_the_best_place_in_its_window() {
    let han = |count| "中".repeat(count);
    assert_eq!(piece_lengths(&han(4096)), [4096]);
    assert_eq!(piece_lengths(&han(9000)), [4096, 4096, 808]);
    assert_eq!(piece_lengths(&[han(99), han(99), han(99), han(4000)].join("。").replacen("。", "！", 1)), [300, 4000]);
    assert_eq!(piece_lengths(&format!("{}。{}，{}", han(99), han(99), han(3950))), [100, 4050]);
    assert_eq!(piece_lengths(&format!("{} {}，{}", han(99), han(99), han(4000))), [200, 4000]);
    assert_eq!(piece_lengths(&format!("{}，{} {}", han(99), han(99), han(4000))), [200, 4000]);
    assert_eq!(piece_lengths(&" ".repeat(5000)), [4096, 904]);
}

#[test]
fn only_an_atom_longer_than_a_piece_is_cut() {
    let han = |count| "中".repeat(count);
    assert_eq!(piece_lengths(&(han(4090) + "abcdefghij")), [4090, 10]);
    assert_eq!(piece_lengths(&(han(4090) + "li.ming@example.com")), [4090, 19]);
    assert_eq!(piece_lengths(&(han(4096) + "\u{301}")), [4095, 2]);
    assert_eq!(piece_lengths(&(han(5) + &"a".repeat(5000))), [5, 4096, 904]);
    assert_eq!(piece_lengths(&("a".to_owned() + &"e\u{301}".repeat(2500))), [4095, 906]);
}

#[test]
fn skimming_ends_a_piece_where_reading_does() {
    let alphabet = TABLES.view();
    let mut piece = Piece::default();
    let mut skimmed = 0;
    // Knuth's linear congruential generator.
    let mut state = 1_u64;
    let mut random_below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let odd = [
        "。",
        "。",
        "。\u{301}",
        "\u{600}。",
        "！",
        ". ",
        " ",
        "，",
        "\u{4dc0}",
        "\u{301}",
        "http://a.cn/x?y",
        "3.5",
        "👩\u{200d}👧",
    ];
    for _ in 0..3000 {
        let mut text = "中".repeat(PIECE_CHARS - 12);
        let rarity = 1 + random_below(30);
        for _ in 0..30 {
            text += odd.get(random_below(rarity * odd.len())).unwrap_or(&"国");
        }
        if let Some(len) = piece.skim(&alphabet, &text) {
            assert_eq!(len, piece.read(&alphabet, &text), "{}", &text[3 * (PIECE_CHARS - 12)..]);
            skimmed += 1;
        }
    }
    assert!(skimmed > 1000, "{skimmed}");
}

#[test]
fn no_atom_ends_inside_a_cluster_whatever_is_hidden() {
    use unicode_segmentation::UnicodeSegmentation;
    let chars = Vec::from_iter("中a1/\0 \u{200b}\u{200c}\u{200d}\u{301}\u{600}\u{94d}क👩🇨\u{1100}".chars());
    let mut piece = Piece::default();
    let mut cut = Vec::new();
    for code in 0..chars.len().pow(5) {
        let text = String::from_iter((0..5).map(|place| chars[code / chars.len().pow(place) % chars.len()]));
        piece.read(&TABLES.view(), &text);
        let of_atoms = piece.spans().iter().flat_map(|span| text[span.range()].graphemes(true));
        if !of_atoms.eq(text.split_whitespace().flat_map(|chunk| chunk.graphemes(true))) {
            cut.push(text);
        }
    }
    assert!(
        cut.is_empty(),
        "{} texts, such as {:?}",
        cut.len(),
        Vec::from_iter(cut.iter().step_by(cut.len() / 30 + 1))
    );
}
