//! The five output formats.

mod conllu;
mod inline;
mod jsonl;

use crate::error::{Error, Result};
use crate::tagger::{Buffers, Tagger};
use inline::Inline;
use jsonl::Jsonl;
pub use jsonl::Offsets;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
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

enum Style {
    Inline(Inline),
    Jsonl(Jsonl),
    Conllu,
}

/// A tagger with a format: lines in, bytes out.
pub struct Renderer {
    tagger: Tagger,
    style: Style,
}

impl Renderer {
    pub fn new(tagger: Tagger, format: Format, offsets: Offsets) -> Result<Self> {
        let tags = &tagger.model().metadata.tags;
        let inline = |separator: char| match tags.iter().find(|tag| tag.name.contains(separator)) {
            Some(tag) => Err(Error::Invalid(format!(
                "the model's tag {:?} holds {separator:?}, this format's separator; choose another --format",
                tag.name
            ))),
            None => Ok(Style::Inline(Inline::new(tags, Some(separator)))),
        };
        let style = match format {
            Format::Slash => inline('/')?,
            Format::Underscore => inline('_')?,
            Format::Words => Style::Inline(Inline::new(tags, None)),
            Format::Jsonl => Style::Jsonl(Jsonl::new(tags, offsets)),
            Format::Conllu => Style::Conllu,
        };
        Ok(Self { tagger, style })
    }

    /// Appends the result for `line`, which is the job's line `number`, with its line end.
    pub fn render(&self, line: &str, number: u64, buffers: &mut Buffers, out: &mut Vec<u8>) {
        let tokens = self.tagger.tokens(line, buffers);
        match &self.style {
            Style::Inline(inline) => inline.write(line, tokens, out),
            Style::Jsonl(jsonl) => jsonl.write(line, tokens, out),
            Style::Conllu => conllu::write(line, number, tokens, out),
        }
    }
}

fn push_number(out: &mut Vec<u8>, number: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}
