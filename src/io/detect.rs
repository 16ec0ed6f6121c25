//! Tells UTF-8, GB18030 and Big5 apart.
//!
//! Each reading of a sample gets a cost, roughly the bits that it would take to describe, and the cheapest wins. A bad
//! byte is only one more cost. Detectors that rule an encoding out at its first error would misread damaged files.

use super::encoding::Encoding;

/// How much text is examined, from the first byte that is not ASCII.
pub const SAMPLE_BYTES: usize = 64 << 10;

/// What another encoding must save over UTF-8: more than one damaged byte can cost.
const HANDICAP: usize = 13;
/// A lead that more text is unlikely to overturn.
const SURE_LEAD: usize = 24;

/// Text has no more than one NUL in this many bytes.
const BYTES_PER_NUL: usize = 200;

// What a character costs.
const ASCII: usize = 5;
/// A letter of another alphabet, after one of the same script.
const COMMON_LETTER: usize = ASCII + 1;
const RARE_LETTER: usize = ASCII + 6;
/// An everyday letter of another alphabet that starts a word.
const FIRST_LETTER: usize = COMMON_HAN + 2;
/// An everyday Han character, or a mark of punctuation.
const COMMON_HAN: usize = 12;
const RARE_HAN: usize = 18;
/// The less common characters and signs of GB 2312, and of Big5.
const RARE_GB2312: usize = RARE_HAN - 1;
const RARE_BIG5: usize = RARE_HAN + 2;
/// One such character by itself is not enough to give up UTF-8.
const EXOTIC: usize = COMMON_HAN + HANDICAP;
/// Cheap enough that Latin-1, whose letters pair up into rare Han characters, stays damaged UTF-8.
const BAD_UTF8_BYTE: usize = 12;
const BAD_LEGACY_BYTE: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub encoding: Encoding,
    /// If not, another reading is nearly as likely.
    pub sure: bool,
}

/// Classifies text that starts at a character, and may stop inside one.
pub fn classify(sample: &[u8]) -> Verdict {
    let utf8 = |sure| Verdict { encoding: Encoding::Utf8, sure };
    let valid = valid_utf8(sample);
    if valid.is_some_and(|text| text.chars().any(is_chinese) || is_western(text)) {
        return utf8(true);
    }
    let as_utf8 = utf8_cost(sample);
    let as_gb18030 = legacy_cost(sample, gb18030_char);
    let as_big5 = legacy_cost(sample, big5_char);
    let as_legacy = as_gb18030.min(as_big5) + HANDICAP;
    // Valid UTF-8 is given up only for everyday characters, which real text in another script soon fails to spell.
    if valid.is_some_and(|text| !is_gb2312_han(text.as_bytes())) {
        return utf8(as_utf8 <= as_legacy);
    }
    if as_utf8 <= as_legacy {
        return utf8(valid.is_none() && as_utf8 + HANDICAP <= as_legacy);
    }
    let encoding = if as_gb18030 <= as_big5 || valid.is_some() { Encoding::Gb18030 } else { Encoding::Big5 };
    let lead = as_gb18030.abs_diff(as_big5).min(as_utf8 - as_legacy);
    Verdict { encoding, sure: valid.is_none() && lead >= SURE_LEAD }
}

/// The text of a sample that is valid UTF-8, but perhaps for a last character that is cut short.
pub fn valid_utf8(sample: &[u8]) -> Option<&str> {
    match simdutf8::compat::from_utf8(sample) {
        Ok(text) => Some(text),
        Err(error) if error.error_len().is_none() && sample.len() >= SAMPLE_BYTES => {
            simdutf8::basic::from_utf8(&sample[..error.valid_up_to()]).ok()
        }
        Err(_) => None,
    }
}

/// Whether a sample has more NULs than text has, as binary data and UTF-16 do.
pub fn has_many_nuls(sample: &[u8]) -> bool {
    let nuls = sample.iter().filter(|&&byte| byte == 0).count();
    nuls * BYTES_PER_NUL > sample.len()
}

