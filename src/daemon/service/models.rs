//! The daemon's named models, which can be replaced while requests go on.

use std::sync::{Arc, Mutex, PoisonError, RwLock};

use super::lease::Retired;
use super::loader::{Loaded, Loader, ModelSource};
use crate::error::Result;
use crate::stream::{Layout, Pipeline};

pub struct Models {
    /// The first is the default.
    names: Vec<String>,
    loader: Loader,
    /// One for each name.
    loaded: RwLock<Vec<Loaded>>,
    retired: Mutex<Retired>,
}

impl Models {
    /// `sources` is not empty.
    pub fn load(sources: Vec<ModelSource>, layout: Layout) -> Result<Self> {
        let names = sources.iter().map(|source| source.name.clone()).collect();
        let loader = Loader::start(sources, layout)?;
        let loaded = RwLock::new(loader.load()?);
        Ok(Self { names, loader, loaded, retired: Mutex::default() })
    }

    /// Loads every model anew. If any fails, all the old ones stay. Only one thread may call this at a time.
    pub(super) fn reload(&self) -> Result<()> {
        let mut models = self.loader.load()?;
        let mut replaced = Vec::new();
        for (index, new) in models.iter_mut().enumerate() {
            let old = self.at(index);
            if old.pipeline.tagger().identity() == new.pipeline.tagger().identity() {
                *new = old;
            } else {
                replaced.push(Arc::downgrade(&old.lease));
            }
        }
        // Swapped, so that the old ones are unmapped after the lock is released.
        std::mem::swap(&mut *self.loaded.write().unwrap_or_else(PoisonError::into_inner), &mut models);
        drop(models);
        self.retired.lock().unwrap_or_else(PoisonError::into_inner).add(replaced);
        Ok(())
    }

    pub fn default_model(&self) -> Loaded {
        self.at(0)
    }

    pub(super) fn named(&self, name: &str) -> Option<Loaded> {
        let index = self.names.iter().position(|known| known == name)?;
        Some(self.at(index))
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (&str, Arc<Pipeline>)> {
        self.names.iter().enumerate().map(|(index, name)| (name.as_str(), self.at(index).pipeline))
    }

    /// In bytes, over all the models.
    pub(super) fn longest_tag(&self) -> usize {
        let mut longest = 0;
        for (_, model) in self.all() {
            for tag in &model.tagger().model().metadata.tags {
                longest = longest.max(tag.name.len());
            }
        }
        longest
    }

    pub(super) fn at(&self, index: usize) -> Loaded {
        self.loaded.read().unwrap_or_else(PoisonError::into_inner)[index].clone()
    }
}
