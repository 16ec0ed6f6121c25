//! What an entry asks for, and which of two entries for the same text counts.

/// An index into the model's tags, followed by those that only the dictionaries have.
pub type Label = u16;

/// One word of an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub atoms: u16,
    pub label: Option<Label>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// Its atoms make these words: one, unless the entry is a phrase.
    Words(Box<[Part]>),
    /// They make one word, which has lost any tag that an earlier entry gave it, since it was split in between.
    Untagged(Part),
    /// Its atoms are not one word.
    Split,
    /// Where this character is a word by itself, it has this tag.
    Character(Label),
}

impl Rule {
    /// The words that it makes, if it makes any.
    #[inline]
    pub fn parts(&self) -> &[Part] {
        match self {
            Self::Words(parts) => parts,
            Self::Untagged(word) => std::slice::from_ref(word),
            Self::Split | Self::Character(_) => &[],
        }
    }

    /// Its word, if it is one word with no tag.
    pub fn plain_word(&self) -> Option<Part> {
        match self {
            Self::Words(parts) if parts.len() == 1 && parts[0].label.is_none() => Some(parts[0]),
            _ => None,
        }
    }

    /// Listing a word again without a tag does not take away the one that it was given.
    pub fn outlasts(&self, later: &Self) -> bool {
        self.parts().len() == 1 && later.plain_word().is_some()
    }
}
