//! [`DictMode::Yield`](crate::DictMode::Yield): sets aside the entries that would break a longer word of the model's,
//! or two of its words at once.

use std::mem;
use std::ops::Range;

use super::buffers::Buffers;
use super::shared::Tagger;
use crate::dict::Match;

impl Tagger {
    /// The piece that was read from `text` is cut with no entries, to see which words the model would make there.
    pub(super) fn let_entries_yield(&self, text: &str, buffers: &mut Buffers) {
        let Buffers { piece, matches, scratch, words, .. } = buffers;
        if matches.words.is_empty() {
            return;
        }
        let was_cuts_only = mem::replace(&mut scratch.cuts_only, true);
        self.engine().decode(piece.atoms(), scratch, words);
        scratch.cuts_only = was_cuts_only;

        let evidence = self.engine().cut_evidence(scratch);
        let spans = piece.spans();
        let is_known = |word: Range<usize>| match evidence {
            Some(evidence) => evidence.is_word(word),
            None => self.has_in_corpus(&text[spans[word.start].range().start..spans[word.end - 1].range().end]),
        };
        let word_at = |atom: usize| {
            let index = words.partition_point(|word| usize::from(word.end) <= atom);
            let start = index.checked_sub(1).map_or(0, |previous| words[previous].end);
            usize::from(start)..usize::from(words[index].end)
        };
        let mut entries = mem::take(&mut matches.words);
        let mut yielded = mem::take(&mut matches.yielded);
        // A longer word that overlaps an entry holds one of its ends.
        let gives_way = |entry: &mut Match| {
            let entry = entry.range();
            let [first, last] = [entry.start, entry.end - 1].map(word_at);
            let counts = |word: &Range<usize>| !matches.is_split(word.clone()) && is_known(word.clone());
            // As 上海 does in 马上 海外.
            let breaks_both = first.start < entry.start && last.end > entry.end && counts(&first) && counts(&last);
            breaks_both || [first, last].iter().any(|word| word.len() > entry.len() && counts(word))
        };
        yielded.extend(entries.extract_if(.., gives_way));
        matches.words = entries;
        matches.yielded = yielded;
    }
}
