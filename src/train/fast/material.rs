//! What the beam engine learns from.

use crate::engine::Example;
use crate::text::Symbol;

/// So many tokens of silver text count as one of gold.
pub const SILVER_PER_GOLD: u32 = 2;

#[derive(Clone, Copy)]
pub struct Material<'a> {
    /// The gold.
    pub examples: &'a [Example],
    /// What another model has tagged. It counts for less.
    pub silver: &'a [Example],
    /// Word lists, the most trusted first.
    pub lists: &'a [Vec<Vec<Symbol>>],
    /// How many symbols and tags there are.
    pub symbols: usize,
    pub tags: usize,
    pub seed: u64,
    pub threads: usize,
}

impl Material<'_> {
    /// How many atoms of gold it is worth.
    pub fn atoms(&self) -> usize {
        let atoms = |examples: &[Example]| examples.iter().map(|example| example.atoms.len()).sum::<usize>();
        atoms(self.examples) + atoms(self.silver) / SILVER_PER_GOLD as usize
    }
}
