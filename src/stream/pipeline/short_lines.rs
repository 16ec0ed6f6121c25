//! Writes the results for many short texts at once, which is faster than one by one and gives the same bytes.

use super::Pipeline;
use super::lists::Lists;
use crate::format::{Cursor, Section};
use crate::tagger::{Buffers, ShortTexts, leading_short_lines};

impl Pipeline {
    /// Whether any texts can be tagged together. Those get no heading, sentences, confidence or analyses.
    fn takes_short_lines(&self) -> bool {
        let layout = &self.layout;
        layout.format.is_one_line()
            && !layout.sentences
            && !layout.extras.needs_confidence()
            && self.tagger().takes_lines()
    }

    /// The whole lines at the start of `bytes` that can be tagged together, unless there are none.
    pub fn short_lines<'a>(&self, bytes: &'a [u8]) -> Option<&'a str> {
        if self.takes_short_lines() { leading_short_lines(bytes) } else { None }
    }

    /// Appends a result for each of the [`Self::short_lines`], and returns how many they are.
    pub fn write_short_lines(&self, lines: &str, buffers: &mut Buffers, out: &mut Vec<u8>) -> u64 {
        let mut count = 0;
        let lists = self.lists();
        let unit = self.layout.offsets;
        buffers.with_extension(|buffers, scratch| {
            self.tagger().tag_lines(lines, lists.detail_for_all(), buffers, |tagged| {
                count += tagged.ends.len() as u64;
                if self.is_plain() {
                    return self.printer.lines(tagged, unit, out);
                }
                tagged.each(|start, tokens| {
                    lists.whole(Section::Line, &tokens, Cursor::for_line(unit, start), scratch, out)
                });
            });
        });
        count
    }

    /// Whether `text` can be one of the texts of [`Self::write_short_values`].
    pub fn is_short_value(&self, text: &str) -> bool {
        self.takes_short_lines() && self.tagger().can_be_a_line(text)
    }

    /// Appends what [`Self::write_value`] would for each of `texts`, and empties them. `before_each` writes what comes
    /// between the values.
    pub fn write_short_values(
        &self,
        texts: &mut ShortTexts,
        buffers: &mut Buffers,
        out: &mut Vec<u8>,
        mut before_each: impl FnMut(&mut Vec<u8>),
    ) {
        let lists = self.lists();
        buffers.with_extension(|buffers, scratch| {
            texts.flush(self.tagger(), lists.detail_for_all(), buffers, |start, tokens| {
                before_each(out);
                lists.whole(Section::Value, &tokens, Cursor::for_line(self.layout.offsets, start), scratch, out);
            });
        });
    }

    fn lists(&self) -> Lists<'_> {
        Lists { extractor: &self.extractor, printer: &*self.printer, extras: self.layout.extras }
    }
}
