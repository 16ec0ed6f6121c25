//! The daemon's named models, which can be replaced while requests go on.

use std::sync::{Arc, Mutex, PoisonError, RwLock};

use crate::error::Result;
use crate::stream::{Layout, Pipeline};
use crate::tagger::TaggerBuilder;

pub struct ModelSource {
    pub name: String,
    /// It holds every tagging option, so the daemon needs to know none.
    pub builder: TaggerBuilder,
}

pub struct Models {
    /// The first is the default.
    sources: Vec<ModelSource>,
    layout: Layout,
    /// One for each source.
    loaded: RwLock<Vec<Arc<Pipeline>>>,
    /// Keeps a slow reload from overwriting a later one.
    reloading: Mutex<()>,
}

impl Models {
    /// `sources` is not empty.
    pub fn load(sources: Vec<ModelSource>, layout: Layout) -> Result<Self> {
        let loaded = RwLock::new(load_all(&sources, layout)?);
        Ok(Self { sources, layout, loaded, reloading: Mutex::new(()) })
    }

    /// Loads every model anew. If any fails, all the old ones stay. Requests under way keep the one they started with.
    pub(super) fn reload(&self) -> Result<()> {
        let _only_one = self.reloading.lock().unwrap_or_else(PoisonError::into_inner);
        let mut models = load_all(&self.sources, self.layout)?;
        // Swapped, so that the old ones are unmapped after the lock is released.
        std::mem::swap(&mut *self.loaded.write().unwrap_or_else(PoisonError::into_inner), &mut models);
        Ok(())
    }

    pub fn default_model(&self) -> Arc<Pipeline> {
        self.at(0)
    }

    pub(super) fn named(&self, name: &str) -> Option<Arc<Pipeline>> {
        let index = self.sources.iter().position(|source| source.name == name)?;
        Some(self.at(index))
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (&str, Arc<Pipeline>)> {
        self.sources.iter().enumerate().map(|(index, source)| (source.name.as_str(), self.at(index)))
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

    fn at(&self, index: usize) -> Arc<Pipeline> {
        Arc::clone(&self.loaded.read().unwrap_or_else(PoisonError::into_inner)[index])
    }
}

fn load_all(sources: &[ModelSource], layout: Layout) -> Result<Vec<Arc<Pipeline>>> {
    let mut models = Vec::new();
    for source in sources {
        let tagger = source.builder.build()?;
        models.push(Arc::new(Pipeline::new(tagger, layout)?));
    }
    Ok(models)
}
