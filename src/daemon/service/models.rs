//! The daemon's named models, which can be replaced while requests go on.

use std::sync::{Arc, Mutex, PoisonError, RwLock};

use super::lease::{Lease, Retired};
use crate::error::Result;
use crate::stream::{Layout, Pipeline};
use crate::tagger::TaggerBuilder;

pub struct ModelSource {
    pub name: String,
    /// It holds every tagging option, so the daemon needs to know none.
    pub builder: TaggerBuilder,
}

/// A model in use, and what a reply keeps of it while it is paused.
#[derive(Clone)]
pub struct Loaded {
    pub pipeline: Arc<Pipeline>,
    pub lease: Arc<Lease>,
}

pub struct Models {
    /// The first is the default.
    sources: Vec<ModelSource>,
    layout: Layout,
    /// One for each source.
    loaded: RwLock<Vec<Loaded>>,
    retired: Mutex<Retired>,
}

impl Models {
    /// `sources` is not empty.
    pub fn load(sources: Vec<ModelSource>, layout: Layout) -> Result<Self> {
        let loaded = RwLock::new(load_all(&sources, layout)?);
        Ok(Self { sources, layout, loaded, retired: Mutex::default() })
    }

    /// Loads every model anew. If any fails, all the old ones stay. Only one thread may call this at a time.
    pub(super) fn reload(&self) -> Result<()> {
        let mut models = load_all(&self.sources, self.layout)?;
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
        let index = self.sources.iter().position(|source| source.name == name)?;
        Some(self.at(index))
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (&str, Arc<Pipeline>)> {
        self.sources.iter().enumerate().map(|(index, source)| (source.name.as_str(), self.at(index).pipeline))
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

fn load_all(sources: &[ModelSource], layout: Layout) -> Result<Vec<Loaded>> {
    let mut models = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        let pipeline = Arc::new(Pipeline::new(source.builder.build()?, layout)?);
        let lease = Arc::new(Lease::new(index, Arc::clone(&pipeline)));
        models.push(Loaded { pipeline, lease });
    }
    Ok(models)
}
