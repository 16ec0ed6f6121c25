//! Opens a file or standard input as a stream of UTF-8, whatever its compression and encoding.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use super::compression::{Compression, MAGIC_BYTES};
use super::detect::{self, SAMPLE_BYTES, Verdict};
use super::encoding::{Encoding, Transcoder};
use super::lookahead::{Lookahead, Stream};
use crate::error::{Error, Result};

/// How long a pipe may pause when more text would help to settle its encoding, and when it cannot be settled without.
const SHORT_PAUSE: Duration = Duration::from_millis(50);
const LONG_PAUSE: Duration = Duration::from_secs(2);

/// How much of a file's start shows whether it is text.
const BINARY_SAMPLE_BYTES: usize = 8 << 10;
/// How much ASCII before a sample is judged with it, to tell a letter in a word from a character by itself.
const CONTEXT_BYTES: usize = 1;

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// The path, or what stands for it in messages.
pub fn name_of(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".into() } else { path.display().to_string() }
}

/// What the user should know about how an input was read.
pub enum Notice {
    Detected(String),
    /// It may have been misread.
    Doubt(String),
}

impl Notice {
    pub fn log(&self) {
        match self {
            Self::Detected(message) => log::info!("{message}"),
            Self::Doubt(message) => log::warn!("{message}"),
        }
    }
}

enum Decoding {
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
    flag: &'static str,
    source: Lookahead,
    compression: Option<Compression>,
    decoding: Decoding,
    /// A second handle on the input, if it is a regular file.
    file: Option<File>,
    stored_bytes: Arc<AtomicU64>,
}

impl Input {
    /// A byte-order mark overrules `encoding`. With neither, the encoding is detected.
    pub fn open(path: &Path, encoding: Option<Encoding>) -> Result<Self> {
        Self::open_with_flag(path, encoding, "--encoding")
    }

