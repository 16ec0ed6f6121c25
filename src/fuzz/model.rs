//! A model file gives an error or an answer.

use super::support::checked_tokens;
use crate::model::Model;
use crate::tagger::Tagger;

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
        let builder = Tagger::builder().segmented(segmented).join_names(true);
        Model::from_bytes("fuzzed", &bytes).and_then(|model| builder.build_with(model))
    };
    let tagger = match open(false) {
        Ok(tagger) => tagger,
        Err(error) => return assert!(error.to_string().starts_with("fuzzed: "), "{error}"),
    };
    checked_tokens(&tagger, TEXT);
    let segmented = open(true).unwrap();
    assert!(checked_tokens(&segmented, TEXT).iter().map(|token| token.word()).eq(TEXT.split_whitespace()));

    let model = tagger.model();
    assert!(tagger.engine().weights(model).iter().all(|weight| weight.value != 0));
    if let Err(error) = model.lexicon() {
        assert!(error.to_string().contains("damaged"), "{error}");
    }
}
