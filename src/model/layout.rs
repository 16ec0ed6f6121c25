//! The bytes at the start of a model file: a header, and then a table with an entry for each section.

use bytemuck::{Pod, Zeroable};

#[cfg(target_endian = "big")]
compile_error!("model files are little-endian and used in place");

pub const MAGIC: [u8; 8] = *b"\x89HANBEAM";
pub const FORMAT_VERSION: u32 = 1;
/// Each section starts on a cache line.
pub const ALIGNMENT: usize = 64;
/// The flag of a section that a reader must understand to use the model.
pub const REQUIRED: u64 = 1;

/// The names of the sections that a model of any engine has.
pub mod common {
    pub const METADATA: &str = "metadata";
    pub const LEXICON: &str = "lexicon";
    pub const PAGES: &str = "text.pages";
    pub const BLOCKS: &str = "text.blocks";
    pub const RUNS: &str = "text.runs";
    pub const FOLDS: &str = "text.folds";
    pub const NAMES: &str = "text.names";
    pub const ALL: [&str; 7] = [METADATA, LEXICON, PAGES, BLOCKS, RUNS, FOLDS, NAMES];
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Header {
    pub magic: [u8; 8],
    pub version: u32,
    /// CRC-32 of everything after this field.
    pub checksum: u32,
    /// Of the whole file, in bytes.
    pub len: u64,
    pub sections: u64,
}

impl Header {
    /// The header of a file that starts like a model.
    pub fn read(file: &[u8]) -> Option<Self> {
        let header: Self = bytemuck::pod_read_unaligned(file.get(..size_of::<Self>())?);
        (header.magic == MAGIC).then_some(header)
    }
}

/// The checksum that the header of `file` should hold.
pub fn checksum(file: &[u8]) -> u32 {
    crc32fast::hash(&file[std::mem::offset_of!(Header, len)..])
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    /// Padded with NULs.
    pub name: [u8; 24],
    pub flags: u64,
    pub offset: u64,
    pub len: u64,
}

impl Entry {
    pub fn name(&self) -> &str {
        str::from_utf8(&self.name).unwrap_or("?").trim_end_matches('\0')
    }

    /// Whether the section is aligned, and inside a file of `file_len` bytes.
    pub fn fits(&self, file_len: u64) -> bool {
        self.offset.is_multiple_of(ALIGNMENT as u64) && self.offset <= file_len && self.len <= file_len - self.offset
    }
}
