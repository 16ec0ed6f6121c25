//! The sections of a `fast` model. docs/model-format.md has their bytes.

use super::boundary_classifier::SHAPE_KEYS;
use super::buffers::INDICES;
use super::conjunctions::Conjunctions;
use super::gates::Gates;
use super::indexed::{ContextStarts, IndexedWeights, SYMBOL_SLOTS};
use super::reranker;
use super::search_features;
use super::search_weights::SearchWeights;
use super::stages::Stages;
use super::tag_classifier::{self, TagWeights};
use super::trie::{BucketBases, Node, Trie};
use super::word_class::{Profile, WordClasses};
use crate::engine::beam::ROWS;
use crate::model::{Container, Section, Window};
use crate::simd::{Chunk, ROW_PADDING, Vectors, chunks_for};

pub struct IndexedSections {
    pub rows: &'static str,
    pub words: &'static str,
    pub symbols: &'static str,
    pub contexts: &'static str,
}

pub struct RerankerSections {
    pub table: &'static str,
    /// The features of its weights. Only listing and adapting need them.
    pub keys: &'static str,
}

// The model format fixes these spellings.
pub const PROFILES: &str = "fast.profiles";
pub const TRIE: &str = "fast.trie";
pub const BUCKET_BASES: &str = "fast.hands";
pub const SHAPE_WEIGHTS: &str = "fast.shapes";
/// What each word class adds to the boundary weights of its words. Only adapting needs it.
pub const CLASS_WEIGHTS: &str = "fast.unit-gaps";
pub const BOUNDARY_RERANKER: RerankerSections = RerankerSections { table: "fast.cut-duels", keys: "fast.cut-keys" };
pub const TAG_CLASSIFIER: IndexedSections = IndexedSections {
    rows: "fast.guess-rows",
    words: "fast.guess-units",
    symbols: "fast.guess-chars",
    contexts: "fast.guess-classes",
};
pub const TAG_RERANKER: RerankerSections = RerankerSections { table: "fast.tag-duels", keys: "fast.tag-keys" };
pub const SEARCH: IndexedSections =
    IndexedSections { rows: ROWS, words: "fast.units", symbols: "fast.chars", contexts: "fast.contexts" };
/// The tag-free weight that each row of the search includes. Only listing and adapting need it.
pub const TAG_FREE_WEIGHTS: &str = "fast.free";
pub const CONJUNCTIONS: &str = "fast.conjunctions";
pub const PILOTS: &str = "fast.pilots";
pub const CONFIDENCE: RerankerSections = RerankerSections { table: "fast.confidence", keys: "fast.confidence-keys" };

pub fn sections() -> Vec<&'static str> {
    let mut names = vec![PROFILES, TRIE, BUCKET_BASES, SHAPE_WEIGHTS, CLASS_WEIGHTS, TAG_FREE_WEIGHTS];
    names.extend([CONJUNCTIONS, PILOTS]);
    for IndexedSections { rows, words, symbols, contexts } in [TAG_CLASSIFIER, SEARCH] {
        names.extend([rows, words, symbols, contexts]);
    }
    for RerankerSections { table, keys } in [BOUNDARY_RERANKER, TAG_RERANKER, CONFIDENCE] {
        names.extend([table, keys]);
    }
    names
}

pub struct Tables {
    pub tags: usize,
    classes: Box<WordClasses>,
    nodes: Section<Node>,
    pub bucket_bases: Window<BucketBases>,
    pub shape_weights: Window<i8>,
    pub boundary_reranker: Section<reranker::Slot>,
    pub tag_classifier: IndexedTables<{ tag_classifier::WORD_SLOTS }>,
    pub tag_reranker: Section<reranker::Slot>,
    pub search: IndexedTables<{ search_features::WORD_SLOTS }>,
    conjunctions: Option<StoredConjunctions>,
    pub confidence: Section<reranker::Slot>,
    #[cfg(feature = "cli")]
    pub extras: Extras,
}

impl Tables {
    pub fn read(container: &Container, tags: usize) -> Result<Self, String> {
        Ok(Self {
            tags,
            classes: WordClasses::new(&container.section::<Profile>(PROFILES)?),
            nodes: container.section(TRIE)?,
            bucket_bases: container.window(BUCKET_BASES, INDICES)?,
            shape_weights: container.window(SHAPE_WEIGHTS, SHAPE_KEYS)?,
            boundary_reranker: read_reranker(container, BOUNDARY_RERANKER)?,
            tag_classifier: IndexedTables::read(container, TAG_CLASSIFIER, tag_classifier::CONTEXT_STARTS, tags)?,
            tag_reranker: read_reranker(container, TAG_RERANKER)?,
            search: IndexedTables::read(container, SEARCH, search_features::CONTEXT_STARTS, tags)?,
            conjunctions: StoredConjunctions::read(container)?,
            confidence: read_reranker(container, CONFIDENCE)?,
            #[cfg(feature = "cli")]
            extras: Extras::read(container)?,
        })
    }

