//! Cuts an input into batches of whole lines.

use crate::error::Result;
use crate::io::Input;

pub struct LineReader {
    input: Input,
    chunk: Box<[u8]>,
    /// The part of `chunk` after its last line end.
    unfinished: std::ops::Range<usize>,
    ended: bool,
}

impl LineReader {
    /// It reads at most `chunk` bytes at once.
    pub fn new(input: Input, chunk: usize) -> Self {
        Self { input, chunk: vec![0; chunk].into(), unfinished: 0..0, ended: false }
    }

    /// Fills the empty `lines` with at least one line, or leaves it empty at the end.
    ///
    /// It never waits for more once it has a whole line, so a co-process gets its answer.
    pub fn read(&mut self, lines: &mut Vec<u8>) -> Result<()> {
        lines.extend_from_slice(&self.chunk[std::mem::take(&mut self.unfinished)]);
        while !self.ended {
            let len = self.input.read(&mut self.chunk)?;
            self.ended = len == 0;
            let end = memchr::memrchr(b'\n', &self.chunk[..len]).map(|at| at + 1);
            lines.extend_from_slice(&self.chunk[..end.unwrap_or(len)]);
            if let Some(end) = end {
                self.unfinished = end..len;
                break;
            }
        }
        Ok(())
    }
}
