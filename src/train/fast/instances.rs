//! The rerankers' instances one by one, as training takes them. Tagging makes them in batches.

use crate::engine::fast::boundary_reranker::BoundaryInstance;
use crate::engine::fast::buffers::{List, batches};
use crate::engine::fast::reranker::Batch;
use crate::engine::fast::stages::{StageScratch, Stages};
use crate::engine::fast::tag_reranker::TagInstance;
use crate::simd::vectorized;

/// Each uncertain gap's position, with its instance.
pub fn of_gaps(stages: &Stages, scratch: &StageScratch) -> Vec<(u16, BoundaryInstance)> {
    let StageScratch { lattice, boundaries, .. } = scratch;
    let mut all = Vec::new();
    for first in batches(boundaries.uncertain.len) {
        vectorized!(stages.vectors, simd => {
            let batch = BoundaryInstance::new(simd, lattice, boundaries, stages.classes, first);
            unpack(&boundaries.uncertain, first, |lane| batch.one(lane), &mut all)
        });
    }
    all
}

/// Each close word's index, with its instance.
pub fn of_words(stages: &Stages, scratch: &StageScratch) -> Vec<(u16, TagInstance)> {
    let StageScratch { lattice, words, .. } = scratch;
    let mut all = Vec::new();
    for first in batches(words.close.len) {
        vectorized!(stages.vectors, simd => {
            let batch = TagInstance::new(simd, lattice, words, stages.classes, first);
            unpack(&words.close, first, |lane| batch.one(lane), &mut all)
        });
    }
    all
}

fn unpack<I>(list: &List, first: u16, instance: impl Fn(usize) -> I, all: &mut Vec<(u16, I)>) {
    all.extend(list.items_of_batch(first).iter().enumerate().map(|(lane, &item)| (item, instance(lane))));
}