    pub fn trie(&self) -> Trie<'_> {
        Trie { nodes: &self.nodes, bucket_bases: self.bucket_bases.array() }
    }

    pub fn tag_weights(&self) -> TagWeights<'_> {
        self.tag_classifier.weights()
    }

    pub fn search_weights(&self) -> SearchWeights<'_> {
        let conjunctions = match &self.conjunctions {
            Some(StoredConjunctions { pilots, slots }) => Conjunctions { pilots, slots },
            None => Conjunctions::NONE,
        };
        SearchWeights { indexed: self.search.weights(), conjunctions }
    }

    pub fn stages(&self, vectors: Vectors) -> Stages<'_> {
        Stages {
            tags: self.tags,
            vectors,
            gates: Gates::NARROW,
            classes: &self.classes,
            trie: self.trie(),
            shape_weights: self.shape_weights.array(),
            boundary_reranker: &self.boundary_reranker,
            tag_classifier: self.tag_weights(),
            tag_reranker: &self.tag_reranker,
        }
    }
}

struct StoredConjunctions {
    pilots: Section<u16>,
    slots: Section<u64>,
}

impl StoredConjunctions {
    /// `None` for a model from before there were any.
    fn read(container: &Container) -> Result<Option<Self>, String> {
        if !container.has(CONJUNCTIONS) {
            return Ok(None);
        }
        let stored = Self { pilots: container.section(PILOTS)?, slots: container.section(CONJUNCTIONS)? };
        if stored.pilots.is_empty() || stored.slots.is_empty() {
            return Err(format!("the model file is damaged: section {CONJUNCTIONS:?} has the wrong size"));
        }
        Ok(Some(stored))
    }
}

fn read_reranker(container: &Container, sections: RerankerSections) -> Result<Section<reranker::Slot>, String> {
    let table = container.section(sections.table)?;
    if !table.len().is_power_of_two() {
        return Err(format!("the model file is damaged: section {:?} has the wrong size", sections.table));
    }
    Ok(table)
}

pub struct IndexedTables<const WORD_SLOTS: usize> {
    pub words: Window<[u16; WORD_SLOTS]>,
    pub symbols: Window<[u16; SYMBOL_SLOTS]>,
    pub contexts: Window<u16>,
    rows: Window<Chunk>,
}

impl<const WORD_SLOTS: usize> IndexedTables<WORD_SLOTS> {
    fn read(
        container: &Container,
        sections: IndexedSections,
        starts: ContextStarts,
        tags: usize,
    ) -> Result<Self, String> {
        // A model from before a template was added has no place for its keys.
        let contexts_in_use = starts.last().map_or(0, |&end| end.into());
        Ok(Self {
            words: container.window(sections.words, INDICES)?,
            symbols: container.window(sections.symbols, INDICES)?,
            contexts: container.window_with_at_least(sections.contexts, contexts_in_use, INDICES)?,
            rows: container.window(sections.rows, INDICES * chunks_for(tags) + ROW_PADDING)?,
        })
    }

    pub fn weights(&self) -> IndexedWeights<'_, WORD_SLOTS> {
        IndexedWeights {
            words: self.words.array(),
            symbols: self.symbols.array(),
            contexts: self.contexts.array(),
            rows: self.rows.all(),
        }
    }
}

/// What tagging does not read, but listing and adapting do.
#[cfg(feature = "cli")]
pub struct Extras {
    pub profiles: Section<Profile>,
    pub class_weights: Section<[i8; super::boundary_features::MAX_GAPS]>,
    pub tag_free_weights: Section<i8>,
    pub boundary_keys: Section<reranker::FeatureKey>,
    pub tag_keys: Section<reranker::FeatureKey>,
    pub confidence_keys: Section<reranker::FeatureKey>,
}

#[cfg(feature = "cli")]
impl Extras {
    fn read(container: &Container) -> Result<Self, String> {
        Ok(Self {
            profiles: container.section(PROFILES)?,
            class_weights: container.section(CLASS_WEIGHTS)?,
            tag_free_weights: container.section(TAG_FREE_WEIGHTS)?,
            boundary_keys: container.section(BOUNDARY_RERANKER.keys)?,
            tag_keys: container.section(TAG_RERANKER.keys)?,
            confidence_keys: container.section(CONFIDENCE.keys)?,
        })
    }
}
