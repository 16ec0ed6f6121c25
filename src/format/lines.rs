//! Renders many short lines at once, which is faster than one by one and gives the same bytes.

use super::jsonl::quote_from;
use super::{Cursor, Extras, Format, Renderer};
use crate::tagger::{Buffers, GROUP_BYTES, PieceTokens, SHORT_LINE_BYTES};

impl Renderer {
    /// Whether lines may be rendered together at all.
    pub fn takes_lines(&self) -> bool {
        self.format != Format::Conllu
            && !self.sentences
            && self.extras == Extras::default()
            && self.tagger.takes_lines()
    }

    /// The whole lines at the start of `bytes` that can be rendered together, unless there are none.
    pub fn group<'a>(&self, bytes: &'a [u8]) -> Option<&'a str> {
        let whole_lines = |bytes: &'a [u8]| Some(&bytes[..=memchr::memrchr(b'\n', bytes)?]);
        // A long line has no end in any window that it fills.
        let (mut len, most) = (0, if self.takes_lines() { bytes.len().min(GROUP_BYTES) } else { 0 });
        while let Some(lines) = whole_lines(&bytes[len..most.min(len + SHORT_LINE_BYTES)]) {
            len += lines.len();
        }
        let start = Some(&bytes[..len]).filter(|start| !start.is_empty())?;
        match simdutf8::compat::from_utf8(start) {
            Ok(lines) => Some(lines),
            Err(damage) => str::from_utf8(whole_lines(&start[..damage.valid_up_to()])?).ok(),
        }
    }

    /// Appends a line for each line of a [`Self::group`], and returns how many they are.
    pub fn render_lines(&self, lines: &str, buffers: &mut Buffers, out: &mut Vec<u8>) -> u64 {
        let mut count = 0;
        self.tagger.each_line(lines, buffers, |start, tokens| {
            count += 1;
            if self.format == Format::Jsonl {
                out.extend_from_slice(br#"{"tokens":["#);
                self.write_line(start, &tokens, out);
                out.extend_from_slice(b"]}");
            } else {
                self.write_line(start, &tokens, out);
            }
            out.push(b'\n');
        });
        count
    }

    /// Appends what [`Self::render_value`] would for each line of a group. `frame` is called with each one's index
    /// before it, and once more after the last.
    pub fn render_values(
        &self,
        lines: &str,
        buffers: &mut Buffers,
        out: &mut Vec<u8>,
        frame: impl Fn(usize, &mut Vec<u8>),
    ) {
        let (mut index, is_array) = (0, self.format == Format::Jsonl);
        self.tagger.each_line(lines, buffers, |start, tokens| {
            frame(index, out);
            out.push(if is_array { b'[' } else { b'"' });
            let value = out.len();
            self.write_line(start, &tokens, out);
            if is_array {
                out.push(b']')
            } else {
                quote_from(value, out)
            }
            index += 1;
        });
        frame(index, out);
    }

    #[inline(always)]
    fn write_line(&self, start: usize, tokens: &PieceTokens, out: &mut Vec<u8>) {
        let cursor = &mut Cursor { measured: start, ..Cursor::default() };
        match self.format {
            Format::Jsonl => self.jsonl.write(tokens, self.offsets, cursor, out),
            _ => self.inline.write(tokens, cursor, out),
        }
    }
}
