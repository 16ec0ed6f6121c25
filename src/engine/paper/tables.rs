//! The sections of a `paper` model. docs/model-format.md has their bytes.

use super::perfect_hash::{self, PerfectHash};
use crate::engine::beam::ROWS;
use crate::engine::beam::weights::{Found, Weights};
use crate::learn::Slot;
use crate::model::{Container, Section, Window};
use crate::simd::{Chunk, ROW_PADDING, Rows, Width};

pub const HANDLES: &str = "paper.handles";
pub const PILOTS: &str = "paper.pilots";
pub const FINGERPRINTS: &str = "paper.fingerprints";
pub const VOCABULARY: &str = "paper.vocabulary";
pub const CATEGORIES: &str = "paper.categories";
pub const CATEGORY_TAGS: &str = "paper.category-tags";
pub const SECTIONS: [&str; 6] = [HANDLES, PILOTS, FINGERPRINTS, VOCABULARY, CATEGORIES, CATEGORY_TAGS];

/// Ends the tags of a category.
#[cfg(feature = "cli")]
pub const END_OF_CATEGORY: u8 = u8::MAX;

pub struct Tables {
    pub rows: Window<Chunk>,
    slots: Section<perfect_hash::Slot>,
    pilots: Section<u16>,
    fingerprints: Section<u8>,
    pub vocabulary: Section<Slot>,
    pub categories: Section<u16>,
    #[cfg(feature = "cli")]
    pub category_tags: Section<u8>,
}

impl Tables {
    pub fn read(container: &Container) -> Result<Self, String> {
        let stored_chunks = container.section::<Chunk>(ROWS)?.len();
        let tables = Self {
            rows: container.window(ROWS, stored_chunks + ROW_PADDING)?,
            slots: container.section(HANDLES)?,
            pilots: container.section(PILOTS)?,
            fingerprints: container.section(FINGERPRINTS)?,
            vocabulary: container.section(VOCABULARY)?,
            categories: container.section(CATEGORIES)?,
            #[cfg(feature = "cli")]
            category_tags: container.section(CATEGORY_TAGS)?,
        };
        let PerfectHash { pilots, fingerprints, slots } = tables.handles();
        if pilots.is_empty() || slots.is_empty() || slots.len() != fingerprints.len() {
            return Err("the model file is damaged: its tables do not match their sizes".into());
        }
        Ok(tables)
    }

    pub fn handles(&self) -> PerfectHash<'_> {
        PerfectHash { pilots: &self.pilots, fingerprints: &self.fingerprints, slots: &self.slots }
    }

    pub fn weights(&self) -> HashedWeights<'_> {
        HashedWeights { handles: self.handles(), rows: self.rows.all() }
    }
}

#[derive(Clone, Copy)]
pub struct HashedWeights<'a> {
    handles: PerfectHash<'a>,
    rows: &'a [Chunk],
}

impl<'a> Weights<'a, u64> for HashedWeights<'a> {
    #[inline(always)]
    fn rows<S, const N: usize>(&self, width: Width<S, N>) -> Rows<'a, N> {
        Rows::new(width, self.rows)
    }

    #[inline(always)]
    fn find(&self, key: u64, _at: usize) -> Found {
        self.handles.get(key).into()
    }
}
