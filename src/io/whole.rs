//! Reads a text file whole: a corpus, a table or a dictionary.

use std::path::Path;

use super::encoding::Encoding;
use super::input::Input;
use super::notice::Notice;
use crate::error::{Error, Result};

const CHUNK_BYTES: usize = 64 << 10;

#[cfg(feature = "cli")]
pub struct Text {
    /// The path, or what stands for it in messages.
    pub name: String,
    pub text: String,
}

/// The text of `path`, which must be valid in its encoding. That is detected if it is not given.
#[cfg(feature = "cli")]
pub fn read_text(path: &Path, encoding: Option<Encoding>) -> Result<Text> {
    let mut input = Input::open(path, encoding)?;
    let text = read_to_end(&mut input, false)?;
    Ok(Text { name: input.name, text })
}

/// The same for a `flag` that takes at most `limit` bytes. With `strict`, a doubt about the encoding is an error.
#[cfg(feature = "cli")]
pub fn read_short_text(
    path: &Path,
    encoding: Option<Encoding>,
    limit: usize,
    flag: &str,
    strict: bool,
) -> Result<Text> {
    let mut input = Input::open(path, encoding)?;
    let bytes = read_bytes(&mut input, limit)?;
    if bytes.len() > limit {
        return Err(Error::Invalid(format!("{}: {flag} takes up to {} KB of text", input.name, limit >> 10)));
    }
    let text = check(&input, bytes, strict)?;
    Ok(Text { name: input.name, text })
}

/// `forced` is the dictionary's own encoding. `hint` is that of the text to tag, and only settles a doubt.
/// With `strict`, a doubt that remains is an error.
pub fn read_dictionary_text(
    path: &Path,
    forced: Option<Encoding>,
    hint: Option<Encoding>,
    strict: bool,
) -> Result<String> {
    let mut input = Input::open_with_flag(path, forced, "--dict-encoding")?;
    if let Some(hint) = hint {
        input.consider(hint);
    }
    read_to_end(&mut input, strict)
}

fn read_to_end(input: &mut Input, strict: bool) -> Result<String> {
    let bytes = read_bytes(input, usize::MAX)?;
    check(input, bytes, strict)
}

/// It stops once there are more than `limit`.
fn read_bytes(input: &mut Input, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut chunk = vec![0; CHUNK_BYTES];
    while bytes.len() <= limit
        && let len @ 1.. = input.read(&mut chunk)?
    {
        bytes.extend_from_slice(&chunk[..len]);
    }
    Ok(bytes)
}

fn check(input: &Input, bytes: Vec<u8>, strict: bool) -> Result<String> {
    match &input.notice {
        Some(Notice::Doubt(message)) if strict => return Err(Error::Invalid(message.clone())),
        Some(notice) => notice.log(),
        None => {}
    }
    String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = memchr::memchr_iter(b'\n', valid).count() as u64 + 1;
        let cause = format!("the text is not valid {}; repair it, or pass {}", input.encoding(), input.flag);
        Error::line(&input.name, line, cause)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hint_settles_a_doubt_and_overrules_nothing() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let gbk = Some(Encoding::Gb18030);
        let utf16 = Some(Encoding::Utf16Le);
        let cases = [
            ("叶小山\n", Encoding::Gb18030, None),
            ("叶小山\n", Encoding::Gb18030, Some(Encoding::Utf8)),
            ("小写\n", Encoding::Gb18030, gbk),
            ("我\n", Encoding::Gb18030, gbk),
            ("北京\n", Encoding::Utf8, gbk),
            ("北京 ns\n", Encoding::Utf8, utf16),
            ("привет\n", Encoding::Utf8, gbk),
            ("臺灣的夜市很熱鬧\n", Encoding::Big5, gbk),
        ];
        for (text, encoding, hint) in cases {
            std::fs::write(&file, encoding.codec().encode(text).0).unwrap();
            assert_eq!(read_dictionary_text(file.path(), None, hint, false).unwrap(), text);
        }
        let error = read_dictionary_text(file.path(), Some(Encoding::Utf8), None, false).unwrap_err().to_string();
        assert!(error.ends_with(":1: the text is not valid UTF-8; repair it, or pass --dict-encoding"), "{error}");
    }
}
