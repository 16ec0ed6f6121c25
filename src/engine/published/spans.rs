//! Turns the ends of consecutive words into ranges of atoms.

use std::ops::Range;

use crate::engine::Word;

/// The atoms of each of `words`.
pub fn spans(words: &[Word]) -> impl Iterator<Item = Range<usize>> {
    spans_ending_at(words.iter().map(|word| word.end))
}

/// The ranges from zero to the first of `ends`, from there to the second, and so on.
pub fn spans_ending_at(ends: impl Iterator<Item = u16>) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    ends.map(move |end| {
        let span = start..usize::from(end);
        start = span.end;
        span
    })
}

/// Every way to cut `len` atoms and to give the words one of `tags` tags.
#[cfg(test)]
pub fn every_analysis(len: usize, tags: usize) -> Vec<Vec<Word>> {
    if len == 0 {
        return vec![vec![]];
    }
    let mut all = Vec::new();
    for start in 0..len {
        for before in every_analysis(start, tags) {
            for tag in 0..tags {
                let last = Word::new(len as u16, crate::model::TagId(tag as u8));
                all.push([&before[..], &[last]].concat());
            }
        }
    }
    all
}
