//! The file's frame: a header, a table of named and aligned sections, and a checksum over all of it.

use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::bytes::Bytes;

const MAGIC: [u8; 8] = *b"\x89HANBEAM";
pub const FORMAT_VERSION: u32 = 1;
/// A cache line.
const ALIGNMENT: usize = 64;
const REQUIRED: u64 = 1;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    magic: [u8; 8],
    version: u32,
    /// CRC-32 of everything after this field.
    checksum: u32,
    len: u64,
    sections: u64,
}

const SUMMED_FROM: usize = std::mem::offset_of!(Header, len);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    name: [u8; 24],
    flags: u64,
    offset: u64,
    len: u64,
}

impl Entry {
    fn name(&self) -> &str {
        str::from_utf8(&self.name).unwrap_or("?").trim_end_matches('\0')
    }
}

fn header(bytes: &[u8]) -> Option<Header> {
    Some(bytemuck::pod_read_unaligned::<Header>(bytes.get(..size_of::<Header>())?)).filter(|found| found.magic == MAGIC)
}

/// The length that a file claims, if it starts like a model.
pub fn declared_len(start: &[u8]) -> Option<u64> {
    header(start).map(|header| header.len)
}

/// A file whose sections are known to lie inside it.
pub struct Container {
    bytes: Arc<Bytes>,
    checksum: u32,
    entries: Vec<Entry>,
}

impl Container {
    pub(super) fn parse(bytes: Bytes) -> Result<Self, String> {
        let len = bytes.len() as u64;
        let Some(header) = header(&bytes) else {
            let truncated = len < size_of::<Header>() as u64 && bytes.iter().zip(MAGIC).all(|(&a, b)| a == b);
            return Err(if truncated { "the model file is truncated" } else { "not a hanbeam model" }.into());
        };
        if header.version != FORMAT_VERSION {
            return Err(format!(
                "the model has format version {}, but this release reads version {FORMAT_VERSION}; upgrade hanbeam",
                header.version
            ));
        }
        if header.len != len {
            let fault = if len < header.len { "truncated" } else { "damaged" };
            return Err(format!("the model file is {fault}: it has {len} bytes, and should have {}", header.len));
        }
        let entries: Vec<Entry> = bytes[size_of::<Header>()..]
            .chunks_exact(size_of::<Entry>())
            .take(header.sections.min(1024) as usize)
            .map(bytemuck::pod_read_unaligned)
            .collect();
        let inside = |entry: &Entry| {
            entry.offset.is_multiple_of(ALIGNMENT as u64) && entry.offset <= len && entry.len <= len - entry.offset
        };
        if entries.len() as u64 != header.sections || !entries.iter().all(inside) {
            return Err("the model file is damaged: its table of sections points outside it".into());
        }
        Ok(Self { bytes: Arc::new(bytes), checksum: header.checksum, entries })
    }

    pub(super) fn verified(self) -> Result<Self, String> {
        if crc32fast::hash(&self.bytes[SUMMED_FROM..]) == self.checksum {
            Ok(self)
        } else {
            Err("the model file is damaged: its checksum does not match; copy or train it again".into())
        }
    }

    pub fn checksum(&self) -> u32 {
        self.checksum
    }

    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// The whole file, unless it is built in.
    pub fn file(&self) -> Option<&[u8]> {
        (!matches!(*self.bytes, Bytes::Embedded(_))).then_some(&self.bytes)
    }