fn is_chinese(c: char) -> bool {
    matches!(c, '\u{3000}'..='\u{9fff}' | '\u{ff00}'..='\u{ffef}')
}

/// Whether all that is not ASCII pairs up into Han characters of GB 2312, the everyday part of GB18030.
fn is_gb2312_han(mut bytes: &[u8]) -> bool {
    loop {
        bytes = match bytes {
            [] => return true,
            [0..=0x7f, rest @ ..] | [0xb0..=0xf7, 0xa1..=0xfe, rest @ ..] => rest,
            _ => return false,
        };
    }
}

/// Whether all that is not ASCII is Latin letters and signs set among ASCII ones, as in `café` and `25°`.
fn is_western(text: &str) -> bool {
    let mut words = text.split(|c: char| c.is_whitespace() || c.is_ascii_punctuation());
    words.all(|word| word.is_ascii() || (word.contains(|c: char| c.is_ascii()) && word.chars().all(is_everyday_latin)))
}

/// Up to the end of Latin Extended-A, and the vowels of pinyin.
fn is_everyday_latin(c: char) -> bool {
    c < '\u{180}' || matches!(c, 'Ǎ'..='ǜ')
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Script {
    Latin,
    Greek,
    Cyrillic,
    Armenian,
    Hebrew,
    Arabic,
}

/// The script of a letter of one or two bytes, and whether the letter is in everyday use.
fn letter(c: char) -> Option<(Script, bool)> {
    Some(match c {
        'a'..='z' | 'A'..='Z' | '\u{c0}'..='\u{2ff}' => (Script::Latin, is_everyday_latin(c)),
        '\u{370}'..='\u{3ff}' => (Script::Greek, matches!(c, 'Ά'..='ώ')),
        '\u{400}'..='\u{52f}' => (Script::Cyrillic, c < '\u{460}'),
        '\u{530}'..='\u{58f}' => (Script::Armenian, true),
        '\u{590}'..='\u{5ff}' => (Script::Hebrew, c >= '\u{5d0}'),
        '\u{600}'..='\u{6ff}' => (Script::Arabic, matches!(c, '\u{621}'..='\u{64a}')),
        _ => return None,
    })
}

/// Real words keep to one script. GB18030 that happens to be valid UTF-8 jumps between them.
fn utf8_cost(sample: &[u8]) -> usize {
    let mut cost = 0;
    for chunk in sample.utf8_chunks() {
        let mut before = None;
        for c in chunk.valid().chars() {
            let letter = letter(c);
            let script = letter.map(|(script, _)| script);
            cost += match letter {
                _ if c.is_ascii() => ASCII,
                Some((_, true)) if script == before => COMMON_LETTER,
                Some((_, false)) if script == before => RARE_LETTER,
                Some((_, true)) if before.is_none() => FIRST_LETTER,
                None if is_chinese(c) || matches!(c, '\u{a0}'..='\u{bf}' | '\u{2010}'..='\u{27bf}') => COMMON_HAN,
                None if c > '\u{7ff}' => RARE_HAN,
                _ => EXOTIC,
            };
            before = script;
        }
        cost += BAD_UTF8_BYTE * chunk.invalid().len();
    }
    cost
}

/// `next` gives the length and cost of a character that is not ASCII.
fn legacy_cost(mut sample: &[u8], next: fn(&[u8]) -> (usize, usize)) -> usize {
    let mut total = 0;
    while let Some(first) = sample.first() {
        let (len, cost) = if first.is_ascii() { (1, ASCII) } else { next(sample) };
        sample = &sample[len..];
        total += cost;
    }
    total
}

fn gb18030_char(bytes: &[u8]) -> (usize, usize) {
    match bytes {
        [0xa1 | 0xa3 | 0xb0..=0xd7, 0xa1..=0xfe, ..] => (2, COMMON_HAN),
        [0xa2 | 0xa4..=0xa9 | 0xd8..=0xf7, 0xa1..=0xfe, ..] => (2, RARE_GB2312),
        // Set aside for private use.
        [0xaa..=0xaf | 0xf8..=0xfe, 0xa1..=0xfe, ..] | [0xa1..=0xa7, 0x40..=0x7e | 0x80..=0xa0, ..] => (2, EXOTIC),
        [0x81..=0xfe, 0x40..=0x7e | 0x80..=0xfe, ..] => (2, RARE_HAN),
        [0x81..=0xfe, b'0'..=b'9', 0x81..=0xfe, b'0'..=b'9', ..] => (4, RARE_HAN),
        _ => (1, BAD_LEGACY_BYTE),
    }
}

fn big5_char(bytes: &[u8]) -> (usize, usize) {
    let &[lead @ 0x81..=0xfe, trail @ (0x40..=0x7e | 0xa1..=0xfe), ..] = bytes else { return (1, BAD_LEGACY_BYTE) };
    match u16::from_be_bytes([lead, trail]) {
        0xa140..=0xa343 | 0xa440..=0xc67e => (2, COMMON_HAN),
        // Greek and bopomofo, where GB18030 has its comma, and the less common Han characters.
        0xa344..=0xa3bf | 0xc940..=0xf9d5 => (2, RARE_BIG5),
        _ => (2, EXOTIC),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sentences() -> Vec<String> {
        let word = |token: &'static str| token.rsplit_once('/').unwrap().0;
        let corpus = include_str!("../../tests/data/corpus.txt");
        corpus.lines().map(|line| line.split_whitespace().map(word).chain(["\n"]).collect()).collect()
    }

    #[test]
    fn no_single_damaged_byte_turns_utf8_into_something_else() {
        for text in sentences().iter().map(String::as_str).chain(["京\n", "北京\n", "café\n", "plain\n", "привет\n"])
        {
            for at in 0..text.len() {
                let (before, after) = text.as_bytes().split_at(at);
                let changed = (0..=255).map(|byte| [before, &[byte], &after[1..]].concat());
                for damaged in changed.chain([[before, &after[1..]].concat()]) {
                    assert_eq!(classify(&damaged).encoding, Encoding::Utf8, "{}", damaged.escape_ascii());
                }
            }
        }
    }

    #[test]
    fn one_sentence_settles_a_legacy_encoding() {
        for text in sentences() {
            assert_eq!(classify(&encoding_rs::GB18030.encode(&text).0).encoding, Encoding::Gb18030, "{text}");
        }
        for text in ["臺灣的夜市很熱鬧。", "我們今天去圖書館", "北京", "許功蓋先生"] {
            assert_eq!(classify(&encoding_rs::BIG5.encode(text).0).encoding, Encoding::Big5, "{text}");
            assert_eq!(classify(&encoding_rs::GB18030.encode(text).0).encoding, Encoding::Gb18030, "{text}");
        }
    }

    #[test]
    fn gb18030_that_is_valid_utf8_is_never_taken_for_it_with_confidence() {
        let classified = |text| classify(&encoding_rs::GB18030.encode(text).0);
        assert_eq!(classified("叶小山\n"), Verdict { encoding: Encoding::Gb18030, sure: false });
        for text in ["小写\n", "联通\n", "茅台 10 nz\n", "山\n", "T台\n", "聯通\n"] {
            assert_ne!(classified(text), Verdict { encoding: Encoding::Utf8, sure: true }, "{text}");
        }
    }

    #[test]
    fn other_scripts_are_not_turned_into_chinese() {
        for text in ["да", "Москва", "Ҷон", "αβγ", "λόγος", "é", "ʃɪp", "שלום", "سلام", "Բարեւ", "½ × ¼", "😀"]
        {
            assert_eq!(classify(text.repeat(3).as_bytes()).encoding, Encoding::Utf8, "{text}");
        }
        for text in ["café", "25°C", "Müller", "nǐ hǎo", "привет"] {
            assert_eq!(classify(text.as_bytes()), Verdict { encoding: Encoding::Utf8, sure: true }, "{text}");
        }
        assert_eq!(classify(b"caf\xe9s et cr\xe8mes br\xfbl\xe9es").encoding, Encoding::Utf8);
    }
}
