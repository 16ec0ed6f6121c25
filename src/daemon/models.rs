//! The daemon's named models, and reloading them while requests go on.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use crate::error::Result;
use crate::format::{Format, Offsets, Renderer};
use crate::tagger::TaggerBuilder;

pub struct ModelSource {
    pub name: String,
    pub builder: TaggerBuilder,
}

pub struct Models {
    /// The first is the default.
    sources: Vec<ModelSource>,
    pub format: Format,
    pub offsets: Offsets,
    loaded: RwLock<Vec<Arc<Renderer>>>,
    /// Keeps a slow reload from overwriting a later one.
    reloading: Mutex<()>,
    pub reloads: AtomicU64,
    pub failed_reloads: AtomicU64,
}

impl Models {
    /// `sources` is not empty.
    pub fn load(sources: Vec<ModelSource>, format: Format, offsets: Offsets) -> Result<Self> {
        let (loaded, reloading, reloads, failed_reloads) = Default::default();
        let models = Self { sources, format, offsets, loaded, reloading, reloads, failed_reloads };
        models.replace()?;
        Ok(models)
    }

    /// Loads every model anew. If any fails, all the old ones stay. Requests under way keep the one they started with.
    pub fn reload(&self) -> Result<()> {
        let result = self.replace();
        match &result {
            Ok(()) => log::info!("reloaded the models"),
            Err(error) => log::error!("the reload failed, so the old models stay: {error}"),
        }
        if result.is_ok() { &self.reloads } else { &self.failed_reloads }.fetch_add(1, Relaxed);
        result
    }

    fn replace(&self) -> Result<()> {
        let _only_one = self.reloading.lock().unwrap_or_else(PoisonError::into_inner);
        let load =
            |source: &ModelSource| Renderer::new(source.builder.build()?, self.format, self.offsets).map(Arc::new);
        let mut models = self.sources.iter().map(load).collect::<Result<_>>()?;
        // Swapped, so that the old ones are unmapped after the lock is released.
        std::mem::swap(&mut *self.loaded.write().unwrap_or_else(PoisonError::into_inner), &mut models);
        Ok(())
    }

    pub fn default_model(&self) -> Arc<Renderer> {
        self.at(0)
    }

    pub fn named(&self, name: &str) -> Option<Arc<Renderer>> {
        Some(self.at(self.sources.iter().position(|source| source.name == name)?))
    }

    pub fn all(&self) -> impl Iterator<Item = (&str, Arc<Renderer>)> {
        self.sources.iter().enumerate().map(|(index, source)| (&*source.name, self.at(index)))
    }

    fn at(&self, index: usize) -> Arc<Renderer> {
        Arc::clone(&self.loaded.read().unwrap_or_else(PoisonError::into_inner)[index])
    }
}
