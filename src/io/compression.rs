//! gzip, zstd, bzip2 and xz: known by their magic bytes when read, and by their names when written.

use std::fmt;
use std::io;
use std::path::Path;

use super::lookahead::{Lookahead, Stream};

/// The longest magic number.
pub const MAGIC_BYTES: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
}

impl Compression {
    pub(super) fn of_magic(start: &[u8]) -> Option<Self> {
        match start {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            // The second is a skippable frame, which is how pzstd starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            // Text can start with `BZh9`, so what follows must fit too: a block, the end, or nothing.
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] => {
                let fits = |magic: &[u8; 6]| rest.iter().zip(magic).all(|(byte, expected)| byte == expected);
                (fits(b"1AY&SY") || fits(b"\x17\x72\x45\x38\x50\x90")).then_some(Self::Bzip2)
            }
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            _ => None,
        }
    }

    pub fn of_name(path: &Path) -> Option<Self> {
        match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "gz" => Some(Self::Gzip),
            "zst" | "zstd" => Some(Self::Zstd),
            "bz2" => Some(Self::Bzip2),
            "xz" => Some(Self::Xz),
            _ => None,
        }
    }

    #[cfg(not(feature = "compression"))]
    pub(super) fn unpack(self, _: Lookahead) -> io::Result<Stream> {
        let cure = "decompress it, or build hanbeam with its `compression` feature";
        Err(io::Error::new(io::ErrorKind::Unsupported, format!("the file is compressed with {self}; {cure}")))
    }
}

impl fmt::Display for Compression {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
        })
    }
}

#[cfg(feature = "compression")]
mod codecs {
    use std::io::{BufRead, BufReader, Read, Write};

    use bzip2::bufread::BzDecoder;
    use flate2::bufread::GzDecoder;
    use lzma_rust2::{Action, Status, XzOptions, XzStream, XzWriter};

    use super::*;

    /// The most that `zstd --long` can ask for. Memory is taken only as a frame needs it.
    const ZSTD_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

    impl Compression {
        /// Reads every stream of `packed`, one after another.
        pub(in crate::io) fn unpack(self, packed: Lookahead) -> io::Result<Stream> {
            let packed = BufReader::with_capacity(64 << 10, packed);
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

        /// Appends `bytes` to `out` as one whole stream. The levels are low, to keep up with tagging.
        pub fn pack(self, bytes: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
            fn through<W: Write>(mut encoder: W, bytes: &[u8]) -> io::Result<W> {
                encoder.write_all(bytes).map(|()| encoder)
            }
            match self {
                Self::Gzip => through(flate2::write::GzEncoder::new(out, flate2::Compression::new(3)), bytes)?.finish(),
                Self::Zstd => {
                    let mut encoder = zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                    encoder.include_checksum(true)?;
                    encoder.set_pledged_src_size(Some(bytes.len() as u64))?;
                    through(encoder, bytes)?.finish()
                }
                Self::Bzip2 => through(bzip2::write::BzEncoder::new(out, bzip2::Compression::new(3)), bytes)?.finish(),
                Self::Xz => through(XzWriter::new(out, XzOptions::with_preset(0))?, bytes)?.finish(),
            }
            .map(drop)
        }
    }

    type Packed = BufReader<Lookahead>;

    /// Streams end to end. The libraries' own readers refuse the zeros that pad a file to whole blocks, as `dd` and
    /// tapes do, though `gzip` and `bzip2` take them.
    struct Streams<D> {
        /// Until the last stream ends.
        decoder: Option<D>,
        open: fn(Packed) -> D,
        close: fn(D) -> Packed,
    }

    impl<D> Streams<D> {
        fn new(packed: Packed, open: fn(Packed) -> D, close: fn(D) -> Packed) -> Self {
            Self { decoder: Some(open(packed)), open, close }
        }
    }

    impl<D: Read> Read for Streams<D> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            loop {
                let len = self.decoder.as_mut().map_or(Ok(0), |decoder| decoder.read(buffer))?;
                let Some(ended) = self.decoder.take_if(|_| len == 0 && !buffer.is_empty()) else { return Ok(len) };
                let mut packed = (self.close)(ended);
                if packed.fill_buf()?.first().is_some_and(|&byte| byte != 0) {
                    self.decoder = Some((self.open)(packed));
                // Zeros with more after them are a hole where streams were lost.
                } else if packed.bytes().find(|byte| !matches!(byte, Ok(0))).transpose()?.is_some() {
                    return Err(io::Error::new(io::ErrorKind::InvalidData, "zeros in place of a stream"));
                }
            }
        }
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
}
