//! The lexicon: a trie over symbols, whose nodes hold word classes and the weights of the boundary classifier.
//!
//! It is a double array (Aoe, 1989): a child lies at its parent's base plus its label, and holds that label. A symbol's
//! own node has the symbol's index. A common character has thousands of children, which would leave the array mostly
//! empty, so they are split into buckets by their low bits, and each bucket has a base.

use bytemuck::{Pod, Zeroable};
use fearless_simd::Simd;

use super::boundary_classifier::NodeWeights;
use super::buffers::INDICES;
use super::word_class::WordClass;
use crate::simd::{Ints, gather, prefetch};
use crate::text::Symbol;

pub const BUCKETS: usize = 16;
/// The bases of the buckets of one symbol's children. They fill a cache line.
pub type BucketBases = [u32; BUCKETS];
/// By symbol.
pub type AllBucketBases = [BucketBases; INDICES];

/// The label of a place that holds no node.
pub const VACANT: u16 = u16::MAX;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Node {
    /// Zero if it has no children, and for a symbol's own node.
    pub base: u32,
    /// The symbol that leads here, or for a bigram its [`bigram_label`].
    pub label: u16,
    pub class: WordClass,
    pub weights: NodeWeights,
}

impl Node {
    /// In place of a node that is not there.
    pub const VACANT: Self = Self { base: 0, label: VACANT, class: WordClass::NONE, weights: NodeWeights::SHORT_ZERO };
}

/// The bucket of the bigrams that end with `second`.
#[cfg(feature = "cli")]
pub fn bucket(second: Symbol) -> usize {
    usize::from(second.0) % BUCKETS
}

/// Their label in it.
#[inline(always)]
pub fn bigram_label(second: Symbol) -> u16 {
    second.0 / BUCKETS as u16
}

#[derive(Clone, Copy)]
pub struct Trie<'a> {
    pub nodes: &'a [Node],
    pub bucket_bases: &'a AllBucketBases,
}

impl<'a> Trie<'a> {
    /// [`Self::bigram_indices`] for one bigram.
    #[cfg(feature = "cli")]
    pub fn bigram_index(self, first: Symbol, second: Symbol) -> usize {
        self.bucket_bases[usize::from(first.0)][bucket(second)] as usize + usize::from(bigram_label(second))
    }

    /// The only nodes that can be those of a batch of bigrams. Each is if it has the right label.
    #[inline(always)]
    pub fn bigram_indices<S: Simd>(self, firsts: Ints<S>, seconds: Ints<S>) -> Ints<S> {
        let bucket_bits = BUCKETS.ilog2();
        let buckets = (firsts << bucket_bits) | (seconds & (BUCKETS as u32 - 1));
        gather(self.bucket_bases.as_flattened(), buckets) + (seconds >> bucket_bits)
    }

    #[inline(always)]
    pub fn node(self, index: usize) -> &'a Node {
        #[cold]
        #[inline(never)]
        fn past_the_end() -> &'static Node {
            &Node::VACANT
        }
        self.nodes.get(index).unwrap_or_else(|| past_the_end())
    }

    #[inline(always)]
    pub fn prefetch(self, indices: &[u32]) {
        for &index in indices {
            prefetch(self.nodes.as_ptr().wrapping_add(index as usize));
        }
    }
}
