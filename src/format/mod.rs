//! The output formats. Each is a [`Printer`], which is handed tokens and never calls the tagger.
//!
//! To add one, write a file with its printer and its [`Definition`], and name it in [`Format`].

mod conllu;
mod explanation;
mod inline;
mod json;
mod jsonl;
mod offsets;
mod printer;
mod word_tables;

pub use explanation::Explained;
pub use offsets::Offsets;
use printer::Definition;
pub use printer::{Cursor, Heading, List, Printer, Section, Vocabulary};
pub use word_tables::{CountFormat, write_new_word};

use crate::error::Result;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Format {
    /// 我/r 爱/v 北京/ns
    #[default]
    Slash,
    /// 我_r 爱_v 北京_ns
    Underscore,
    /// 我 爱 北京
    Words,
    /// One JSON object a line, with each word's tag and offsets
    Jsonl,
    /// CoNLL-U, a sentence for each line that is not blank
    Conllu,
}

impl Format {
    fn definition(self) -> &'static Definition {
        match self {
            Self::Slash => &inline::SLASH,
            Self::Underscore => &inline::UNDERSCORE,
            Self::Words => &inline::WORDS,
            Self::Jsonl => &jsonl::JSONL,
            Self::Conllu => &conllu::CONLLU,
        }
    }

    /// Fails if the format cannot show one of the tags.
    pub fn printer(self, vocabulary: Vocabulary) -> Result<Box<dyn Printer>> {
        (self.definition().printer)(vocabulary)
    }

    /// See [`Definition::is_one_line`].
    pub fn is_one_line(self) -> bool {
        self.definition().is_one_line
    }

    /// See [`Definition::is_json`].
    pub fn is_json(self) -> bool {
        self.definition().is_json
    }

    /// See [`Definition::expansion`].
    pub fn expansion(self) -> usize {
        self.definition().expansion
    }
}
