//! Moves read-only data out of the program's file, which the kernel maps in small pages, into huge ones.

use std::fs;
use std::ops::Range;

use memmap2::{Advice, Mmap, MmapMut};

use super::memory::HUGE_PAGE;

/// A copy of `data` in which only the first `used` bytes are filled in. Those of the original are unmapped as they are
/// copied, so the process takes no more memory. `None` if that cannot be done, or would gain nothing.
///
/// `data` must be bytes of the file as they are, such as those of `include_bytes!`, and hold no pointer.
pub fn into_huge_pages(data: &'static [u8], used: usize) -> Option<Mmap> {
    let setting = fs::read_to_string("/sys/kernel/mm/transparent_hugepage/enabled").ok()?;
    let addresses = data.as_ptr_range();
    if setting.contains("[never]") || !is_mapped_from_a_file(addresses.start.addr()..addresses.end.addr()) {
        return None;
    }
    let mut copy = MmapMut::map_anon(data.len().next_multiple_of(HUGE_PAGE)).ok()?;
    // A huge page for the last few bytes would take all of its size.
    copy.advise_range(Advice::HugePage, 0, used - used % HUGE_PAGE).ok()?;
    // Reading a page maps its neighbours too, so each round unmaps all that has been copied. The first makes room.
    unmap_pages(&data[..used]);
    for start in (0..used).step_by(HUGE_PAGE / 4) {
        let end = used.min(start + HUGE_PAGE / 4);
        copy[start..end].copy_from_slice(&data[start..end]);
        unmap_pages(&data[..end]);
    }
    copy.make_read_only().ok()
}

/// It is not in a program that unpacks itself, for one.
fn is_mapped_from_a_file(addresses: Range<usize>) -> bool {
    let holds = |line: &str| -> Option<bool> {
        let [range, permissions, _offset, _device, inode] = *Vec::from_iter(line.split_whitespace()).first_chunk()?;
        let (start, end) = range.split_once('-')?;
        let [start, end] = [start, end].map(|address| usize::from_str_radix(address, 16).ok());
        Some(start? <= addresses.start && addresses.end <= end? && permissions.starts_with("r-") && inode != "0")
    };
    fs::read_to_string("/proc/self/maps").is_ok_and(|maps| maps.lines().any(|line| holds(line) == Some(true)))
}

/// `bytes` are mapped read-only from a file.
fn unmap_pages(bytes: &[u8]) {
    // No page is larger, so this stays inside `bytes`.
    const ALIGNMENT: usize = 64 << 10;
    let aligned = &bytes[bytes.as_ptr().align_offset(ALIGNMENT).min(bytes.len())..];
    // SAFETY: the range lies in a mapping of a file, in bytes that nothing has written or relocated. A later read brings
    // the same bytes back from that file, so no reference sees a change. Without this, the copy would double the memory.
    unsafe {
        libc::madvise(
            aligned.as_ptr().cast_mut().cast(),
            aligned.len() - aligned.len() % ALIGNMENT,
            libc::MADV_DONTNEED,
        )
    };
}
