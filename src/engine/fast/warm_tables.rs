//! Moves the tables of a built-in model into huge pages, once there has been enough text to pay for that.
//!
//! They are read at random, and in small pages nearly every read misses the processor's cache of addresses. A model
//! from a file is in huge pages from the start.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::tables::{TRIE, Tables};
use crate::model::Container;

/// Tagging so many atoms takes about as long as the move.
const ATOMS_BEFORE: usize = 200_000;
/// A shorter piece does not count: its time goes elsewhere.
const LEAST_ATOMS: usize = 64;

pub struct WarmTables {
    container: Container,
    atoms: AtomicUsize,
    /// They hold only what tagging reads, which ends with the trie.
    moved: OnceLock<Tables>,
}

impl WarmTables {
    pub fn new(container: &Container) -> Self {
        Self { container: container.clone(), atoms: AtomicUsize::new(0), moved: OnceLock::new() }
    }

    pub fn get(&self) -> Option<&Tables> {
        self.moved.get()
    }

    /// Notes that so many atoms are to be tagged, with a model of so many `tags`.
    pub fn count(&self, atoms: usize, tags: usize) {
        if atoms < LEAST_ATOMS || self.atoms.load(Ordering::Relaxed) >= ATOMS_BEFORE {
            return;
        }
        // Only the thread that reaches the count moves them, and no other waits for it.
        let before = self.atoms.fetch_add(atoms, Ordering::Relaxed);
        if (before + 1..=before + atoms).contains(&ATOMS_BEFORE)
            && let Some(container) = self.container.start_in_huge_pages(TRIE)
            && let Ok(tables) = Tables::read(&container, tags)
        {
            self.moved.get_or_init(|| tables);
        }
    }
}
