//! The results of `count` and `discover`, which have a row for each word of a corpus.

use std::borrow::Cow;
use std::io::Write;

use super::json::push_string;
use crate::analysis::counts::WordCount;
use crate::analysis::is_formula;
use crate::analysis::new_words::NewWord;

const IN_MEMORY: &str = "writing to memory cannot fail";

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum CountFormat {
    /// A header, and rows with tabs between their cells
    Tsv,
    /// The same with commas, for a spreadsheet
    Csv,
    /// One JSON object for each word
    Jsonl,
}

impl CountFormat {
    pub fn header(self) -> &'static str {
        match self {
            Self::Tsv => "word\ttag\tcount\tlines\n",
            // Excel takes a file for UTF-8 only if it has a byte-order mark.
            Self::Csv => "\u{feff}word,tag,count,lines\r\n",
            Self::Jsonl => "",
        }
    }

    pub fn write_row(self, WordCount { word, tag, count, lines }: WordCount, out: &mut Vec<u8>) {
        match self {
            Self::Tsv => {
                let [mut first, mut second] = [itoa::Buffer::new(); 2];
                for part in [word, "\t", tag, "\t", first.format(count), "\t", second.format(lines), "\n"] {
                    out.extend_from_slice(part.as_bytes());
                }
            }
            Self::Csv => {
                let mut builder = csv::WriterBuilder::new();
                let mut row = builder.terminator(csv::Terminator::CRLF).buffer_capacity(64).from_writer(out);
                row.serialize((as_text(word), as_text(tag), count, lines)).expect(IN_MEMORY);
            }
            Self::Jsonl => {
                out.extend_from_slice(br#"{"word":"#);
                push_string(out, word);
                out.extend_from_slice(br#","tag":"#);
                push_string(out, tag);
                writeln!(out, r#","count":{count},"lines":{lines}}}"#).expect(IN_MEMORY);
            }
        }
    }
}

/// Keeps a spreadsheet from running `cell`.
fn as_text(cell: &str) -> Cow<'_, str> {
    if is_formula(cell) { format!("'{cell}").into() } else { cell.into() }
}

/// As a line of a dictionary.
pub fn write_new_word(NewWord { word, count, tag, .. }: &NewWord, out: &mut Vec<u8>) {
    writeln!(out, "{word} {count} {tag}").expect(IN_MEMORY);
}
