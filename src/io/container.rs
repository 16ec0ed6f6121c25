//! The formats that hold text but are not text, such as zip and PDF, and the magic bytes by which each is known.

use std::fmt;

const TAR_MAGIC_OFFSET: usize = 257;
/// How much of a file's start may be needed.
pub const CONTAINER_BYTES: usize = TAR_MAGIC_OFFSET + 8;

#[derive(Clone, Copy)]
pub struct Container {
    name: &'static str,
    /// How to get at its text.
    cure: &'static str,
}

impl Container {
    pub(super) fn of_magic(start: &[u8]) -> Option<Self> {
        const UNPACK: &str = "unpack it, and name the files or their folder";
        let (name, cure) = match start {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..] => {
                ("a zip archive, as xlsx and docx files are too", "unzip it, or save a document as text or CSV")
            }
            [b'7', b'z', 0xbc, 0xaf, 0x27, 0x1c, ..] => ("a 7z archive", UNPACK),
            [b'R', b'a', b'r', b'!', 0x1a, 7, ..] => ("a RAR archive", UNPACK),
            // Text can start with these four letters, but a page's header comes next, which starts with a control byte.
            [b'P', b'A', b'R', b'1', next, ..] if next.is_ascii_control() && !next.is_ascii_whitespace() => {
                ("a Parquet file", "export it as JSON Lines and pass --field, or tag its column in Python")
            }
            [b'%', b'P', b'D', b'F', b'-', b'1'..=b'9', b'.', ..] => {
                ("a PDF file", "extract its text, as with pdftotext")
            }
            [0xd0, 0xcf, 0x11, 0xe0, 0xa1, 0xb1, ..] => {
                ("an Office file, such as xls or doc", "save it as text or CSV")
            }
            [0x40, 0x15, 0, 0, b'D' | b'E', b'C', b'S', 1, ..] => ("a Sogou scel file", "export its words as text"),
            _ if is_tar(start) => ("a tar archive", UNPACK),
            _ => return None,
        };
        Some(Self { name, cure })
    }
}

/// POSIX's magic, or GNU's.
fn is_tar(start: &[u8]) -> bool {
    start.get(TAR_MAGIC_OFFSET..).is_some_and(|rest| rest.starts_with(b"ustar\0") || rest.starts_with(b"ustar  \0"))
}

impl fmt::Display for Container {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "it is not text but {}; {}", self.name, self.cure)
    }
}
