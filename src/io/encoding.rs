//! The encodings that can be read: their names and their byte-order marks.

use std::fmt;

pub const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// The encoding of a text file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "a variant's doc comment would become its help on the command line")]
pub enum Encoding {
    #[default]
    #[strum(to_string = "utf-8", serialize = "utf8", serialize = "utf-8-sig")]
    Utf8,
    #[strum(to_string = "utf-16le", serialize = "utf16le", serialize = "utf-16", serialize = "utf16")]
    Utf16Le,
    #[strum(to_string = "utf-16be", serialize = "utf16be")]
    Utf16Be,
    #[strum(to_string = "gb18030", serialize = "gbk", serialize = "gb2312", serialize = "cp936", serialize = "euc-cn")]
    Gb18030,
    #[strum(to_string = "big5", serialize = "big-5", serialize = "big5-hkscs", serialize = "cp950")]
    Big5,
}

impl Encoding {
    /// The encoding whose byte-order mark opens `bytes`, and the mark's length.
    pub(super) fn of_mark(bytes: &[u8]) -> Option<(Self, usize)> {
        let marks = [
            (Self::Utf8, UTF8_MARK),
            (Self::Utf16Le, b"\xff\xfe"),
            (Self::Utf16Be, b"\xfe\xff"),
            (Self::Gb18030, b"\x84\x31\x95\x33"),
        ];
        marks.into_iter().find(|(_, mark)| bytes.starts_with(mark)).map(|(encoding, mark)| (encoding, mark.len()))
    }

    pub(super) fn is_utf16(self) -> bool {
        matches!(self, Self::Utf16Le | Self::Utf16Be)
    }

    pub(super) fn codec(self) -> &'static encoding_rs::Encoding {
        match self {
            Self::Utf8 => encoding_rs::UTF_8,
            Self::Utf16Le => encoding_rs::UTF_16LE,
            Self::Utf16Be => encoding_rs::UTF_16BE,
            Self::Gb18030 => encoding_rs::GB18030,
            Self::Big5 => encoding_rs::BIG5,
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(if *self == Self::Gb18030 { "GB18030" } else { self.codec().name() })
    }
}
