//! One type for embedded, copied and mapped model bytes, always aligned for use in place.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Deref;
use std::path::Path;

use memmap2::{Mmap, MmapMut};

use super::layout::Header;
use crate::simd::huge_map;

/// Enough of a file's start to tell whether it is a model, and how long.
const PEEK_BYTES: u64 = 64;

pub enum Bytes {
    Embedded(&'static [u8]),
    /// A mapping of a file or of memory, whose first `len` bytes are the model.
    Mapped {
        map: Mmap,
        len: usize,
    },
}

impl Bytes {
    /// Reads a file or a pipe into memory, or with `mmap` maps the file itself.
    ///
    /// Of a file that does not start like a model, and may be huge, only the start is read.
    pub fn load(path: &Path, mmap: bool) -> io::Result<Self> {
        let mut file = File::open(path)?;
        let mut start = Vec::new();
        file.by_ref().take(PEEK_BYTES).read_to_end(&mut start)?;
        let Some(header) = Header::read(&start) else { return Self::copy(&start) };
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            file.take(header.len).read_to_end(&mut start)?;
            return Self::copy(&start);
        }
        if mmap {
            // SAFETY: the bytes are only ever read as plain integers, through checked indices, so another process's
            // writes can change answers but not reach other memory. Truncating the file still kills the process,
            // which is why mapping is an option and not the default.
            let map = unsafe { Mmap::map(&file)? };
            let len = map.len();
            return Ok(Self::Mapped { map, len });
        }
        let len = usize::try_from(metadata.len()).map_err(io::Error::other)?;
        Self::filled(len, |buffer| start.as_slice().chain(file).read_exact(buffer))
    }

    pub fn copy(bytes: &[u8]) -> io::Result<Self> {
        Self::filled(bytes.len(), |buffer| (&*bytes).read_exact(buffer))
    }

    /// `bytes` and then zeros, `len` in all. The zeros take no memory.
    pub fn padded(bytes: &[u8], len: usize) -> io::Result<Self> {
        let mut map = MmapMut::map_anon(len.max(bytes.len()))?;
        map[..bytes.len()].copy_from_slice(bytes);
        Ok(Self::Mapped { map: map.make_read_only()?, len })
    }

    /// For a built-in model: a copy in huge pages that has only the first `used` bytes, and zeros after them.
    pub fn start_in_huge_pages(&self, _used: usize) -> Option<Self> {
        #[cfg(target_os = "linux")]
        if let Self::Embedded(bytes) = *self {
            return crate::simd::into_huge_pages(bytes, _used).map(|map| Self::Mapped { map, len: bytes.len() });
        }
        None
    }

    fn filled(len: usize, fill: impl FnOnce(&mut [u8]) -> io::Result<()>) -> io::Result<Self> {
        let mut map = huge_map(len)?;
        fill(&mut map[..len])?;
        Ok(Self::Mapped { map: map.make_read_only()?, len })
    }
}

impl Deref for Bytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Embedded(bytes) => bytes,
            Self::Mapped { map, len } => &map[..*len],
        }
    }
}
