//! Reads compressed input: every stream of a file, and as much as there is of one that is cut short.

use std::io::{self, BufRead, BufReader, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use lzma_rust2::{Action, Status, XzStream};

use super::compression::Compression;
use super::lookahead::{Lookahead, Stream};

const BUFFER_BYTES: usize = 64 << 10;
/// The most that `zstd --long` can ask for. Memory is taken only as a frame needs it.
const ZSTD_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

impl Compression {
    /// Reads every stream of `packed`, one after another.
    pub(super) fn unpack(self, packed: Lookahead) -> io::Result<Stream> {
        let packed = BufReader::with_capacity(BUFFER_BYTES, packed);
        Ok(match self {
            Self::Gzip => Box::new(Streams::new(packed, GzDecoder::new, GzDecoder::into_inner)),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(packed)?;
                decoder.window_log_max(ZSTD_WINDOW_LOG)?;
                Box::new(decoder)
            }
            Self::Bzip2 => Box::new(Streams::new(packed, BzDecoder::new, BzDecoder::into_inner)),
            Self::Xz => Box::new(XzDecoder { packed, stream: XzStream::new(true) }),
        })
    }
}

type Packed = BufReader<Lookahead>;

/// Streams end to end. The libraries' own readers refuse the zeros that pad a file to whole blocks, as `dd` and
/// tapes do, though `gzip` and `bzip2` take them.
struct Streams<D> {
    /// `None` once the last stream has ended.
    decoder: Option<D>,
    open: fn(Packed) -> D,
    close: fn(D) -> Packed,
}

impl<D> Streams<D> {
    fn new(packed: Packed, open: fn(Packed) -> D, close: fn(D) -> Packed) -> Self {
        Self { decoder: Some(open(packed)), open, close }
    }

    /// Closes a stream that has ended, and opens the one after it if there is one.
    fn open_next(&mut self) -> io::Result<()> {
        let Some(ended) = self.decoder.take() else { return Ok(()) };
        let mut packed = (self.close)(ended);
        if matches!(packed.fill_buf()?, [] | [0, ..]) {
            return check_padding(packed);
        }
        self.decoder = Some((self.open)(packed));
        Ok(())
    }
}

impl<D: Read> Read for Streams<D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let len = decoder.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            self.open_next()?;
        }
        Ok(0)
    }
}

/// Checks that only zeros are left. Zeros with more after them are a hole where streams were lost.
fn check_padding(packed: Packed) -> io::Result<()> {
    for byte in packed.bytes() {
        if byte? != 0 {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "zeros in place of a stream"));
        }
    }
    Ok(())
}

/// The library's own reader would lose the text of a chunk that is cut short.
struct XzDecoder {
    packed: Packed,
    stream: XzStream,
}

impl Read for XzDecoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut action = Action::Run;
        loop {
            let step = self.stream.process(self.packed.buffer(), buffer, action)?;
            self.packed.consume(step.bytes_consumed);
            if step.bytes_produced > 0 || step.status == Status::StreamEnd || buffer.is_empty() {
                return Ok(step.bytes_produced);
            }
            if step.bytes_consumed == 0 && (action == Action::Finish || !self.packed.buffer().is_empty()) {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            if self.packed.fill_buf()?.is_empty() {
                action = Action::Finish;
            }
        }
    }
}
