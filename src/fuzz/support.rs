//! What the targets share: options drawn from the input, scratch files, and checks on a result.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::format::{Format, Offsets};
use crate::io::Encoding;
use crate::stream::{Layout, Options, Pipeline};
use crate::tagger::{Tagger, Token};

/// An input's first two bytes, from which options are drawn. Zeros give the first of each.
pub struct Choices(usize);

impl Choices {
    /// Also returns the rest of the input.
    pub fn split(data: &[u8]) -> (Self, &[u8]) {
        let (first, rest) = data.split_first_chunk().unwrap_or((&[0; 2], data));
        (Self(u16::from_le_bytes(*first).into()), rest)
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        let option = options[self.0 % options.len()];
        self.0 /= options.len();
        option
    }

    pub fn flag(&mut self) -> bool {
        self.pick(&[false, true])
    }

    /// Half the time, none is given.
    pub fn encoding(&mut self) -> Option<Encoding> {
        use Encoding::*;
        let encoding = self.pick(&[Utf8, Utf16Le, Utf16Be, Gb18030, Big5]);
        self.flag().then_some(encoding)
    }
}

/// Picks inputs for a slow check. Mutants do not inherit this, so the fuzzer cannot come to spend all its time there.
pub fn one_in(count: u32, data: &[u8]) -> bool {
    crc32fast::hash(data).is_multiple_of(count)
}

/// An empty folder of this process's own. `scripts/fuzz` removes it.
pub fn scratch(name: &str) -> PathBuf {
    let folder = std::env::temp_dir().join(format!("hanbeam-fuzz-{}", std::process::id())).join(name);
    let _it_may_be_new = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

pub fn stored(name: &str, bytes: &[u8]) -> PathBuf {
    let path = scratch(name).join(name);
    fs::write(&path, bytes).unwrap();
    path
}

/// The options of `tag INPUT -o OUTPUT -j 1`.
pub fn job(input: &Path, output: &Path) -> Options {
    Options {
        inputs: vec![input.into()],
        protected: Vec::new(),
        include: Vec::new(),
        shard: None,
        encoding: None,
        fields: None,
        output: output.into(),
        rejects: None,
        summary: None,
        strict: false,
        takes_resume: true,
        resume: false,
        progress: false,
        threads: 1,
    }
}

/// The default model with `format`.
pub fn pipeline(format: Format, sentences: bool) -> Pipeline {
    let layout = Layout { sentences, ..Layout::new(format, Offsets::Chars) };
    Pipeline::new(crate::analysis::Extractor::new(&Tagger::builder().build().unwrap()), layout).unwrap()
}

pub fn unspaced(text: &str) -> String {
    text.split_whitespace().collect()
}

pub fn is_tag(tag: &str) -> bool {
    !tag.is_empty() && !tag.contains(char::is_whitespace)
}

/// The tokens of `text`, checked to be in order and to cover all of it but its whitespace.
pub fn checked_tokens<'a>(tagger: &'a Tagger, text: &'a str) -> Vec<Token<'a>> {
    let tokens = Vec::from_iter(tagger.worker().tag(text));
    let mut end = 0;
    for token in &tokens {
        assert_eq!(text[end..token.range().start].trim(), "", "lost before {token:?}");
        assert!(!token.word().is_empty() && token.word() == token.word().trim(), "{token:?}");
        assert!(tagger.has_spaced_entries() || !token.word().contains(char::is_whitespace), "{token:?}");
        assert!(is_tag(token.tag()) && is_tag(token.upos()), "{token:?}");
        end = token.range().end;
    }
    assert_eq!(text[end..].trim(), "", "lost at the end");
    tokens
}

#[derive(Deserialize)]
pub struct JsonToken {
    word: String,
    tag: String,
    start: usize,
    end: usize,
}

/// Checks that `tokens` cover `text`, and that their offsets find them in it.
pub fn check_json_tokens(tokens: &[JsonToken], text: &str, unit: Offsets) {
    let measure = |text: &str| match unit {
        Offsets::Chars => text.chars().count(),
        Offsets::Bytes => text.len(),
        Offsets::Utf16 => text.encode_utf16().count(),
    };
    let mut rest = text;
    let mut offset = 0;
    for JsonToken { word, tag, start, end } in tokens {
        let (spaces, from_word) = rest.split_at(rest.len() - rest.trim_start().len());
        offset += measure(spaces);
        assert_eq!((*start, *end), (offset, offset + measure(word)), "{word:?}");
        assert!(!word.is_empty() && is_tag(tag));
        rest = from_word.strip_prefix(word).expect("the word is not in the text");
        offset = *end;
    }
    assert_eq!(rest.trim(), "", "lost at the end");
}
