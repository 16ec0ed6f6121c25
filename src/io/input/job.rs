//! What a long job needs of an input besides its text: its progress, whether it is binary, and a way to resume.

use std::io::{self, Seek, SeekFrom};
use std::path::Path;

use super::open::{Decoding, ENCODING_FLAG, Input};
use crate::error::{Error, Result};
use crate::io::{Encoding, detect};

/// How much of a file's start shows whether it is text.
const BINARY_SAMPLE_BYTES: usize = 8 << 10;
/// Text has no more than one NUL or other control character in this many.
const CHARS_PER_CONTROL: usize = 100;
/// Where there is no NUL, binary data must be invalid UTF-8, and have more control characters than both of these allow.
const STRAY_CONTROLS: usize = 4;
const CHARS_PER_STRAY_CONTROL: usize = 16;

impl Input {
    /// How much has been read of the file as it is stored.
    pub fn stored_bytes(&self) -> u64 {
        self.stored_bytes.get()
    }

    /// Opens a file that was found in a folder. The inner error says why it is not text, and should be skipped.
    pub fn open_if_text(path: &Path, encoding: Option<Encoding>) -> Result<Result<Self, String>> {
        let mut input = Self::open_unchecked(path, encoding, ENCODING_FLAG)?;
        if let Some(container) = input.container {
            return Ok(Err(container.to_string()));
        }
        Ok(if input.is_binary() { Err("it is binary".into()) } else { Ok(input) })
    }

    fn is_binary(&mut self) -> bool {
        let is_utf16 = self.encoding().is_utf16();
        let start = self.source.fill(|held| held.len() >= BINARY_SAMPLE_BYTES);
        let start = &start[..start.len().min(BINARY_SAMPLE_BYTES)];
        if is_utf16 { is_binary_utf16(start) } else { is_binary_bytes(start) }
    }

    /// Passes over `len` bytes of what [`Self::read`] would give.
    pub fn skip(&mut self, mut len: u64) -> Result<()> {
        let mut buffer = vec![0; len.min(detect::SAMPLE_BYTES as u64) as usize];
        while len > 0 {
            let is_stored_as_read = self.compression.is_none() && matches!(self.decoding, Decoding::Utf8);
            if is_stored_as_read
                && self.source.held().is_empty()
                && let Some(file) = &mut self.file
                && let Ok(distance) = i64::try_from(len)
            {
                self.stored_bytes.add(len);
                file.seek(SeekFrom::Current(distance)).map_err(|cause| Error::io(&self.name, cause))?;
                break;
            }
            let step = len.min(buffer.len() as u64) as usize;
            match self.read(&mut buffer[..step])? {
                0 => return Err(Error::io(&self.name, io::ErrorKind::UnexpectedEof.into())),
                read => len -= read as u64,
            }
        }
        Ok(())
    }
}

/// A stray NUL in a page of text does not make it binary.
fn is_binary_bytes(start: &[u8]) -> bool {
    // Whitespace and escape are left out, since text has them.
    let controls = start.iter().filter(|byte| matches!(byte, 0..=8 | 0x0e..=0x1a | 0x1c..=0x1f)).count();
    if start.contains(&0) {
        return controls * CHARS_PER_CONTROL > start.len();
    }
    controls > STRAY_CONTROLS.max(start.len() / CHARS_PER_STRAY_CONTROL)
        && str::from_utf8(start).is_err_and(|error| error.error_len().is_some())
}

fn is_binary_utf16(start: &[u8]) -> bool {
    let (code_units, _) = start.as_chunks::<2>();
    let nuls = code_units.iter().filter(|&&code_unit| code_unit == [0, 0]).count();
    nuls * CHARS_PER_CONTROL > code_units.len()
}
