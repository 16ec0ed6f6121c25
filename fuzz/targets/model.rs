#![no_main]

use std::ops::Range;

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};

const HEADER: usize = 32;
const ENTRY: usize = 48;

fuzz_target!(|data: &[u8]| hanbeam::fuzz::model(data));

// Most of a file is tables of characters, and a byte more or less shifts every section after it. So a mutation nearly
// always stays inside one section, and each section is as likely as any other.
fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    match section(&data[..size.min(max_size)], seed as usize / 16).filter(|_| !seed.is_multiple_of(16)) {
        Some(range) => {
            fuzzer_mutate(&mut data[range.clone()], range.len(), range.len());
            size.min(max_size)
        }
        None => fuzzer_mutate(data, size, max_size),
    }
});

/// The bytes of one of the file's sections, or of its table of them. See docs/model-format.md.
fn section(file: &[u8], choice: usize) -> Option<Range<usize>> {
    let number = |at: usize| Some(u64::from_le_bytes(*file.get(at..)?.first_chunk()?) as usize);
    let sections = number(HEADER - 8)?.min(file.len() / ENTRY);
    let entry = HEADER + choice % (sections + 1) * ENTRY;
    let is_table = entry == HEADER + sections * ENTRY;
    let (start, len) = if is_table { (0, entry) } else { (number(entry + 32)?, number(entry + 40)?) };
    Some(start..start.checked_add(len)?).filter(|range| !range.is_empty() && range.end <= file.len())
}
