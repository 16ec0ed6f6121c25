//! Recognises readings in pinyin, which the word lists of input methods have where others have a tag.

use std::collections::HashSet;
use std::sync::LazyLock;

/// Each initial of Mandarin, and the finals that go with it. `v` stands for `ü`.
const SYLLABLES: [(&str, &str); 24] = [
    ("", "a ai an ang ao e ei en eng er o ou"),
    ("b", "a ai an ang ao ei en eng i ian iao ie in ing o u"),
    ("p", "a ai an ang ao ei en eng i ian iao ie in ing o ou u"),
    ("m", "a ai an ang ao e ei en eng i ian iao ie in ing iu o ou u"),
    ("f", "a an ang ei en eng o ou u"),
    ("d", "a ai an ang ao e ei en eng i ia ian iao ie ing iu ong ou u uan ui un uo"),
    ("t", "a ai an ang ao e eng i ian iao ie ing ong ou u uan ui un uo"),
    ("n", "a ai an ang ao e ei en eng i ian iang iao ie in ing iu ong ou u uan ue uo v ve"),
    ("l", "a ai an ang ao e ei eng i ia ian iang iao ie in ing iu o ong ou u uan ue un uo v ve"),
    ("g", AFTER_G_K_H),
    ("k", AFTER_G_K_H),
    ("h", AFTER_G_K_H),
    ("j", AFTER_J_Q_X),
    ("q", AFTER_J_Q_X),
    ("x", AFTER_J_Q_X),
    ("zh", AFTER_ZH_CH_SH),
    ("ch", AFTER_ZH_CH_SH),
    ("sh", AFTER_ZH_CH_SH),
    ("r", "an ang ao e en eng i ong ou u uan ui un uo"),
    ("z", AFTER_Z_C_S),
    ("c", AFTER_Z_C_S),
    ("s", AFTER_Z_C_S),
    ("y", "a an ang ao e i in ing o ong ou u uan ue un"),
    ("w", "a ai an ang ei en eng o u"),
];
const AFTER_G_K_H: &str = "a ai an ang ao e ei en eng ong ou u ua uai uan uang ui un uo";
const AFTER_J_Q_X: &str = "i ia ian iang iao ie in ing iong iu u uan ue un";
const AFTER_ZH_CH_SH: &str = "a ai an ang ao e ei en eng i ong ou u ua uai uan uang ui un uo";
const AFTER_Z_C_S: &str = "a ai an ang ao e ei en eng i ong ou u uan ui un uo";

/// `zhuang1`
const LONGEST_SYLLABLE: usize = 7;
const TONE_MARKS: &str = "āáǎàēéěèīíǐìōóǒòūúǔùǖǘǚǜ";
const FIRST_NON_LATIN: char = '\u{250}';
/// What input methods put between syllables.
const DIVIDERS: [char; 3] = [' ', '\'', '|'];

/// With or without the number of its tone.
pub fn is_syllable(text: &str) -> bool {
    let letters = text.strip_suffix(['1', '2', '3', '4', '5']).unwrap_or(text);
    static ALL: LazyLock<HashSet<String>> = LazyLock::new(|| {
        let with_finals = |&(initial, finals): &(&'static str, &'static str)| {
            finals.split(' ').map(move |end| [initial, end].concat())
        };
        SYLLABLES.iter().flat_map(with_finals).collect()
    });
    ALL.contains(letters)
}

/// Whether `text` can be nothing but a reading: `xing he`, `'xing'he` or `xīnghé`.
pub fn is_reading(text: &str) -> bool {
    if !text.starts_with(|c: char| c < FIRST_NON_LATIN) {
        return false;
    }
    if text.contains(|c| !char::is_ascii(&c) && TONE_MARKS.contains(c)) {
        return text.chars().all(|c| c.is_ascii_alphabetic() || TONE_MARKS.contains(c) || DIVIDERS.contains(&c));
    }
    text.contains(DIVIDERS) && text.trim_start_matches('\'').split(DIVIDERS).all(is_syllable)
}

/// Whether `text` is `count` syllables with nothing between them, as `xinghe` is two.
pub fn has_syllables(text: &str, count: usize) -> bool {
    if !text.is_ascii() || !(count..=count * LONGEST_SYLLABLE).contains(&text.len()) {
        return false;
    }
    // Where the syllables so far can end.
    let mut ends = vec![0];
    for _ in 0..count {
        let after = |&start: &usize| (start + 1..=text.len().min(start + LONGEST_SYLLABLE)).map(move |end| start..end);
        let syllables = ends.iter().flat_map(after).filter(|range| is_syllable(&text[range.clone()]));
        ends = syllables.map(|range| range.end).collect();
        ends.sort_unstable();
        ends.dedup();
    }
    ends.contains(&text.len())
}
