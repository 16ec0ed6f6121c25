//! Spells out symbols and tags, to list a model's weights.

use crate::learn::FREE_LANE;
use crate::model::Model;

/// Gives a feature's template and values from its key.
pub type Describer<'a> = Box<dyn Fn(u64) -> (&'static str, String) + 'a>;

pub struct Names {
    symbols: Vec<String>,
    tags: Vec<String>,
}

impl Names {
    pub fn new(model: &Model) -> Self {
        let tags = model.metadata.tags.iter().map(|tag| tag.name.clone()).collect();
        Self { symbols: model.alphabet.names(), tags }
    }

    pub fn symbol(&self, symbol: usize) -> &str {
        self.symbols.get(symbol).map_or("?", String::as_str)
    }

    pub fn tag(&self, tag: usize) -> &str {
        self.tags.get(tag).map_or("<edge>", String::as_str)
    }

    pub fn lane(&self, lane: u8) -> Option<String> {
        (lane != FREE_LANE).then(|| self.tag(lane.into()).to_owned())
    }
}
