//! Which examples an epoch of the search learns from. The indices of silver examples come after those of the gold.

use std::ops::Range;

use crate::engine::Example;
use crate::learn::Random;
use crate::train::fast::Material;

/// A search that saw only the gold would bend today's text to the gold's ways. More silver than this does the reverse.
const SILVER_ATOMS: usize = 800_000;
/// The trial run holds every feature that it meets, so this bounds its memory.
const TRIAL_ATOMS: usize = 3_000_000;

pub fn example<'a>(material: Material<'a>, index: usize) -> &'a Example {
    material.examples.get(index).unwrap_or_else(|| &material.silver[index - material.examples.len()])
}

/// All the gold and a fresh sample of the silver, shuffled.
pub fn for_epoch(material: Material, random: &mut Random) -> Vec<usize> {
    with_silver(material, (0..material.examples.len()).collect(), random)
}

/// The same with only the gold before the index `end`, or a sample of it.
pub fn for_trial(material: Material, end: usize, random: &mut Random) -> Vec<usize> {
    let gold = sample(material, 0..end, TRIAL_ATOMS, random);
    with_silver(material, gold, random)
}

fn with_silver(material: Material, mut order: Vec<usize>, random: &mut Random) -> Vec<usize> {
    let first = material.examples.len();
    order.extend(sample(material, first..first + material.silver.len(), SILVER_ATOMS, random));
    random.shuffle(&mut order);
    order
}

/// As many of `indices` as make about so many `atoms`.
fn sample(material: Material, indices: Range<usize>, atoms: usize, random: &mut Random) -> Vec<usize> {
    let all_atoms: usize = indices.clone().map(|index| example(material, index).atoms.len()).sum();
    indices.filter(|_| all_atoms <= atoms || random.below(all_atoms) < atoms).collect()
}
