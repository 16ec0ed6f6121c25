//! Writes a model file: collects its sections, and lays them out behind a header.

use bytemuck::{Pod, Zeroable};

use super::alphabet::StoredAlphabet;
use super::bytes::Bytes;
use super::container::Container;
use super::layout::{self, ALIGNMENT, Entry, FORMAT_VERSION, Header, MAGIC, REQUIRED, common};
use super::metadata::Metadata;
use crate::text::AlphabetTables;

const NO_FLAGS: u64 = 0;

/// The sections of a model, in the order that the file will have them.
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
        self.add(name, NO_FLAGS, bytemuck::cast_slice(items));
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
        let bytes = Bytes::copy(&self.finish()).expect("there is memory for it");
        Container::parse(bytes).expect("it was just laid out")
    }

    /// The bytes of the file.
    pub fn finish(self) -> Vec<u8> {
        let count = self.sections.len();
        let entry_offset = |index: usize| size_of::<Header>() + index * size_of::<Entry>();
        let mut file = vec![0; entry_offset(count)];
        for (index, (mut entry, bytes)) in self.sections.into_iter().enumerate() {
            file.resize(file.len().next_multiple_of(ALIGNMENT), 0);
            entry.offset = file.len() as u64;
            file.extend(bytes);
            overwrite(&mut file, entry_offset(index), &entry);
        }

        // The checksum covers the end of the header, so the header is written before it and again with it.
        let mut header = Header {
            magic: MAGIC,
            version: FORMAT_VERSION,
            checksum: 0,
            len: file.len() as u64,
            sections: count as u64,
        };
        overwrite(&mut file, 0, &header);
        header.checksum = layout::checksum(&file);
        overwrite(&mut file, 0, &header);
        file
    }
}

fn overwrite<T: Pod>(file: &mut [u8], at: usize, value: &T) {
    file[at..at + size_of::<T>()].copy_from_slice(bytemuck::bytes_of(value));
}

impl Metadata {
    pub fn write(&self, writer: &mut Writer) {
        writer.required(common::METADATA, &serde_json::to_vec(self).expect("plain structs serialise"));
    }
}

impl StoredAlphabet {
    pub fn write(tables: &AlphabetTables, writer: &mut Writer) {
        writer.required(common::PAGES, &tables.pages);
        writer.required(common::BLOCKS, &tables.blocks);
        writer.required(common::RUNS, &tables.runs);
        writer.required(common::FOLDS, &tables.folds);
        writer.optional(common::NAMES, tables.names.join("\n").as_bytes());
    }
}
