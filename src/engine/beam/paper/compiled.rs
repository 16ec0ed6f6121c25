//! The paper's weights in a model file: one hash table from a feature's key to its handle.

use std::collections::HashMap;

use super::key::{Field, unpack};
use super::templates::{NO_WORD, Templates};
use crate::engine::beam::features::{Scorer, resolve};
use crate::engine::beam::names::{Describer, Names};
use crate::engine::beam::table::{Slot, Table};
use crate::learn::{Chunk, Handle, Weight};
use crate::model::{Container, Section};
use crate::text::{Atom, PIECE_CHARS};

pub const HANDLES: &str = "paper.handles";
pub const VOCABULARY: &str = "paper.vocabulary";
pub const CATEGORIES: &str = "paper.categories";
pub const CATEGORY_TAGS: &str = "paper.category-tags";
pub const SECTIONS: [&str; 4] = [HANDLES, VOCABULARY, CATEGORIES, CATEGORY_TAGS];

pub struct Compiled {
    handles: Section<Slot>,
    vocabulary: Section<Slot>,
    categories: Section<u16>,
    category_tags: Section<u8>,
}

impl Compiled {
    pub fn read(container: &Container) -> Result<Self, String> {
        Ok(Self {
            handles: container.section(HANDLES)?,
            vocabulary: container.section(VOCABULARY)?,
            categories: container.section(CATEGORIES)?,
            category_tags: container.section(CATEGORY_TAGS)?,
        })
    }

    pub fn prepare<'a>(&'a self, atoms: &'a [Atom], rows: &'a [Chunk]) -> (Templates<'a>, Hashed<'a>) {
        let templates = Templates { atoms, vocabulary: Table(&self.vocabulary), categories: &self.categories };
        (templates, Hashed { handles: Table(&self.handles), rows })
    }

    pub fn weights(&self, rows: &[Chunk], chunks: usize) -> Vec<Weight> {
        Table(&self.handles).entries().flat_map(|(key, handle)| Handle(handle).weights(key, rows, chunks)).collect()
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
    handles: Table<'a>,
    rows: &'a [Chunk],
}

impl<'a> Scorer<'a, Templates<'_>> for Hashed<'a> {
    #[inline(always)]
    fn find<const N: usize>(&self, key: u64, _at: usize) -> (i8, &'a [Chunk; N]) {
        resolve(self.rows, Handle(self.handles.get(key)))
    }
}
