//! Opens a file or standard input as a stream of UTF-8, without its byte-order mark.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use crate::error::{Error, Result};

pub const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
const UTF16_MARKS: [&[u8]; 2] = [b"\xff\xfe", b"\xfe\xff"];

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub struct Input {
    /// The path, or what stands for it in messages.
    pub name: String,
    reader: Box<dyn Read + Send>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let mut input = if is_stdin(path) {
            Self { name: "<stdin>".into(), reader: Box::new(io::stdin()) }
        } else {
            let file = File::open(path).map_err(|cause| Error::io(path.display(), cause))?;
            Self { name: path.display().to_string(), reader: Box::new(file) }
        };
        // Byte by byte, so that a short first line on a pipe is never kept waiting for more.
        let mut start = Vec::new();
        while UTF16_MARKS.iter().chain([&UTF8_MARK]).any(|mark| mark.len() > start.len() && mark.starts_with(&start)) {
            let mut byte = [0];
            if input.read(&mut byte)? == 0 {
                break;
            }
            start.extend(byte);
        }
        if UTF16_MARKS.contains(&&start[..]) {
            return Err(Error::line(&input.name, 1, "the text is UTF-16; convert it to UTF-8"));
        }
        if start != UTF8_MARK {
            input.reader = Box::new(Cursor::new(start).chain(input.reader));
        }
        Ok(input)
    }

    /// Whatever has arrived, waiting only if that is nothing. Zero is the end.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            match self.reader.read(buffer) {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                result => return result.map_err(|cause| Error::io(&self.name, cause)),
            }
        }
    }

    /// The whole text, which must be valid.
    pub fn read_text(&mut self) -> Result<String> {
        let mut bytes = Vec::new();
        self.reader.read_to_end(&mut bytes).map_err(|cause| Error::io(&self.name, cause))?;
        String::from_utf8(bytes).map_err(|error| {
            let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            let line = memchr::memchr_iter(b'\n', valid).count() as u64 + 1;
            Error::line(&self.name, line, "the text is not valid UTF-8; convert it to UTF-8")
        })
    }
}