    pub(super) fn required(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().filter(|entry| entry.flags & REQUIRED != 0).map(Entry::name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.entries.iter().any(|entry| entry.name() == name)
    }

    /// The section called `name`, as an array of `T`.
    pub fn section<T: Pod>(&self, name: &str) -> Result<Section<T>, String> {
        let entry = self.entries.iter().find(|entry| entry.name() == name);
        let entry = entry.ok_or_else(|| format!("the model file is damaged: it lacks section {name:?}"))?;
        let range = entry.offset as usize..(entry.offset + entry.len) as usize;
        match bytemuck::try_cast_slice::<u8, T>(&self.bytes[range.clone()]) {
            Ok(_) => Ok(Section { bytes: Arc::clone(&self.bytes), range, item: PhantomData }),
            Err(_) => Err(format!("the model file is damaged: section {name:?} has the wrong size")),
        }
    }
}

impl Container {
    /// The section called `name`, at the start of an array of `len` items.
    pub fn window<T: Pod>(&self, name: &str, len: usize) -> Result<Window<T>, String> {
        let Section { mut bytes, mut range, item } = self.section::<T>(name)?;
        let (stored, wanted) = ((range.len() / size_of::<T>()).min(len), len * size_of::<T>());
        if range.start + wanted > bytes.len() {
            let padded = Bytes::padded(&bytes[range], wanted).map_err(|cause| format!("section {name:?}: {cause}"))?;
            (bytes, range) = (Arc::new(padded), 0..0);
        }
        Ok(Window { all: Section { bytes, range: range.start..range.start + wanted, item }, stored })
    }
}

/// A section with as many items after it as a narrow index can reach, so that such an index needs no check.
///
/// Only a crafted file leads past the section's own items. It then reads the sections that follow, or zeros.
pub struct Window<T> {
    all: Section<T>,
    stored: usize,
}

impl<T: Pod> Window<T> {
    #[inline]
    pub fn all(&self) -> &[T] {
        &self.all
    }

    /// `LEN` is the length that it was opened with.
    #[inline]
    pub fn array<const LEN: usize>(&self) -> &[T; LEN] {
        self.all.first_chunk().expect("the window has this length")
    }

    pub fn stored(&self) -> &[T] {
        &self.all[..self.stored]
    }
}

/// An array inside a model file, which it keeps alive.
pub struct Section<T> {
    bytes: Arc<Bytes>,
    range: Range<usize>,
    item: PhantomData<T>,
}

impl<T: Pod> std::ops::Deref for Section<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.bytes[self.range.clone()])
    }
}

/// Collects sections and lays them out as a file.
#[derive(Clone, Default)]
pub struct Writer {
    sections: Vec<(Entry, Vec<u8>)>,
}

impl Writer {
    /// Adds a section that a reader must understand to use the model.
    pub fn required<T: Pod>(&mut self, name: &str, items: &[T]) {
        self.add(name, REQUIRED, bytemuck::cast_slice(items));
    }

    /// Adds a section that a reader may skip.
    pub fn optional<T: Pod>(&mut self, name: &str, items: &[T]) {
        self.add(name, 0, bytemuck::cast_slice(items));
    }

    fn add(&mut self, name: &str, flags: u64, bytes: &[u8]) {
        let mut entry = Entry { flags, len: bytes.len() as u64, ..Entry::zeroed() };
        entry.name[..name.len()].copy_from_slice(name.as_bytes());
        self.sections.push((entry, bytes.to_vec()));
    }

    pub fn append(&mut self, other: Self) {
        self.sections.extend(other.sections);
    }

    /// The sections as a reader finds them, for a stage of training that uses an earlier one.
    pub fn into_container(self) -> Container {
        Container::parse(Bytes::copy(&self.finish()).expect("there is memory for it")).expect("it was just laid out")
    }

    pub fn finish(self) -> Vec<u8> {
        let sections = self.sections.len();
        let mut file = vec![0; size_of::<Header>() + sections * size_of::<Entry>()];
        for (index, (mut entry, bytes)) in self.sections.into_iter().enumerate() {
            file.resize(file.len().next_multiple_of(ALIGNMENT), 0);
            entry.offset = file.len() as u64;
            file.extend(bytes);
            let at = size_of::<Header>() + index * size_of::<Entry>();
            file[at..at + size_of::<Entry>()].copy_from_slice(bytemuck::bytes_of(&entry));
        }
        let (len, sections) = (file.len() as u64, sections as u64);
        let header = Header { magic: MAGIC, version: FORMAT_VERSION, checksum: 0, len, sections };
        file[..size_of::<Header>()].copy_from_slice(bytemuck::bytes_of(&header));
        let checksum = crc32fast::hash(&file[SUMMED_FROM..]);
        file[..size_of::<Header>()].copy_from_slice(bytemuck::bytes_of(&Header { checksum, ..header }));
        file
    }
}
