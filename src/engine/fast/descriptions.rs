//! What listings need to know of a template. The macros that define templates make these too.

/// What a value in a feature is, and so how it is spelled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ValueKind {
    Number,
    Symbol,
    WordClass,
    /// A tag, or what stands in for the usual tag of something that has none.
    Tag,
    /// The tag that a conjunction is for. Listings give it apart from the other values.
    OwnTag,
    /// One in each byte.
    TwoTags,
    /// What `search_features::tag_pair` gives.
    TagPair,
    /// A word's length and whether it is known, as the search tells them apart.
    Kind,
    /// Those of two gaps in the search.
    TwoLevels,
    /// What `Lattice::classes_around` gives.
    ClassesAround,
}

/// A template of a reranker.
pub struct HashedTemplate {
    pub name: &'static str,
    pub values: Vec<ValueKind>,
}

/// A template of the tag classifier or the search. `T` is its table and slot.
pub struct IndexedTemplate<T> {
    pub template: T,
    pub name: &'static str,
    pub key: ValueKind,
    /// If it takes several slots, the name of each.
    pub variants: &'static [&'static str],
}
