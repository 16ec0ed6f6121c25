//! Loads the daemon's models, always on one thread.
//!
//! The allocator keeps what is freed for the thread that took it. If the workers took turns at loading, each would come
//! to keep a copy's worth of memory.

use std::sync::Arc;

use crossbeam_channel::{Sender, bounded, unbounded};

use super::lease::Lease;
use crate::analysis::Extractor;
use crate::error::{Error, Result};
use crate::stream::{Layout, Pipeline, spawn};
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

pub struct Loader {
    /// Each request is the way back for its result.
    requests: Sender<Sender<Result<Vec<Loaded>>>>,
}

impl Loader {
    pub fn start(sources: Vec<ModelSource>, layout: Layout) -> Result<Self> {
        let (requests, received) = unbounded::<Sender<_>>();
        spawn("loader", move || {
            for reply in received {
                let _the_caller_waits = reply.send(load_all(&sources, layout));
            }
        })?;
        Ok(Self { requests })
    }

    /// Reads every source anew.
    pub fn load(&self) -> Result<Vec<Loaded>> {
        let (reply, result) = bounded(1);
        let _a_failure_shows_below = self.requests.send(reply);
        result.recv().unwrap_or_else(|_| Err(Error::Invalid("internal error while loading the models".into())))
    }
}

fn load_all(sources: &[ModelSource], layout: Layout) -> Result<Vec<Loaded>> {
    let mut models = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        let pipeline = Arc::new(Pipeline::new(Extractor::new(&source.builder.build()?), layout)?);
        let lease = Arc::new(Lease::new(index, Arc::clone(&pipeline)));
        models.push(Loaded { pipeline, lease });
    }
    Ok(models)
}
