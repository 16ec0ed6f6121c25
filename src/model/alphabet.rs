//! Stores the text layer's folding and class tables in a model.

use super::container::{Container, Section, Writer};
use crate::text::{Alphabet, AlphabetTables, Block, Run};

const PAGES: &str = "text.pages";
const BLOCKS: &str = "text.blocks";
const RUNS: &str = "text.runs";
const FOLDS: &str = "text.folds";
const NAMES: &str = "text.names";
pub const SECTIONS: [&str; 5] = [PAGES, BLOCKS, RUNS, FOLDS, NAMES];

pub struct StoredAlphabet {
    pages: Section<u16>,
    blocks: Section<Block>,
    runs: Section<Run>,
    folds: Section<[u32; 2]>,
    names: Section<u8>,
}

impl StoredAlphabet {
    pub fn write(tables: &AlphabetTables, writer: &mut Writer) {
        writer.required(PAGES, &tables.pages);
        writer.required(BLOCKS, &tables.blocks);
        writer.required(RUNS, &tables.runs);
        writer.required(FOLDS, &tables.folds);
        writer.optional(NAMES, tables.names.join("\n").as_bytes());
    }

    pub(super) fn read(container: &Container) -> Result<Self, String> {
        Ok(Self {
            pages: container.section(PAGES)?,
            blocks: container.section(BLOCKS)?,
            runs: container.section(RUNS)?,
            folds: container.section(FOLDS)?,
            names: container.section(NAMES)?,
        })
    }

    #[inline]
    pub fn view(&self) -> Alphabet<'_> {
        Alphabet { pages: &self.pages, blocks: &self.blocks, runs: &self.runs, folds: &self.folds }
    }

    /// The folded spelling of each symbol.
    pub fn names(&self) -> Vec<String> {
        String::from_utf8_lossy(&self.names).split('\n').map(String::from).collect()
    }
}
