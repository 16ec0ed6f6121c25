//! The big vectors of an Arrow result: room for them, and lending them to pyarrow.

use pyo3::prelude::*;

/// An empty vector with room for `count` items, if the system has it.
///
/// Faulting in small pages would take a tenth of `tag_arrow`'s time, so this asks for huge ones.
pub fn with_room<T>(count: usize) -> Vec<T> {
    let mut items = Vec::<T>::new();
    let _it_can_still_grow = items.try_reserve(count);
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = items.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let len = (items.capacity() * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if len > 0 {
            // SAFETY: the range lies inside the vector's allocation, and this advice changes no byte of it.
            let _only_a_hint = unsafe { libc::madvise(start.add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
        }
    }
    items
}

/// A vector that pyarrow uses in place, and keeps alive.
#[pyclass(frozen, module = "hanbeam._native")]
pub struct Memory {
    #[pyo3(get)]
    address: usize,
    #[pyo3(get)]
    size: usize,
    _owner: Box<dyn Send + Sync>,
}

impl Memory {
    pub fn new<T: Send + Sync + 'static>(mut items: Vec<T>) -> Self {
        items.shrink_to_fit();
        Self { address: items.as_ptr().expose_provenance(), size: size_of_val(&*items), _owner: Box::new(items) }
    }
}
