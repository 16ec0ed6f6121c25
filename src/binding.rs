//! What the Python package needs beyond the public interface. Not stable: the two are released together.

use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::dict::DictMode;
use crate::error::{Error, Result};
use crate::io::read_dictionary_text;
use crate::model::Model;
use crate::tagger::{Buffers, GROUP_BYTES, Tagger};

/// All that makes a tagger, with the choices spelled as on the command line.
pub struct Recipe<'a> {
    pub model: PathBuf,
    /// The model's bytes, if `model` is only to name them.
    pub model_file: Option<&'a [u8]>,
    /// Each dictionary's name and text.
    pub dicts: Vec<(PathBuf, String)>,
    pub dict_format: Option<&'a str>,
    pub dict_mode: &'a str,
    pub beam: Option<usize>,
    pub segmented: bool,
    pub join_names: bool,
}

impl Recipe<'_> {
    pub fn build(self) -> Result<Tagger> {
        let mut builder = Tagger::builder()
            .model(&self.model)
            .prefer_dicts(choice::<DictMode>("dict_mode", self.dict_mode)? == DictMode::Prefer)
            .segmented(self.segmented)
            .join_names(self.join_names);
        if let Some(format) = self.dict_format {
            builder = builder.dict_format(choice("dict_format", format)?);
        }
        if let Some(beam) = self.beam {
            builder = builder.beam(beam);
        }
        let builder = self.dicts.into_iter().fold(builder, |builder, (name, text)| builder.dict_text(name, text));
        match self.model_file {
            Some(bytes) => builder.build_with(Model::from_bytes(&self.model.to_string_lossy(), bytes)?),
            None => builder.build(),
        }
    }
}

/// The text of a dictionary file, decompressed and decoded.
pub fn read_dictionary(path: &Path, encoding: Option<&str>) -> Result<String> {
    read_dictionary_text(path, encoding.map(|name| choice("dict_encoding", name)).transpose()?, None, false)
}

fn choice<T: ValueEnum>(option: &str, name: &str) -> Result<T> {
    T::from_str(name, true).map_err(|_| {
        let known = T::value_variants().iter().filter_map(T::to_possible_value);
        let known: Vec<_> = known.map(|value| value.get_name().to_owned()).collect();
        Error::Invalid(format!("{option} must be one of {}, not {name:?}", known.join(", ")))
    })
}

/// The bytes of the model, unless it is built in.
pub fn model_file(tagger: &Tagger) -> Option<&[u8]> {
    tagger.model().container.file()
}

pub fn model_checksum(tagger: &Tagger) -> u32 {
    tagger.model().container.checksum()
}

/// Every tag that a token can have, by index.
pub fn tag_names(tagger: &Tagger) -> impl Iterator<Item = &str> {
    tagger.tags().iter().map(|tag| &*tag.name)
}

/// What tagging some texts gives, in order.
pub enum Event {
    /// Its bytes in its own text, and its tag's index.
    Token(Range<usize>, usize),
    EndOfText,
}

/// A [`Worker`](crate::Worker) that borrows no tagger, so that a thread can keep one for all of them.
#[derive(Default)]
pub struct FreeWorker {
    buffers: Buffers,
    /// Short texts that wait to be tagged together, one on each line.
    lines: String,
}

impl FreeWorker {
    /// Tags `texts` until `visit`, which gets each event with its text, fails.
    #[inline]
    pub fn tag_each<'a, E>(
        &mut self,
        tagger: &Tagger,
        texts: impl Iterator<Item = &'a str>,
        mut visit: impl FnMut(&str, Event) -> Result<(), E>,
    ) -> Result<(), E> {
        self.lines.clear();
        for text in texts {
            let can_wait = tagger.can_be_a_line(text);
            if !can_wait || self.lines.len() + text.len() >= GROUP_BYTES {
                self.flush(tagger, &mut visit)?;
            }
            if can_wait {
                self.lines.extend([text, "\n"]);
            } else {
                let mut tokens = tagger.tokens(text, &mut self.buffers);
                tokens.try_for_each(|token| visit(text, Event::Token(token.range(), token.tag_index())))?;
                visit(text, Event::EndOfText)?;
            }
        }
        self.flush(tagger, &mut visit)
    }

    #[inline]
    fn flush<E>(&mut self, tagger: &Tagger, visit: &mut impl FnMut(&str, Event) -> Result<(), E>) -> Result<(), E> {
        let mut outcome = Ok(());
        tagger.each_line(&self.lines, &mut self.buffers, |start, tokens| {
            if outcome.is_ok() {
                let text = &tokens.text[start..tokens.piece.end];
                let mut words = tokens.found.iter().map(|word| (word.range(), word.label.into()));
                outcome = words
                    .try_for_each(|(bytes, tag)| visit(text, Event::Token(bytes.start - start..bytes.end - start, tag)))
                    .and_then(|()| visit(text, Event::EndOfText));
            }
        });
        self.lines.clear();
        outcome
    }
}
