//! Spells out symbols and tags, to list a model's weights.

use std::borrow::Cow;

use crate::learn::FREE_LANE;
use crate::model::Model;

/// A weight with its feature, spelled out for people.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ListedWeight {
    pub template: Cow<'static, str>,
    pub values: String,
    /// `None` for a weight that holds whatever the tag.
    pub tag: Option<String>,
    pub value: i32,
}

impl ListedWeight {
    pub fn new(
        template: impl Into<Cow<'static, str>>,
        values: String,
        tag: Option<String>,
        value: impl Into<i32>,
    ) -> Self {
        Self { template: template.into(), values, tag, value: value.into() }
    }
}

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

    /// The tag of a lane, unless it stands for the tag-free weight.
    pub fn lane(&self, lane: u8) -> Option<String> {
        (lane != FREE_LANE).then(|| self.tag(lane.into()).to_owned())
    }
}