    pub(super) fn open_with_flag(path: &Path, encoding: Option<Encoding>, flag: &'static str) -> Result<Self> {
        let name = name_of(path);
        let failed = |cause| Error::io(&name, cause);
        let (stream, file) = open_stream(path).map_err(failed)?;
        let stored_bytes = Arc::default();
        let mut source = Lookahead::new(Box::new(Counted { stream, count: Arc::clone(&stored_bytes) }));
        // No magic number or mark holds a line end, so a short first line on a pipe is never kept waiting.
        let enough = |held: &[u8]| held.len() >= MAGIC_BYTES || held.contains(&b'\n');
        let compression = Compression::of_magic(source.fill(enough));
        if let Some(compression) = compression {
            source = Lookahead::new(compression.unpack(source).map_err(failed)?);
        }
        let mark = Encoding::of_mark(source.fill(enough));
        if matches!(source.held(), [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..]) {
            return Err(Error::line(&name, 1, "the text is UTF-32; convert it to UTF-8"));
        }
        source.consume(mark.map_or(0, |(_, len)| len));
        let decoding = Decoding::Undecided([b'\n']);
        let mut input = Self { name, notice: None, flag, source, compression, decoding, file, stored_bytes };
        if let Some(encoding) = mark.map(|(encoding, _)| encoding).or(encoding) {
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

    /// How much has been read of the file as it is stored.
    pub fn stored_bytes(&self) -> u64 {
        self.stored_bytes.load(Relaxed)
    }

    /// Whether the start of the file, which must not have been read yet, is something other than text.
    pub fn is_binary(&mut self) -> bool {
        let is_utf16 = self.encoding().is_utf16();
        let start = self.source.fill(|held| held.len() >= BINARY_SAMPLE_BYTES);
        let start = &start[..start.len().min(BINARY_SAMPLE_BYTES)];
        if is_utf16 {
            start.chunks_exact(2).filter(|unit| unit == &[0, 0]).count() * 200 > start.len()
        } else {
            detect::is_binary(start)
        }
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
            *before = buffer[..ascii].last_chunk().copied().unwrap_or(*before);
            return Ok(ascii);
        }
        let before = *before;
        self.detect(&before)?;
        self.read(buffer)
    }

    /// Passes over `len` bytes of what [`Self::read`] would give.
    pub fn skip(&mut self, mut len: u64) -> Result<()> {
        let mut buffer = vec![0; len.min(SAMPLE_BYTES as u64) as usize];
        while len > 0 {
            if let (Some(file), None, Decoding::Utf8) = (&mut self.file, self.compression, &self.decoding)
                && self.source.held().is_empty()
                && let Ok(distance) = i64::try_from(len)
            {
                self.stored_bytes.fetch_add(len, Relaxed);
                return file.seek(SeekFrom::Current(distance)).map(drop).map_err(|cause| Error::io(&self.name, cause));
            }
            let step = len.min(buffer.len() as u64) as usize;
            match self.read(&mut buffer[..step])? {
                0 => return Err(Error::io(&self.name, io::ErrorKind::UnexpectedEof.into())),
                read => len -= read as u64,
            }
        }
        Ok(())
    }

    /// Settles on `hint` if the text, which must not have been read yet, leaves room for doubt and is sound in it.
    pub(super) fn consider(&mut self, hint: Encoding) {
        if !matches!(self.decoding, Decoding::Undecided(_)) || hint == Encoding::Utf8 {
            return;
        }
        let bytes = self.source.fill(|_| false);
        let fits = if hint.is_utf16() {
            bytes.contains(&0)
        } else {
            let start = encoding_rs::Encoding::ascii_valid_up_to(bytes).saturating_sub(CONTEXT_BYTES);
            let sample = &bytes[start..bytes.len().min(start + SAMPLE_BYTES)];
            let Verdict { encoding, sure } = detect::judge(sample);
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
            let len = if complete { None } else { memchr::memrchr(b'\n', held) };
            let sample = [before, &held[..len.unwrap_or(held.len().min(SAMPLE_BYTES))]].concat();
            let mut verdict = detect::judge(&sample);
            let is_valid = detect::valid_utf8(&sample).is_some();
            if idle && is_valid {
                verdict.encoding = Encoding::Utf8;
            }
            let Verdict { encoding, sure } = verdict;
            let is_usable = sure || is_valid;
            if complete || (sure && is_valid) || (idle && is_usable) {
                self.notice = self.describe(verdict, &sample[before.len()..]);
                self.settle(encoding);
                return Ok(());
            }
            if idle {
                return Err(Error::Invalid(format!(
                    "{}: the text is not UTF-8, and too little came to tell its encoding; pass {}",
                    self.name, self.flag
                )));
            }
            idle = !self.source.fill_within(if is_usable { SHORT_PAUSE } else { LONG_PAUSE });
        }
    }

    fn describe(&self, verdict: Verdict, sample: &[u8]) -> Option<Notice> {
        let Self { name, flag, .. } = self;
        let excerpt = |encoding: Encoding| -> String {
            let text = encoding.codec().decode_without_bom_handling(sample).0;
            text.chars().take_while(|c| !c.is_control()).take(8).collect()
        };
        let nuls = || sample.iter().filter(|&&byte| byte == 0).count();
        match verdict {
            _ if detect::valid_utf8(sample).is_none() && nuls() * 200 > sample.len() => Some(Notice::Doubt(format!(
                "{name}: read as {}, but it may be binary, or UTF-16 with no byte-order mark; for that, pass {flag} \
                 utf-16le or utf-16be",
                verdict.encoding
            ))),
            Verdict { encoding: Encoding::Utf8, sure: true } => None,
            Verdict { encoding: Encoding::Utf8, sure: false } => Some(Notice::Doubt(format!(
                "{name}: read as UTF-8 ({}), but it could be GB18030 ({}); pass {flag} to say which",
                excerpt(Encoding::Utf8),
                excerpt(Encoding::Gb18030)
            ))),
            Verdict { encoding, .. } => Some(Notice::Detected(format!(
                "{name}: detected {encoding} ({}); if that is wrong, pass {flag}",
                excerpt(encoding)
            ))),
        }
    }

    fn failure(&self, cause: io::Error) -> Error {
        match self.compression {
            Some(compression) if cause.raw_os_error().is_none() => {
                let cause = format!("the {compression} data is truncated or damaged ({cause}); get a sound copy");
                Error::io(&self.name, io::Error::new(io::ErrorKind::InvalidData, cause))
            }
            _ => Error::io(&self.name, cause),
        }
    }
}

fn open_stream(path: &Path) -> io::Result<(Stream, Option<File>)> {
    if is_stdin(path) {
        return Ok((Box::new(io::stdin()), None));
    }
    let file = File::open(path)?;
    let handle = file.metadata()?.is_file().then(|| file.try_clone()).transpose()?;
    Ok((Box::new(file), handle))
}

struct Counted {
    stream: Stream,
    count: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer).inspect(|&len| _ = self.count.fetch_add(len as u64, Relaxed))
    }
}
