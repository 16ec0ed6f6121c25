//! The text layer's folding and class tables, as a model stores them.

use super::container::Container;
use super::layout::common::{BLOCKS, FOLDS, NAMES, PAGES, RUNS};
use super::section::Section;
use crate::text::{Alphabet, Block, Run};

pub struct StoredAlphabet {
    pages: Section<u16>,
    blocks: Section<Block>,
    runs: Section<Run>,
    folds: Section<[u32; 2]>,
    #[cfg(feature = "cli")]
    names: Section<u8>,
}

impl StoredAlphabet {
    pub(super) fn read(container: &Container) -> Result<Self, String> {
        let alphabet = Self {
            pages: container.section(PAGES)?,
            blocks: container.section(BLOCKS)?,
            runs: container.section(RUNS)?,
            folds: container.section(FOLDS)?,
            #[cfg(feature = "cli")]
            names: container.section(NAMES)?,
        };
        // Tagging needs no names, but every build must refuse the same files.
        container.section::<u8>(NAMES)?;
        Ok(alphabet)
    }

    #[inline]
    pub fn view(&self) -> Alphabet<'_> {
        Alphabet { pages: &self.pages, blocks: &self.blocks, runs: &self.runs, folds: &self.folds }
    }

    /// The folded spelling of each symbol.
    #[cfg(feature = "cli")]
    pub fn names(&self) -> Vec<String> {
        String::from_utf8_lossy(&self.names).split('\n').map(String::from).collect()
    }
}
