//! The training corpus's folded words, with how often each had each tag.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::container::{Container, Writer};

pub(super) const SECTION: &str = "lexicon";

/// A tag's index in the model's list of tags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, bytemuck::Zeroable)]
pub struct TagId(pub u8);

impl TagId {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lexicon {
    words: BTreeMap<String, BTreeMap<TagId, u64>>,
}

impl Lexicon {
    /// Counts one token. `folded` holds no whitespace.
    pub fn add(&mut self, folded: String, tag: TagId) {
        let count = self.words.entry(folded).or_default().entry(tag).or_default();
        *count = count.saturating_add(1);
    }

    pub fn contains(&self, folded: &str) -> bool {
        self.words.contains_key(folded)
    }

    pub fn write(&self, writer: &mut Writer) {
        let mut text = String::new();
        for (word, tags) in &self.words {
            text.push_str(word);
            for (tag, count) in tags {
                let _infallible = write!(text, " {}:{count}", tag.0);
            }
            text.push('\n');
        }
        writer.optional(SECTION, text.as_bytes());
    }

    pub(super) fn read(container: &Container) -> Result<Self, String> {
        let parse_count = |field: &str| {
            let (tag, count) = field.split_once(':')?;
            Some((TagId(tag.parse().ok()?), count.parse().ok()?))
        };
        let parse_line = |line: &str| {
            let (word, counts) = line.split_once(' ')?;
            Some((word.to_owned(), counts.split(' ').map(parse_count).collect::<Option<_>>()?))
        };
        let section = container.section::<u8>(SECTION)?;
        let words = str::from_utf8(&section).ok().and_then(|text| text.lines().map(parse_line).collect());
        Ok(Self { words: words.ok_or("the model file is damaged: its lexicon is malformed")? })
    }
}
