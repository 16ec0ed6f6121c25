//! A dictionary is refused, or else it is obeyed and loses no text.

use super::support::{Choices, checked_tokens, one_in, stored};
use crate::dict::{DictFormat, Warnings, Word, read};
use crate::format::{Format, Offsets};
use crate::stream::{Layout, Pipeline, Place, Scratch, Span};
use crate::tagger::{Buffers, Tagger};
use crate::text::{PIECE_CHARS, numbered_lines};

const RECORD_SEPARATOR: u8 = 0x1e;

/// After the options comes a dictionary file, and after the last record separator some text to tag.
pub fn dictionary(data: &[u8]) {
    use DictFormat::*;
    let (mut choices, rest) = Choices::split(data);
    let (file, text) = rest.split_at(memchr::memrchr(RECORD_SEPARATOR, rest).unwrap_or(rest.len()));
    let format = choices.pick(&[None, Some(Jieba), Some(Pkuseg), Some(Thulac), Some(Hanlp), Some(Lac)]);
    check_entries(&String::from_utf8_lossy(file), format);
    // Opening the model takes far longer than reading a dictionary.
    if !one_in(64, data) {
        return;
    }
    let path = stored("dictionary", file);
    let mut builder = Tagger::builder().dict(&path);
    if let Some(format) = format {
        builder = builder.dict_format(format);
    }
    if let Some(encoding) = choices.encoding() {
        builder = builder.dict_encoding(encoding);
    }
    let builder = builder.text_encoding(choices.encoding()).join_names(choices.flag());

    let tagger = match builder.build() {
        Ok(tagger) => tagger,
        Err(error) => {
            assert!(error.to_string().starts_with(path.to_str().unwrap()), "{error}");
            return;
        }
    };
    let entries = builder.read_dict(&path).unwrap();
    if format == Some(Thulac) && !entries.contains('\t') {
        for (_, entry) in numbered_lines(&entries) {
            assert!(checked_tokens(&tagger, entry).len() <= 1, "the entry {entry:?} was cut");
        }
    }

    // The entries are text too, so that they are found before the fuzzer learns to repeat them.
    let text = String::from_utf8_lossy(text.get(1..).unwrap_or_default()) + &*entries;
    let text = String::from_iter(text.chars().take(PIECE_CHARS / 4));
    checked_tokens(&tagger, &text);
    checked_tokens(&builder.clone().prefer_dicts(true).build().unwrap(), &text);
    for prefer in [false, true] {
        let segmented = builder.clone().prefer_dicts(prefer).segmented(true).build().unwrap();
        let words = Vec::from_iter(checked_tokens(&segmented, &text).iter().map(|token| token.word()));
        assert_eq!(words, Vec::from_iter(text.split_whitespace()));
    }
    if one_in(512, data) {
        let line = String::from_iter(text.chars().filter(|&c| c != '\n').cycle().take(3 * PIECE_CHARS));
        checked_tokens(&tagger, &line);
        let layout = Layout { sentences: choices.flag(), ..Layout::new(Format::Jsonl, Offsets::Utf16) };
        check_parts(&Pipeline::new(crate::analysis::Extractor::new(&tagger), layout).unwrap(), &line);
    }
}

/// No entry is made up: its characters are the file's, but for the separators that may stand for each other.
fn check_entries(text: &str, format: Option<DictFormat>) {
    let is_from_file = |field: &str| field.chars().all(|c| text.contains(c) || ",; ".contains(c));
    let mut check = |words: &[Word], _is_split| {
        assert!(words.iter().all(|word| is_from_file(word.text) && word.tag.is_none_or(is_from_file)), "{words:?}");
        assert!(words.iter().all(|word| !word.text.is_empty() && word.tag != Some("")), "{words:?}");
        Ok(())
    };
    read(text, format, &[], Warnings::new("dictionary", false), &mut check).unwrap();
}

/// A long line gives the same bytes in parts as whole, wherever entries fall.
fn check_parts(pipeline: &Pipeline, line: &str) {
    let mut buffers = Buffers::default();
    let mut sentences = Vec::new();
    let mut scratch = Scratch::new(&mut buffers, &mut sentences);
    let mut whole = Vec::new();
    pipeline.write_span(Span::whole(line, 1), &mut scratch, &mut whole);

    let mut parts = Vec::new();
    let mut place = Place::default();
    loop {
        let start = Some(place);
        let text = &line[place.bytes as usize..];
        let stop = pipeline.advance(text, 1, &mut place, &mut scratch);
        pipeline.write_span(Span { text, stop, line: 1, start }, &mut scratch, &mut parts);
        if stop == text.len() {
            break;
        }
    }
    assert!(parts == whole, "the parts differ from the whole");
}
