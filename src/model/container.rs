//! Checks the frame of a model file, and finds its sections by name.

use std::sync::{Arc, Mutex};

use bytemuck::Pod;

use super::bytes::Bytes;
use super::layout::{self, Entry, FORMAT_VERSION, Header, MAGIC, REQUIRED};
use super::section::{Section, Window};

/// Far more than any model has.
const MAX_SECTIONS: u64 = 1024;

/// A file whose sections are known to lie inside it.
#[derive(Clone)]
pub struct Container {
    bytes: Arc<Bytes>,
    checksum: u32,
    entries: Vec<Entry>,
}

impl Container {
    /// Checks the header and the table of sections, but reads no section.
    pub(super) fn parse(bytes: Bytes) -> Result<Self, String> {
        let len = bytes.len() as u64;
        let Some(header) = Header::read(&bytes) else {
            let starts_like_model = bytes.iter().zip(MAGIC).all(|(&byte, expected)| byte == expected);
            if starts_like_model && bytes.len() < size_of::<Header>() {
                return Err("the model file is truncated".into());
            }
            return Err("not a hanbeam model".into());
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
            .take(header.sections.min(MAX_SECTIONS) as usize)
            .map(bytemuck::pod_read_unaligned)
            .collect();
        if entries.len() as u64 != header.sections || !entries.iter().all(|entry| entry.fits(len)) {
            return Err("the model file is damaged: its table of sections points outside it".into());
        }
        Ok(Self { bytes: Arc::new(bytes), checksum: header.checksum, entries })
    }

    /// Checks the checksum too, which reads the whole file.
    pub(super) fn parse_and_verify(bytes: Bytes) -> Result<Self, String> {
        let container = Self::parse(bytes)?;
        if layout::checksum(&container.bytes) != container.checksum {
            return Err("the model file is damaged: its checksum does not match; copy or train it again".into());
        }
        Ok(container)
    }

    pub fn checksum(&self) -> u32 {
        self.checksum
    }

    #[cfg(feature = "cli")]
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// The whole file, unless it is built in.
    pub fn file(&self) -> Option<&[u8]> {
        match *self.bytes {
            Bytes::Embedded(_) => None,
            Bytes::Mapped { .. } => Some(&self.bytes),
        }
    }

    /// For a built-in model: a copy in huge pages, in which the sections after the one called `last` are all zeros.
    /// A process makes one of each model, and keeps it.
    pub fn start_in_huge_pages(&self, last: &str) -> Option<Self> {
        static COPIES: Mutex<Vec<Container>> = Mutex::new(Vec::new());
        if self.file().is_some() {
            return None;
        }
        // After a fork, the thread that holds the lock may be gone.
        let mut copies = COPIES.try_lock().ok()?;
        if let Some(copy) = copies.iter().find(|copy| copy.checksum == self.checksum) {
            return Some(copy.clone());
        }
        let last = self.entries.iter().find(|entry| entry.name() == last)?;
        let bytes = self.bytes.start_in_huge_pages((last.offset + last.len) as usize)?;
        copies.push(Self { bytes: Arc::new(bytes), ..self.clone() });
        copies.last().cloned()
    }

    /// The names of the sections that a reader must understand.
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
        Section::new(&self.bytes, range)
            .ok_or_else(|| format!("the model file is damaged: section {name:?} has the wrong size"))
    }

    /// The section called `name`, at the start of an array of `len` items.
    pub fn window<T: Pod>(&self, name: &str, len: usize) -> Result<Window<T>, String> {
        self.window_with_at_least(name, 0, len)
    }

    /// The same, where those of the first `used` items that the section lacks are zeros.
    pub fn window_with_at_least<T: Pod>(&self, name: &str, used: usize, len: usize) -> Result<Window<T>, String> {
        Window::new(self.section(name)?, used, len).map_err(|cause| format!("section {name:?}: {cause}"))
    }
}
