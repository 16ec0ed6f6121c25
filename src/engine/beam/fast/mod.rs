//! The `fast` feature set. It looks ahead, so a narrow beam is enough, and finds every weight without hashing.

mod compiled;
mod course;
mod key;
mod lattice;
mod templates;
mod trie;
mod unit;

pub use compiled::{Compiled, SECTIONS, WEIGHT_LIMIT};
pub use course::FastCourse;
pub use lattice::Lattice;

#[cfg(test)]
pub fn is_tag_trigram(key: u64) -> bool {
    let feature = key::Feature::unpack(key);
    feature.family.templates()[feature.slot] == "t-2 t-1: t0"
}
