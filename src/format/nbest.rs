//! Writes the `nbest` member of a JSON result.

use std::io::Write;

use super::{Cursor, Offsets, Renderer};
use crate::tagger::{Analyses, Buffers};

/// How far the analyses of one text have been written.
pub struct Alternatives {
    analyses: Analyses,
    rank: usize,
    cursor: Cursor,
    /// Of the text's first character.
    offset: usize,
    unit: Offsets,
}

impl Renderer {
    /// Opens the array of the `count` best analyses of `text`.
    pub(super) fn open_nbest(
        &self,
        text: &str,
        count: usize,
        (offset, unit): (usize, Offsets),
        buffers: &mut Buffers,
        out: &mut Vec<u8>,
    ) -> Alternatives {
        out.push(b'[');
        Alternatives {
            analyses: self.tagger.nbest(text, count, buffers),
            rank: 0,
            cursor: Cursor::default(),
            offset,
            unit,
        }
    }

    /// Appends at most `limit` more tokens of one analysis, and returns whether the array is closed.
    pub(super) fn write_nbest(&self, text: &str, so_far: &mut Alternatives, limit: usize, out: &mut Vec<u8>) -> bool {
        let Alternatives { analyses, rank, cursor, offset, unit } = so_far;
        let Some((cost, words)) = analyses.get(*rank) else {
            out.push(b']');
            return true;
        };
        if cursor.written == 0 {
            let (comma, score) = (if *rank > 0 { "," } else { "" }, 0.0 - f64::from(cost) / 1000.0);
            write!(out, r#"{comma}{{"score":{score:?},"tokens":["#).expect("writing to memory cannot fail");
            cursor.offset = *offset;
        }
        let part = &words[cursor.written..][..limit.min(words.len() - cursor.written)];
        self.jsonl.write(&self.tagger.as_tokens(text, part), *unit, cursor, out);
        cursor.written += part.len();
        if cursor.written == words.len() {
            out.extend_from_slice(b"]}");
            (*rank, *cursor) = (*rank + 1, Cursor::default());
        }
        false
    }

    /// Appends the whole array for `text`, whose first character is at `offset`.
    pub(super) fn push_nbest(&self, text: &str, offset: usize, buffers: &mut Buffers, out: &mut Vec<u8>) {
        let mut so_far = self.open_nbest(text, self.extras.nbest, (offset, self.offsets), buffers, out);
        while !self.write_nbest(text, &mut so_far, usize::MAX, out) {}
    }
}
