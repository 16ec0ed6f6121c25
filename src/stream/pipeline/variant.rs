//! What a request to the daemon changes in a tagger, for itself alone.

use super::Pipeline;
use super::layout::Layout;
use crate::dict::DictEntry;
use crate::error::Result;
use crate::format::Format;

pub struct Variant {
    pub join_names: Option<bool>,
    pub entries: Vec<DictEntry>,
}

impl Pipeline {
    /// A pipeline for JSON replies, which shares this one's model and dictionaries.
    pub fn varied(&self, variant: &Variant) -> Result<Self> {
        let mut tagger = self.tagger().clone();
        if let Some(join_names) = variant.join_names {
            tagger = tagger.joining_names(join_names);
        }
        if !variant.entries.is_empty() {
            tagger = tagger.with_entries(&variant.entries)?;
        }
        Self::new(self.extractor.with_tagger(tagger), Layout::new(Format::Jsonl, self.layout.offsets))
    }
}
