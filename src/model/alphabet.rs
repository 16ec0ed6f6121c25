//! The text layer's folding and class tables, as a model stores them.

use super::container::Container;
use super::layout::common::{BLOCKS, FOLDS, NAMES, PAGES, RUNS};
use super::section::Section;
use crate::simd::Vectors;
use crate::text::{Alphabet, Block, PlainTable, Run};

pub struct StoredAlphabet {
    pages: Section<u16>,
    blocks: Section<Block>,
    runs: Section<Run>,
    folds: Section<[u32; 2]>,
    plain: Option<Box<PlainTable>>,
    vectors: Vectors,
    #[cfg(feature = "cli")]
    names: Section<u8>,
}

impl StoredAlphabet {
    pub(super) fn read(container: &Container) -> Result<Self, String> {
        let mut alphabet = Self {
            pages: container.section(PAGES)?,
            blocks: container.section(BLOCKS)?,
            runs: container.section(RUNS)?,
            folds: container.section(FOLDS)?,
            plain: None,
            vectors: Vectors::detect(),
            #[cfg(feature = "cli")]
            names: container.section(NAMES)?,
        };
        // Tagging needs no names, but every build must refuse the same files.
        container.section::<u8>(NAMES)?;
        alphabet.plain = Some(PlainTable::of(&alphabet.view()));
        Ok(alphabet)
    }

    #[inline]
    pub fn view(&self) -> Alphabet<'_> {
        Alphabet {
            pages: &self.pages,
            blocks: &self.blocks,
            runs: &self.runs,
            folds: &self.folds,
            plain: self.plain.as_deref(),
            vectors: self.vectors,
        }
    }

    /// The folded spelling of each symbol.
    #[cfg(feature = "cli")]
    pub fn names(&self) -> Vec<String> {
        String::from_utf8_lossy(&self.names).split('\n').map(String::from).collect()
    }
}
