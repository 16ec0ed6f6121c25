//! The paper's weights in a model file: one hash table from a feature's key to its handle.

use std::collections::HashMap;

use super::handles::{self, Handles};
use super::key::{Field, unpack};
use super::templates::{NO_WORD, Templates};
use crate::engine::beam::ROWS;
use crate::engine::beam::features::Scorer;
use crate::engine::beam::hypothesis::boundary;
use crate::engine::beam::search::Limits;
use crate::engine::names::{Describer, Names};
use crate::learn::{Chunk, Slot, Table, Weight};
use crate::model::{Container, Section};
use crate::text::{Atom, PIECE_CHARS};

pub const HANDLES: &str = "paper.handles";
pub const PILOTS: &str = "paper.pilots";
pub const FINGERPRINTS: &str = "paper.fingerprints";
pub const VOCABULARY: &str = "paper.vocabulary";
pub const CATEGORIES: &str = "paper.categories";
pub const CATEGORY_TAGS: &str = "paper.category-tags";
pub const SECTIONS: [&str; 6] = [HANDLES, PILOTS, FINGERPRINTS, VOCABULARY, CATEGORIES, CATEGORY_TAGS];

pub struct Compiled {
    rows: Section<Chunk>,
    slots: Section<handles::Slot>,
    pilots: Section<u16>,
    fingerprints: Section<u8>,
    pub(super) vocabulary: Section<Slot>,
    pub(super) categories: Section<u16>,
    pub(super) category_tags: Section<u8>,
}

impl Compiled {
    pub fn read(container: &Container) -> Result<Self, String> {
        let compiled = Self {
            rows: container.section(ROWS)?,
            slots: container.section(HANDLES)?,
            pilots: container.section(PILOTS)?,
            fingerprints: container.section(FINGERPRINTS)?,
            vocabulary: container.section(VOCABULARY)?,
            categories: container.section(CATEGORIES)?,
            category_tags: container.section(CATEGORY_TAGS)?,
        };
        let Handles { pilots, fingerprints, slots } = compiled.handles();
        if pilots.is_empty() || slots.is_empty() || slots.len() != fingerprints.len() {
            return Err("the model file is damaged: its tables do not match their sizes".into());
        }
        Ok(compiled)
    }

    fn handles(&self) -> Handles<'_> {
        Handles { pilots: &self.pilots, fingerprints: &self.fingerprints, slots: &self.slots }
    }

    pub fn prepare<'a>(&'a self, atoms: &'a [Atom], limits: Limits) -> (Templates<'a>, Hashed<'a>) {
        let (vocabulary, categories) = (Table(&self.vocabulary), &self.categories);
        (
            Templates { atoms, vocabulary, categories, boundary: boundary(limits.tags), scale: limits.scale },
            Hashed { handles: self.handles(), rows: &self.rows },
        )
    }

    pub fn weights(&self, chunks: usize) -> Vec<Weight> {
        self.handles().entries().flat_map(|(key, handle)| handle.weights(key, &self.rows, chunks)).collect()
    }

    pub fn describer<'a>(&'a self, names: &'a Names) -> Describer<'a> {
        let edges: HashMap<u32, u64> = Table(&self.vocabulary).entries().map(|(edge, word)| (word, edge)).collect();
        let spell = move |word: u32| {
            let path = std::iter::successors(edges.get(&word), |&edge| edges.get(&((edge >> 16) as u32)));
            let backwards: Vec<_> = path.take(PIECE_CHARS).map(|&edge| names.symbol(edge as u16 as usize)).collect();
            if word == NO_WORD { names.symbol(0).to_owned() } else { backwards.into_iter().rev().collect() }
        };
        let categories: Vec<&[u8]> = self.category_tags.split(|&tag| tag == u8::MAX).collect();
        Box::new(move |key| {
            let (template, values) = unpack(key);
            let values = values.into_iter().map(|(field, value)| match field {
                Field::Word => spell(value as u32),
                Field::Char => names.symbol(value).into(),
                Field::Length => value.to_string(),
                Field::Tag => names.tag(value).into(),
                Field::Category => {
                    let tags = categories.get(value).copied().unwrap_or_default();
                    format!("{{{}}}", tags.iter().map(|&tag| names.tag(tag.into())).collect::<Vec<_>>().join(","))
                }
            });
            (template, values.collect::<Vec<_>>().join(" "))
        })
    }
}

#[derive(Clone, Copy)]
pub struct Hashed<'a> {
    handles: Handles<'a>,
    rows: &'a [Chunk],
}

impl<'a> Scorer<'a, Templates<'_>> for Hashed<'a> {
    type Rows<const N: usize> = &'a [[Chunk; N]];

    #[inline(always)]
    fn rows<const N: usize>(&self) -> Self::Rows<N> {
        self.rows.as_chunks().0
    }

    #[inline(always)]
    fn find(&self, key: u64, _at: usize) -> (i8, usize) {
        let handle = self.handles.get(key);
        (handle.free(), handle.row())
    }
}
