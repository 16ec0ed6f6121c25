//! The compressed formats, gzip, zstd, bzip2 and xz, and the magic bytes by which an input is known to be in one.

use std::fmt;

#[cfg(not(feature = "compression"))]
use {
    super::lookahead::{Lookahead, Stream},
    std::io,
};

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
