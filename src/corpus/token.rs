//! A word with its tag, as in `北京/ns`.

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub word: &'a str,
    pub tag: &'a str,
}

pub enum Fault {
    NoTag,
    NoWord,
}

/// Splits at the last separator, so that `//w` is a slash and `1/2/m` a half.
pub fn split_token(token: &str, separator: char) -> Result<Token<'_>, Fault> {
    match token.rsplit_once(separator) {
        None | Some((_, "")) => Err(Fault::NoTag),
        Some(("", _)) => Err(Fault::NoWord),
        Some((word, tag)) => Ok(Token { word, tag }),
    }
}
