//! Finds what holds for most of a table: its separator, its header and its columns.

use std::cmp::Reverse;

use super::cells::{Cells, Separator};
use super::columns::Columns;
use super::fields::{KnownTags, is_missing, is_number, looks_like_tag};
use super::header::Header;

/// How many lines show what a file is like.
const SAMPLE_LINES: usize = 1000;

pub struct Layout {
    pub separator: Separator,
    pub columns: Columns,
    pub header: Option<Header>,
    /// How many lines of the sample show it.
    evidence: usize,
}

impl Layout {
    /// `lines` are not blank. Of `separators` that fit as well, the first wins.
    pub fn find<'l>(
        lines: impl Iterator<Item = (u64, &'l str)> + Clone,
        separators: &[Separator],
        tags: &KnownTags,
    ) -> Option<Self> {
        let layouts = separators.iter().filter_map(|&separator| Self::with_separator(lines.clone(), separator, tags));
        layouts.min_by_key(|layout| Reverse(layout.evidence))
    }

    fn with_separator<'l>(
        lines: impl Iterator<Item = (u64, &'l str)> + Clone,
        separator: Separator,
        tags: &KnownTags,
    ) -> Option<Self> {
        let mut lines = lines.take(SAMPLE_LINES);
        let mut cells = Cells::new();
        let mut all = 0;
        let mut numbers = Vec::new();
        let mut rows = Vec::new();
        let mut with_fields = 0;
        let mut unspaced = 0;
        while let Some((number, line)) = lines.next() {
            all += 1;
            // pandas starts a header with an empty cell.
            if separator.divides(line) || (separator == Separator::TAB && line.starts_with('\t')) {
                cells.split(line, separator, &mut lines);
                with_fields += usize::from(separator == Separator::TAB || has_fields(&cells, tags));
                unspaced += usize::from(!line.trim().contains(' ') && !line.is_ascii());
                numbers.push(number);
                rows.push(Vec::from_iter(cells.iter().map(str::to_owned)));
            }
        }

        if let Some((header, columns)) = Header::find(&rows, &numbers, separator, tags) {
            return Some(Self { separator, columns, header: Some(header), evidence: rows.len() });
        }
        // Chinese text has full-width marks of its own, but seldom ASCII ones.
        let has_only_notes = !separator.is_full_width() && unspaced > 1 && 2 * unspaced > all;
        let is_table = has_only_notes || (with_fields > 0 && 2 * with_fields >= all);
        is_table.then(|| Self {
            separator,
            columns: Columns::of(&rows, separator, tags),
            header: None,
            evidence: with_fields,
        })
    }
}

/// Whether the row has a word, and beside it a number, a tag or an empty cell.
fn has_fields(cells: &Cells, tags: &KnownTags) -> bool {
    let is_field = |cell: &str| is_missing(cell) || is_number(cell) || looks_like_tag(cell);
    let has_chinese_word = cells.iter().any(|cell| !cell.is_ascii() && !is_number(cell));
    (has_chinese_word && cells.iter().any(is_field)) || is_plain_row(cells, tags)
}

/// Whether the row is one in any file: a word, and then only numbers and known tags.
pub fn is_plain_row(cells: &Cells, tags: &KnownTags) -> bool {
    let word = cells.get(0);
    let mut fields = cells.iter().skip(1).filter(|cell| !cell.is_empty());
    let Some(first) = fields.clone().next() else { return false };
    // `第1,000` and `a,b` are words.
    let is_in_number = cells.len() == 2 && word.ends_with(|c: char| c.is_ascii_digit()) && is_number(first);
    let is_letters = word.is_ascii() && fields.clone().all(|cell| cell.len() == 1);
    let is_word = word.contains(char::is_alphabetic) && !is_in_number && !is_letters;
    is_word && fields.all(|cell| tags.is_plain_field(cell))
}
