//! What dictionary entries promise, on random entries and random text.

use std::collections::BTreeSet;
use std::ops::Range;

use hanbeam::{DictEntry, DictMode, Tagger};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// With a dictionary file that has `suffix` after each entry.
fn words(entries: &[String], suffix: &str, prefer: bool, text: &str) -> Vec<Range<usize>> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, entries.iter().map(|entry| format!("{entry}{suffix}\n")).collect::<String>()).unwrap();
    let tagger = Tagger::builder().dict(file.path()).prefer_dicts(prefer).build().unwrap();
    checked_words(&tagger, text)
}

/// The words, which must make up the text.
fn checked_words(tagger: &Tagger, text: &str) -> Vec<Range<usize>> {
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
                let beats = |word: &&Range<usize>| {
                    let overlaps = word.start < end && start < word.end;
                    let sticks_out = word.start < start || word.end > end;
                    overlaps && (sticks_out || word.len() == entry.len())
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
    fn any_given_entry_is_one_word_alone_or_is_refused_as_blank(word in "[中a1.。😀\u{301}\u{feff}/ \t\r,0]{0,6}") {
        match Tagger::builder().dict_entries([DictEntry::tagged(&word, "mine")]).build() {
            Ok(tagger) => {
                prop_assert_eq!(checked_words(&tagger, &word).len(), 1);
                prop_assert_eq!(tagger.worker().tag(&word).next().unwrap().tag(), "mine");
            }
            Err(error) => prop_assert!(word.trim().is_empty(), "{error}"),
        }
    }

    #[test]
    fn entries_that_come_in_batches_act_as_if_they_came_together(
        batches in prop::collection::vec(prop::collection::vec(("[中国人民a ]{0,3}[中国a]", 0..4), 0..20), 1..12),
        text in "[中国人民的a ]{0,60}",
        mode in prop::sample::select(&[DictMode::Force, DictMode::Prefer, DictMode::Yield][..]),
    ) {
        let entry = |(word, kind): (String, i32)| match kind {
            0 => DictEntry::word(word),
            1 => DictEntry::tagged(word, "n"),
            2 => DictEntry::tagged(word, "mine"),
            _ => DictEntry::split(word),
        };
        let mut batches = Vec::from_iter(batches.into_iter().map(|batch| Vec::from_iter(batch.into_iter().map(entry))));
        // Small batches after large ones stay apart from them.
        batches.sort_by_key(|batch| std::cmp::Reverse(batch.len()));
        let builder = Tagger::builder().dict_mode(mode);
        let together = builder.clone().dict_entries(batches.concat()).build().unwrap();
        let in_turn = batches.iter().fold(builder.build().unwrap(), |tagger, batch| tagger.with_entries(batch).unwrap());
        let tokens = |tagger: &Tagger| Vec::from_iter(tagger.worker().tag(&text).map(|token| (token.range(), token.tag().to_owned())));
        prop_assert_eq!(tokens(&in_turn), tokens(&together));
        checked_words(&in_turn, &text);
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

#[test]
fn a_tagger_stays_as_it_is_when_another_is_made_from_it() {
    let plain = Tagger::builder().build().unwrap();
    let richer = plain.with_dict_text("mine", "爱北京 3 v\n").unwrap();
    assert_eq!(checked_words(&richer, "我爱北京").len(), 2);
    assert_eq!(checked_words(&plain, "我爱北京").len(), 3);
    let refusal = richer.with_entries(&[DictEntry::word(" ")]).unwrap_err();
    assert_eq!(refusal.to_string(), "the dictionary entry at index 0: its word is empty");
}

/// Enough of them that many want the same slot.
#[test]
fn each_entry_of_a_large_dictionary_is_found_and_no_other_word() {
    let alphabet = Vec::from_iter(
        "的是在不有和人这中大为上个国我以要他时来用们生到作地出就分对成会可主年动同工也能下过子".chars(),
    );
    let word = |number: usize| {
        let digits = [number % 43, number % 41, number % 37, number % 31];
        String::from_iter(digits[..2 + number % 3].iter().map(|&digit| alphabet[digit]))
    };
    let entries = BTreeSet::from_iter((0..40_000).step_by(2).map(word));
    let listed = entries.iter().map(|entry| DictEntry::tagged(entry, "listed"));
    let tagger = Tagger::builder().dict_entries(listed).build().unwrap();
    let text = String::from_iter((0..40_000).map(|number| word(number) + " "));

    let mut worker = tagger.worker();
    let found = Vec::from_iter(worker.tag(&text).filter(|token| token.tag() == "listed").map(|token| token.word()));
    assert_eq!(found.iter().find(|&&word| !entries.contains(word)), None);
    assert_eq!(BTreeSet::from_iter(found).len(), entries.len());
}
