//! Opens an input, and reads it: as ASCII while that is all there is, and then in the encoding that is detected.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::time::Duration;

#[cfg(feature = "cli")]
use super::counter::ByteCounter;
use crate::error::{Error, Result};
use crate::io::compression::{Compression, MAGIC_BYTES};
use crate::io::container::{CONTAINER_BYTES, Container};
use crate::io::detect::{self, SAMPLE_BYTES, Verdict};
use crate::io::encoding::Encoding;
use crate::io::lookahead::{Lookahead, Stream};
use crate::io::notice::Notice;
use crate::io::transcode::Transcoder;

/// How long a pipe may pause when more text would help to settle its encoding, and when it cannot be settled without.
const SHORT_PAUSE: Duration = Duration::from_millis(50);
const LONG_PAUSE: Duration = Duration::from_secs(2);

/// How much ASCII before a sample is examined with it, to tell a letter in a word from a character by itself.
const CONTEXT_BYTES: usize = 1;

#[cfg(feature = "cli")]
pub(super) const ENCODING_FLAG: &str = "--encoding";

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// The path, or what stands for it in messages.
pub fn name_of(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".into() } else { path.display().to_string() }
}

pub(super) enum Decoding {
    /// All so far was ASCII, which is the same in every encoding that is detected. This is its last byte.
    Undecided([u8; CONTEXT_BYTES]),
    Utf8,
    Other(Encoding, Transcoder),
}

/// The bytes that it yields are UTF-8 with no byte-order mark, but unchecked: damage stays invalid.
pub struct Input {
    /// The path, or what stands for it in messages.
    pub name: String,
    /// Set at most once, when the encoding is settled.
    pub notice: Option<Notice>,
    /// The flag that sets the encoding.
    pub(in crate::io) flag: &'static str,
    pub(super) source: Lookahead,
    pub(super) compression: Option<Compression>,
    pub(super) container: Option<Container>,
    pub(super) decoding: Decoding,
    /// A second handle on the input, if it is a regular file.
    pub(super) file: Option<File>,
    /// How much has been read of the file as it is stored.
    #[cfg(feature = "cli")]
    pub(super) stored_bytes: ByteCounter,
}

impl Input {
    /// A byte-order mark overrules `encoding`. With neither, the encoding is detected.
    #[cfg(feature = "cli")]
    pub fn open(path: &Path, encoding: Option<Encoding>) -> Result<Self> {
        Self::open_with_flag(path, encoding, ENCODING_FLAG)
    }

    /// `flag` is the one that sets this input's encoding, for messages.
    pub(in crate::io) fn open_with_flag(path: &Path, encoding: Option<Encoding>, flag: &'static str) -> Result<Self> {
        let input = Self::open_unchecked(path, encoding, flag)?;
        match input.container {
            Some(container) => {
                Err(Error::io(&input.name, io::Error::new(io::ErrorKind::InvalidData, container.to_string())))
            }
            None => Ok(input),
        }
    }

