//! What one line of a dictionary says.

use super::warnings::Doubt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word<'a> {
    pub text: &'a str,
    pub tag: Option<&'a str>,
}

impl<'a> Word<'a> {
    pub fn untagged(text: &'a str) -> Self {
        Self { text, tag: None }
    }
}

#[derive(Clone, Copy)]
pub enum Entry<'a> {
    /// The line is a header, or was not understood.
    None,
    Word(Word<'a>),
    /// Text that must not be one word.
    Split(&'a str),
    /// The items of a LAC line.
    Phrase(&'a str),
}

pub struct Line<'a> {
    pub entry: Entry<'a>,
    pub doubt: Option<Doubt>,
}

impl<'a> Line<'a> {
    pub const NOTHING: Self = Self::sure(Entry::None);

    pub const fn sure(entry: Entry<'a>) -> Self {
        Self { entry, doubt: None }
    }

    pub fn untagged(word: &'a str) -> Self {
        Self::sure(Entry::Word(Word::untagged(word)))
    }

    pub fn doubted(self, doubt: Doubt) -> Self {
        Self { doubt: Some(doubt), ..self }
    }
}
