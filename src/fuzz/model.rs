//! A model file gives an error or an answer.

use super::support::checked_tokens;
use crate::model::Model;
use crate::tagger::{Buffers, Tagger};

/// Words that the seeds were trained on, words that they were not, and every kind of atom.
const TEXT: &str =
    "今天天气很好，我们去圖書館。2020年她买了３本书 café e\u{301} 1,234.5% http://a.cn 👍🏽欧阳修\u{10ffff}";

/// The input is a model file, whose length and checksum need not be right.
pub fn model(data: &[u8]) {
    let mut bytes = data.to_vec();
    if bytes.len() >= 24 {
        bytes[16..24].copy_from_slice(&(data.len() as u64).to_le_bytes());
        let checksum = crc32fast::hash(&bytes[16..]);
        bytes[12..16].copy_from_slice(&checksum.to_le_bytes());
    }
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

    if tagger.can_judge() {
        let (buffers, joined) = (&mut Buffers::default(), String::from_iter(TEXT.split_whitespace()));
        let tokens = tagger.piece_tokens(TEXT, 0, true, buffers);
        assert!(
            tokens.confidence.len() == tokens.found.len() && tokens.confidence.iter().all(|p| (0.0..=1.0).contains(p))
        );
        let analyses = tagger.nbest(TEXT, 3, buffers);
        for (_, words) in (0..3).filter_map(|rank| analyses.get(rank)) {
            assert_eq!(
                String::from_iter(
                    tagger.as_tokens(TEXT, &words).iter().flat_map(|token| token.word().split_whitespace())
                ),
                joined
            );
        }
    }
    if segmented.takes_lines() {
        let mut lines = 0;
        segmented.each_line(&format!("{TEXT}\n\n{TEXT}\n"), &mut Buffers::default(), |_, _| lines += 1);
        assert_eq!(lines, 3);
    }

    let model = tagger.model();
    assert!(tagger.engine().weights(model).iter().all(|weight| weight.value != 0));
    if let Err(error) = model.lexicon() {
        assert!(error.to_string().contains("damaged"), "{error}");
    }
}
