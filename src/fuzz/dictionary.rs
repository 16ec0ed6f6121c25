//! A dictionary is refused, or else it is obeyed and loses no text.

use super::support::{Choices, checked_tokens, one_in, stored};
use crate::dict::DictFormat;
use crate::format::{Format, Offsets, Place, Renderer, Span, Tools};
use crate::io::read_dictionary_text;
use crate::tagger::{Buffers, Tagger};
use crate::text::{PIECE_CHARS, numbered_lines};

/// After the options comes a dictionary file, and after the last byte 0x1e some text to tag.
pub fn dictionary(data: &[u8]) {
    use DictFormat::*;
    let (mut choices, rest) = Choices::split(data);
    let (file, text) = rest.split_at(memchr::memrchr(0x1e, rest).unwrap_or(rest.len()));
    let format = choices.pick(&[None, Some(Jieba), Some(Pkuseg), Some(Thulac), Some(Hanlp), Some(Lac)]);
    let (path, forced, hint) = (stored("dictionary", file), choices.encoding(), choices.encoding());
    let builder = Tagger::builder().dict(&path).dict_encoding(forced).text_encoding(hint).join_names(choices.flag());
    let builder = format.into_iter().fold(builder, |builder, format| builder.dict_format(format));

    let tagger = match builder.build() {
        Ok(tagger) => tagger,
        Err(error) => return assert!(error.to_string().starts_with(path.to_str().unwrap()), "{error}"),
    };
    let entries = read_dictionary_text(&path, forced, hint, false).unwrap();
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
    if one_in(256, data) {
        let line = String::from_iter(text.chars().filter(|&c| c != '\n').cycle().take(3 * PIECE_CHARS));
        checked_tokens(&tagger, &line);
        let renderer = Renderer::new(tagger, Format::Jsonl, Offsets::Utf16).unwrap();
        check_parts(&renderer.by_sentences(choices.flag()), &line);
    }
}

/// A long line gives the same bytes in parts as whole, wherever entries fall.
fn check_parts(renderer: &Renderer, line: &str) {
    let mut tools = Tools { buffers: &mut Buffers::default(), sentences: &mut Vec::new() };
    let (mut whole, mut parts, mut place) = (Vec::new(), Vec::new(), Place::default());
    renderer.render(&Span { text: line, stop: line.len(), line: 1, start: None }, &mut tools, &mut whole);
    loop {
        let (start, text) = (Some(place), &line[place.bytes as usize..]);
        let stop = renderer.advance(text, 1, &mut place, &mut tools);
        renderer.render(&Span { text, stop, line: 1, start }, &mut tools, &mut parts);
        if stop == text.len() {
            return assert!(parts == whole, "the parts differ from the whole");
        }
    }
}
