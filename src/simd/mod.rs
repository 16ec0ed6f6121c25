//! Code that speaks to the processor: vectors, prefetching and huge pages.

mod memory;

pub use memory::{Pages, huge_map, members, prefetch};
