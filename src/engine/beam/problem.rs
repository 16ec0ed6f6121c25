//! What one search is given.

use super::dictionaries::Dictionaries;
use crate::text::Atom;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub tags: usize,
    /// How many hypotheses survive each step.
    pub beam: usize,
    /// How far behind the best they may be, in units of weight.
    pub margin: Option<u16>,
    /// How many units of weight make one perceptron update.
    pub scale: u8,
    /// Whether the paper's signature prunes. Only an ablation turns it off.
    pub signature: bool,
}

/// One piece of text, with the features `F` and the weights `W` that score its analyses.
#[derive(Clone, Copy)]
pub struct Problem<'a, F, W> {
    pub atoms: &'a [Atom],
    pub features: F,
    pub weights: W,
    pub dictionaries: Option<Dictionaries<'a>>,
    pub limits: Limits,
}
