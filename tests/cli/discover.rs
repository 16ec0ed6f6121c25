//! `discover`.

use crate::support::{CORPUS, Folder, hanbeam, many_lines};

/// Two invented words among known ones, and a pair that recurs in only one place.
fn corpus() -> String {
    let frames = ["他拿起了#。", "#是好东西。", "她把#给我。", "我们用#打水。", "没有人见过#吧。", "这#很贵。"];
    let filled = |word: &str| String::from_iter(frames.map(|frame| frame.replace('#', word) + "\n"));
    many_lines(700)
        + &filled("霜魄珠").repeat(3)
        + &filled("赤鳞鞭")
        + &filled("电脑").repeat(3)
        + &"的枯藤杖的\n".repeat(9)
}

#[test]
fn new_words_come_as_a_dictionary_the_surest_first() {
    let folder = Folder::new();
    folder.write("in", corpus()).run("discover in -o words", "").ok();
    let found = String::from_utf8(folder.read("words")).unwrap();
    let place = |start: &str| found.lines().position(|line| line.starts_with(start));
    assert!(place("霜魄珠 18 n").unwrap() < place("赤鳞鞭 6 n").unwrap(), "{found}");
    assert!(place("电脑").is_none() && place("枯藤杖").is_none() && !found.contains('的'), "{found}");

    assert_eq!(
        folder
            .run("tag -f words --strict --dict words --dict-mode prefer", "他拿起了霜魄珠")
            .ok()
            .split(' ')
            .next_back(),
        Some("霜魄珠\n")
    );
    folder.write("c", CORPUS).run("train c -o m --lexicon words --strict", "").ok();
    assert!(!folder.run("discover in --dict words", "").ok().contains("霜魄珠"));
}

#[test]
fn the_list_can_be_limited() {
    let all = hanbeam("discover", corpus()).ok();
    assert_eq!(
        hanbeam("discover --top 1", corpus()).ok().lines().collect::<Vec<_>>(),
        all.lines().take(1).collect::<Vec<_>>()
    );
    let frequent = hanbeam("discover --min-count 7", corpus()).ok();
    assert!(frequent.contains("霜魄珠") && !frequent.contains("赤鳞鞭"));
    assert_eq!(hanbeam("discover", "").ok(), "");
}

#[test]
fn the_result_is_the_same_from_records_and_on_any_number_of_threads() {
    // The last line is over a megabyte, and so is tagged in parts.
    let repeats = (1 << 20) / corpus().len() + 1;
    let text = corpus().repeat(2) + &corpus().replace('\n', " ").repeat(repeats);
    let expected = hanbeam("discover -j 1", &text).ok();
    assert!(expected.contains(&format!("霜魄珠 {} ", 18 * (2 + repeats))), "{expected}");
    assert_eq!(hanbeam("discover -j 7", &text).ok(), expected);
    let records = String::from_iter(text.lines().map(|line| serde_json::json!({"t": line}).to_string() + "\n"));
    assert_eq!(hanbeam("discover --field t", records).ok(), expected);
}
