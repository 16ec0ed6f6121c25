//! The samples that a character-based segmenter learns from.

use crate::engine::Example;
use crate::engine::published::segmenter::Scheme;
use crate::engine::published::spans::spans;
use crate::engine::published::templates::Templates;
use crate::learn::{Ragged, Samples};

/// A sequence for each example, with a span for each of its sentences.
pub fn samples(scheme: Scheme, templates: &Templates, examples: &[&Example]) -> Samples {
    let mut samples = Samples::new(scheme.names().len());
    let mut keys = Ragged::default();
    for example in examples {
        templates.extract(&example.atoms, &mut keys);
        let gold = spans(&example.words).flat_map(|word| scheme.labels(word.len()));
        samples.add(&keys, gold, example.sentences.iter().map(|&end| end.into()));
    }
    samples
}
