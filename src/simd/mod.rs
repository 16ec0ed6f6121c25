//! Code that speaks to the processor: vectors, prefetching and huge pages.
//!
//! The vector code is all integer arithmetic, so every instruction set gives the same result.

mod bits;
mod dispatch;
mod lanes;
mod memory;
mod ranks;
#[cfg(target_os = "linux")]
mod relocate;
mod rows;

pub use bits::{bit_of_each_byte, set_bits};
#[cfg(target_arch = "x86_64")]
pub use dispatch::sse2;
pub(crate) use dispatch::vectorized;
pub use dispatch::{Kernel, Vectors, run_portable};
pub use lanes::{BestTwo, Lanes, StoredLanes};
pub use memory::{Pages, huge_map, prefetch};
pub use ranks::ranks;
#[cfg(target_os = "linux")]
pub use relocate::into_huge_pages;
pub use rows::{Chunk, LANES, ROW_PADDING, Rows, Width, chunks_for};