    /// Opens even what is known not to be text.
    pub(super) fn open_unchecked(path: &Path, mut encoding: Option<Encoding>, flag: &'static str) -> Result<Self> {
        let name = name_of(path);
        let failed = |cause| Error::io(&name, cause);
        let (stream, file) = open_stream(path).map_err(failed)?;
        #[cfg(feature = "cli")]
        let (stream, stored_bytes) = ByteCounter::attach(stream);
        let mut source = Lookahead::new(stream);
        // No magic number or mark holds a line end, so a short first line on a pipe is never kept waiting.
        let enough = |held: &[u8]| held.len() >= MAGIC_BYTES || held.contains(&b'\n');
        let compression = Compression::of_magic(source.fill(enough));
        if let Some(compression) = compression {
            source = Lookahead::new(compression.unpack(source).map_err(failed)?);
        }
        let start = source.fill(|held| held.len() >= CONTAINER_BYTES || held.contains(&b'\n'));
        let container = Container::of_magic(start);
        if matches!(start, [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) {
            return Err(Error::line(&name, 1, "the text is UTF-32; convert it to UTF-8"));
        }
        if let Some((marked, mark_len)) = Encoding::of_mark(start) {
            source.consume(mark_len);
            encoding = Some(marked);
        }
        let mut input = Self {
            name,
            notice: None,
            flag,
            source,
            compression,
            container,
            decoding: Decoding::Undecided([b'\n']),
            file,
            #[cfg(feature = "cli")]
            stored_bytes,
        };
        if let Some(encoding) = encoding {
            input.settle(encoding);
        }
        Ok(input)
    }

    /// The encoding, as far as it is known.
    pub fn encoding(&self) -> Encoding {
        match self.decoding {
            Decoding::Other(encoding, _) => encoding,
            Decoding::Undecided(_) | Decoding::Utf8 => Encoding::Utf8,
        }
    }

    /// Whether a read can wait on another process.
    pub fn is_pipe(&self) -> bool {
        self.file.is_none()
    }

    /// Whatever has arrived, waiting only if that is nothing. Zero is the end.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let read = match &mut self.decoding {
            Decoding::Other(_, transcoder) => transcoder.read(&mut self.source, buffer),
            Decoding::Undecided(_) | Decoding::Utf8 => self.source.read(buffer),
        };
        let len = read.map_err(|cause| self.failure(cause))?;
        let Decoding::Undecided(before) = &mut self.decoding else { return Ok(len) };
        let ascii = encoding_rs::Encoding::ascii_valid_up_to(&buffer[..len]);
        self.source.put_back(&buffer[ascii..len]);
        if ascii > 0 || len == 0 {
            if let Some(last) = buffer[..ascii].last_chunk() {
                *before = *last;
            }
            return Ok(ascii);
        }
        let before = *before;
        self.detect(&before)?;
        self.read(buffer)
    }

    /// Settles on `hint` if the text, which must not have been read yet, leaves room for doubt and is sound in it.
    pub(in crate::io) fn consider(&mut self, hint: Encoding) {
        if !matches!(self.decoding, Decoding::Undecided(_)) || hint == Encoding::Utf8 {
            return;
        }
        let bytes = self.source.fill(|_| false);
        let fits = if hint.is_utf16() {
            bytes.contains(&0)
        } else {
            let start = encoding_rs::Encoding::ascii_valid_up_to(bytes).saturating_sub(CONTEXT_BYTES);
            let sample = &bytes[start..bytes.len().min(start + SAMPLE_BYTES)];
            let Verdict { encoding, sure } = detect::classify(sample);
            !sure || encoding == hint || (encoding == Encoding::Utf8 && detect::valid_utf8(sample).is_none())
        };
        if fits && hint.codec().decode_without_bom_handling_and_without_replacement(bytes).is_some() {
            self.settle(hint);
        }
    }

    fn settle(&mut self, encoding: Encoding) {
        self.decoding = match encoding {
            Encoding::Utf8 => Decoding::Utf8,
            other => Decoding::Other(other, Transcoder::new(other)),
        };
    }

    /// Settles the encoding from the text that comes next, which follows the ASCII `before`.
    fn detect(&mut self, before: &[u8]) -> Result<()> {
        // Waiting for the end of a line holds up no answer.
        let is_pipe = self.is_pipe();
        self.source.fill(|held| held.len() >= SAMPLE_BYTES || (is_pipe && held.contains(&b'\n')));
        let mut idle = false;
        loop {
            let held = self.source.held();
            let complete = held.len() >= SAMPLE_BYTES || !self.source.is_open();
            let len = if complete {
                held.len().min(SAMPLE_BYTES)
            } else {
                // The last line may have stopped inside a character.
                memchr::memrchr(b'\n', held).unwrap_or(held.len())
            };
            let sample = [before, &held[..len]].concat();
            let mut verdict = detect::classify(&sample);
            let is_valid = detect::valid_utf8(&sample).is_some();
            if idle && is_valid {
                verdict.encoding = Encoding::Utf8;
            }
            let Verdict { encoding, sure } = verdict;
            let is_usable = sure || is_valid;
            if complete || (sure && is_valid) || (idle && is_usable) {
                self.notice = Notice::of(verdict, &sample[before.len()..], &self.name, self.flag);
                self.settle(encoding);
                return Ok(());
            }
            if idle {
                return Err(Error::Invalid(format!(
                    "{}: the text is not UTF-8, and too little came to tell its encoding; pass {}",
                    self.name, self.flag
                )));
            }
            let patience = if is_usable { SHORT_PAUSE } else { LONG_PAUSE };
            idle = !self.source.fill_within(patience);
        }
    }

    fn failure(&self, cause: io::Error) -> Error {
        match self.compression {
            Some(compression) if cause.kind() == io::ErrorKind::OutOfMemory => {
                let cure = "allow the job more, or compress the file with a smaller window";
                let cause = format!("out of memory while decompressing {compression}; {cure}");
                Error::io(&self.name, io::Error::new(io::ErrorKind::OutOfMemory, cause))
            }
            Some(compression) if cause.raw_os_error().is_none() => {
                let cause = format!("the {compression} data is truncated or damaged ({cause}); get a sound copy");
                Error::io(&self.name, io::Error::new(io::ErrorKind::InvalidData, cause))
            }
            _ => Error::io(&self.name, cause),
        }
    }
}

/// The stored bytes, and a second handle on them if they are a regular file.
fn open_stream(path: &Path) -> io::Result<(Stream, Option<File>)> {
    if is_stdin(path) {
        return Ok((Box::new(io::stdin()), None));
    }
    let file = File::open(path)?;
    let handle = if file.metadata()?.is_file() { Some(file.try_clone()?) } else { None };
    Ok((Box::new(file), handle))
}
