//! An alphabet that owns its tables.

use super::alphabet::{Alphabet, Block, Run};
use super::plain::PlainTable;

/// The tables behind an [`Alphabet`], as training makes them.
#[derive(Debug, Default)]
pub struct AlphabetTables {
    pub pages: Vec<u16>,
    pub blocks: Vec<Block>,
    pub runs: Vec<Run>,
    pub folds: Vec<[u32; 2]>,
    pub plain: Option<Box<PlainTable>>,
    /// The folded spelling of each symbol.
    pub names: Vec<String>,
}

impl AlphabetTables {
    pub fn view(&self) -> Alphabet<'_> {
        Alphabet {
            pages: &self.pages,
            blocks: &self.blocks,
            runs: &self.runs,
            folds: &self.folds,
            plain: self.plain.as_deref(),
            vectors: crate::simd::Vectors::portable(),
        }
    }
}
