//! What dictionary entries promise, on random entries and random text.

use hanbeam::Tagger;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn words(entries: &[String], suffix: &str, prefer: bool, text: &str) -> Vec<std::ops::Range<usize>> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, entries.iter().map(|entry| format!("{entry}{suffix}\n")).collect::<String>()).unwrap();
    let tagger = Tagger::builder().dict(file.path()).prefer_dicts(prefer).build().unwrap();
    let words: Vec<_> = tagger.worker().tag(text).map(|token| token.range()).collect();
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    assert_eq!(words.iter().map(|word| squeezed(&text[word.clone()])).collect::<String>(), squeezed(text));
    words
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn an_entry_is_a_word_unless_a_longer_or_a_crossing_one_is(
        entries in prop::collection::vec("[中国人民]{2,4}", 1..12),
        text in "[中国人民的 ]{0,60}|[中国人民]{4090,4120}",
    ) {
        let words = words(&entries, "\tn", false, &text);
        let chosen: Vec<_> = words.iter().filter(|&word| entries.iter().any(|e| *e == text[word.clone()])).collect();
        for (start, _) in text.char_indices() {
            for entry in entries.iter().filter(|&entry| text[start..].starts_with(entry)) {
                let end = start + entry.len();
                let beats = |word: &&std::ops::Range<usize>| {
                    word.start < end && start < word.end && (word.start < start || word.end > end || word.len() == entry.len())
                };
                prop_assert!(chosen.iter().any(beats), "{entry} at {start}");
            }
        }
    }

    #[test]
    fn a_split_entry_is_never_a_word(entries in prop::collection::vec("[中国人民]{2,3}", 1..30), text in "[中国人民的]{0,60}") {
        for word in words(&entries, " 0", false, &text) {
            prop_assert!(!entries.iter().any(|entry| *entry == text[word.clone()]));
        }
    }

    #[test]
    fn any_entries_keep_the_text(
        entries in prop::collection::vec("[中国a1.。😀\u{301}/ \t,0]{0,6}", 0..12),
        text in "[中国a1.。😀\u{301} \n]{0,40}",
        prefer in any::<bool>(),
    ) {
        for word in words(&entries, "", prefer, &text) {
            prop_assert!(!text[word].contains('\n'));
        }
    }
}
