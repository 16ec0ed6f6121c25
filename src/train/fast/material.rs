//! What the beam engine learns from.

use crate::engine::Example;
use crate::text::Symbol;

#[derive(Clone, Copy)]
pub struct Material<'a> {
    pub examples: &'a [Example],
    /// Word lists, the most trusted first.
    pub lists: &'a [Vec<Vec<Symbol>>],
    /// How many symbols and tags there are.
    pub symbols: usize,
    pub tags: usize,
    pub seed: u64,
    pub threads: usize,
}

impl Material<'_> {
    pub fn atoms(&self) -> usize {
        self.examples.iter().map(|example| example.atoms.len()).sum()
    }
}
