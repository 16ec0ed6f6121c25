//! Code that speaks to the processor: vectors, prefetching and huge pages.
//!
//! The vector code is all integer arithmetic, so every instruction set gives the same result.

mod bits;
mod dispatch;
mod gather;
mod ints;
mod lanes;
mod memory;
mod ranks;
#[cfg(target_os = "linux")]
mod relocate;
mod rows;
#[cfg(test)]
mod tests;
mod transpose;

pub use bits::{bit_of_each_byte, set_bits, store_set_bits};
pub(crate) use dispatch::vectorized;
pub use dispatch::{Kernel, Vectors, run_portable};
#[cfg(target_arch = "x86_64")]
pub use dispatch::{apart, sse2};
pub use gather::{Field, gather, gather_at, gather_quads};
pub(crate) use gather::{field, gather_fields};
pub use ints::{
    BATCH, Ints, Mask, append_first, count_from, load_narrow, load_pairs, sign_extend, store_chosen, store_narrow,
    store_pairs, value_if,
};
pub use lanes::{BestTwo, Lanes, StoredLanes};
pub use memory::{Pages, huge_map, prefetch};
pub use ranks::ranks;
#[cfg(target_os = "linux")]
pub use relocate::into_huge_pages;
pub use rows::{Chunk, LANES, ROW_PADDING, Rows, Width, chunks_for};
