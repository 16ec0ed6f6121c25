//! Word frequencies of a whole corpus, exact and in bounded memory.
//!
//! Each thread counts in a `table` of its own. One that is full, and at the end every one, is emptied into a `sorter`,
//! which brings each word's counts together, on disk if need be. A second sorter puts the commonest first.

mod sorter;
mod table;

use std::collections::HashMap;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use sorter::{Key, Record, Sorter};
pub use table::CountTable;
use table::Partial;

use crate::error::{Error, Result};
use crate::tagger::Tagger;

/// The memory for all the tables, which is enough for about three million words.
const TABLES_BYTES: usize = 512 << 20;
/// With many threads each table still gets this much.
const LEAST_TABLE_BYTES: usize = 32 << 20;
const SORTER_BYTES: usize = 128 << 20;

/// A word's row in the result.
pub struct WordCount<'a> {
    pub word: &'a str,
    /// Its commonest. Of two that tie, the model's earlier one.
    pub tag: &'a str,
    pub count: u64,
    /// How many lines or records hold it.
    pub lines: u64,
}

pub struct Counts {
    tables: Mutex<HashMap<ThreadId, Arc<Mutex<CountTable>>>>,
    by_word: Mutex<Sorter>,
    table_bytes: usize,
    sorter_bytes: usize,
}

impl Counts {
    pub fn new(threads: usize) -> Self {
        Self::with_memory((TABLES_BYTES / threads).max(LEAST_TABLE_BYTES), SORTER_BYTES)
    }

    fn with_memory(table_bytes: usize, sorter_bytes: usize) -> Self {
        let by_word = Mutex::new(Sorter::new(sorter_bytes));
        Self { tables: Mutex::default(), by_word, table_bytes, sorter_bytes }
    }

    /// Lends `count` this thread's table. All of one line must be counted by one thread.
    pub fn with_table(&self, count: impl FnOnce(&mut CountTable)) -> Result<()> {
        let table = Arc::clone(lock(&self.tables).entry(thread::current().id()).or_default());
        let mut table = lock(&table);
        count(&mut table);
        if table.is_due(self.table_bytes) { self.empty(&mut table).map_err(Error::temporary_file) } else { Ok(()) }
    }

    fn empty(&self, table: &mut CountTable) -> io::Result<()> {
        let mut by_word = lock(&self.by_word);
        table.empty(|word, partial| by_word.push(Record { key: Key::new(word), values: bytemuck::cast(partial) }))
    }

    /// Gives `visit` at most `top` words that occur at least `min_count` times: the commonest first, ties by bytes.
    pub fn finish(
        &self,
        tagger: &Tagger,
        min_count: u64,
        top: usize,
        mut visit: impl FnMut(WordCount) -> Result<()>,
    ) -> Result<()> {
        let by_count = self.sum_up(min_count).and_then(Sorter::finish).map_err(Error::temporary_file)?;
        let mut bytes = Vec::new();
        for record in by_count.take(top) {
            let Record { key, values: [label, count, lines, _] } = record.map_err(Error::temporary_file)?;
            bytes.clear();
            key.append_to(&mut bytes);
            let word = String::from_utf8_lossy(&bytes[size_of::<u64>()..]);
            visit(WordCount { word: &word, tag: &tagger.tags()[label as usize].name, count, lines })?;
        }
        Ok(())
    }

    /// One record for each word, whose key starts with its count.
    fn sum_up(&self, min_count: u64) -> io::Result<Sorter> {
        for table in lock(&self.tables).values() {
            self.empty(&mut lock(table))?;
        }
        let by_word = std::mem::replace(&mut *lock(&self.by_word), Sorter::new(0));
        let mut records = by_word.finish()?.peekable();
        let mut by_count = Sorter::new(self.sorter_bytes);
        let mut partials: Vec<Partial> = Vec::new();
        let mut key = Vec::new();
        while let Some(record) = records.next() {
            let Record { key: word, values } = record?;
            partials.push(bytemuck::cast(values));
            if matches!(records.peek(), Some(Ok(next)) if next.key == word) {
                continue;
            }
            let Partial { label, count, lines, .. } = Partial::sum(&mut partials);
            if count >= min_count {
                key.clear();
                key.extend((!count).to_be_bytes());
                word.append_to(&mut key);
                by_count.push(Record { key: Key::new(&key), values: [label, count, lines, 0] })?;
            }
            partials.clear();
        }
        Ok(by_count)
    }
}

/// A thread that panics ends the job with an error, so what it left behind is never printed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(all(test, feature = "model-pku"))]
mod tests {
    use super::*;
    use crate::tagger::{Buffers, Detail};

    #[test]
    fn counts_are_the_same_on_disk_even_when_a_line_is_split_between_tables() {
        let tagger = Tagger::builder().build().unwrap();
        let rows = |counts: Counts| {
            let mut buffers = Buffers::default();
            for line in 0..40 {
                for part in 0..5 {
                    let text = format!("研究{} 的 研究 人员 {} {}", line % 7, part * line, "x".repeat(line));
                    let tokens = tagger.piece_tokens(&text, 0, Detail::Tags, &mut buffers);
                    let count = |table: &mut CountTable| {
                        table.add(&tokens, false);
                        if part == 4 {
                            table.end_line();
                        }
                    };
                    counts.with_table(count).unwrap();
                }
            }
            let mut rows = Vec::new();
            let visit = |row: WordCount| {
                rows.push(format!("{} {} {} {}", row.word, row.tag, row.count, row.lines));
                Ok(())
            };
            counts.finish(&tagger, 1, usize::MAX, visit).unwrap();
            rows
        };
        let in_memory = rows(Counts::new(1));
        assert!(in_memory.contains(&"的 u 200 40".into()), "{in_memory:?}");
        for table_bytes in [0, 1000, 5000, 20_000] {
            assert_eq!(rows(Counts::with_memory(table_bytes, 700)), in_memory);
        }
    }
}
