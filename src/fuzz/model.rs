//! A model file gives an error or an answer.

use std::ops::Range;

use super::support::checked_tokens;
use crate::model::Model;
use crate::tagger::{Buffers, Detail, Tagger};

/// Words that the seeds were trained on, words that they were not, and every kind of atom.
const TEXT: &str =
    "今天天气很好，我们去圖書館。2020年她买了３本书 café e\u{301} 1,234.5% http://a.cn 👍🏽欧阳修\u{10ffff}";

// Where the header has its fields. The checksum covers all that follows it.
const CHECKSUM: Range<usize> = 12..16;
const FILE_LEN: Range<usize> = 16..24;

const ALTERNATIVES: usize = 3;

/// The input is a model file, whose length and checksum need not be right.
pub fn model(data: &[u8]) {
    let bytes = with_right_header(data);
    let open = |segmented| {
        let builder = Tagger::builder().segmented(segmented).join_names(!segmented);
        Model::from_bytes("fuzzed", &bytes).and_then(|model| builder.build_with(model))
    };
    let tagger = match open(false) {
        Ok(tagger) => tagger,
        Err(error) => return assert!(error.to_string().starts_with("fuzzed: "), "{error}"),
    };
    checked_tokens(&tagger, TEXT);
    let segmented = open(true).unwrap();
    assert!(checked_tokens(&segmented, TEXT).iter().map(|token| token.word()).eq(TEXT.split_whitespace()));

    if tagger.has_confidence() {
        check_confidence(&tagger);
        check_alternatives(&tagger);
    }
    if segmented.takes_lines() {
        let mut lines = 0;
        segmented.each_line(
            &format!("{TEXT}\n\n{TEXT}\n"),
            crate::tagger::Detail::OtherWords { needs_tags: true },
            &mut Buffers::default(),
            |_, _| lines += 1,
        );
        assert_eq!(lines, 3);
    }

    let model = tagger.model();
    assert!(tagger.engine().weights(model).iter().all(|weight| weight.value != 0));
    if let Err(error) = model.lexicon() {
        assert!(error.to_string().contains("damaged"), "{error}");
    }
}

/// Mends the length and the checksum, which would stop nearly every input before its sections were read.
fn with_right_header(data: &[u8]) -> Vec<u8> {
    let mut bytes = data.to_vec();
    if bytes.len() >= FILE_LEN.end {
        bytes[FILE_LEN].copy_from_slice(&(data.len() as u64).to_le_bytes());
        let checksum = crc32fast::hash(&bytes[CHECKSUM.end..]);
        bytes[CHECKSUM].copy_from_slice(&checksum.to_le_bytes());
    }
    bytes
}

fn check_confidence(tagger: &Tagger) {
    let mut buffers = Buffers::default();
    let tokens = tagger.piece_tokens(TEXT, 0, Detail::Confidence, &mut buffers);
    assert_eq!(tokens.confidence.len(), tokens.found.len());
    assert!(tokens.confidence.iter().all(|probability| (0.0..=1.0).contains(probability)));
}

/// The words of every analysis join to the text.
fn check_alternatives(tagger: &Tagger) {
    let joined = String::from_iter(TEXT.split_whitespace());
    let analyses = tagger.nbest(TEXT, ALTERNATIVES, &mut Buffers::default());
    for alternative in (0..ALTERNATIVES).filter_map(|rank| analyses.alternative(rank)) {
        let tokens = alternative.tokens(TEXT);
        let words = String::from_iter(tokens.iter().flat_map(|token| token.word().split_whitespace()));
        assert_eq!(words, joined);
    }
}
