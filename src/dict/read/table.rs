//! Reads lines that have tabs, commas or the like between their columns, as spreadsheets and scripts write them.

use super::cells::{Cells, Separator};
use super::columns::{Columns, Content};
use super::fields::{KnownTags, is_missing, is_number, looks_like_tag};
use super::header;
use super::line::Line;
use super::warnings::Doubt;
use crate::dict::options::DictFormat;
use crate::text::excerpt;

/// How many lines show what a file is like.
const SAMPLE_LINES: usize = 1000;
/// How far down a header may be, under a title.
const MOST_TITLE_LINES: usize = 8;

/// What holds for most of a file.
struct Layout {
    separator: Separator,
    columns: Columns,
    /// Its line and its cells.
    header: Option<(u64, Vec<String>)>,
}

pub struct Table<'a> {
    layout: Option<Layout>,
    /// A format was given, and only a tab is a separator.
    is_given: bool,
    tags: &'a KnownTags<'a>,
    cells: Cells,
}

impl<'a> Table<'a> {
    /// `lines` are not blank.
    pub fn survey<'l>(
        lines: impl Iterator<Item = (u64, &'l str)> + Clone,
        given: Option<DictFormat>,
        tags: &'a KnownTags<'a>,
    ) -> Self {
        let mut table = Self { layout: None, is_given: given.is_some(), tags, cells: Cells::new() };
        let separators = if table.is_given { &[Separator::TAB] } else { &Separator::ALL[..] };
        let layouts = separators.iter().filter_map(|&separator| table.try_layout(lines.clone(), separator));
        // The first wins a tie.
        table.layout = layouts.min_by_key(|&(_, rows)| std::cmp::Reverse(rows)).map(|(layout, _)| layout);
        table
    }

    /// The layout with this `separator`, if the file has it, and how many lines show that.
    fn try_layout<'l>(
        &mut self,
        lines: impl Iterator<Item = (u64, &'l str)> + Clone,
        separator: Separator,
    ) -> Option<(Layout, usize)> {
        let mut lines = lines.take(SAMPLE_LINES);
        let mut all = 0;
        let mut numbers = Vec::new();
        let mut rows = Vec::new();
        let mut with_fields = 0;
        let mut unspaced = 0;
        while let Some((number, line)) = lines.next() {
            all += 1;
            // pandas starts a header with an empty cell.
            if separator.divides(line) || (separator == Separator::TAB && line.starts_with('\t')) {
                self.cells.split(line, separator, &mut lines);
                with_fields += usize::from(separator == Separator::TAB || self.has_fields());
                unspaced += usize::from(!line.trim().contains(' ') && !line.is_ascii());
                numbers.push(number);
                rows.push(Vec::from_iter(self.cells.iter().map(str::to_owned)));
            }
        }

        let without_data = rows.iter().take(MOST_TITLE_LINES).take_while(|row| !header::has_data(row, self.tags));
        for (index, row) in without_data.enumerate() {
            let body = &rows[index + 1..];
            let mut columns = Columns::of(body, separator, self.tags);
            let is_near_top = all - rows.len() <= MOST_TITLE_LINES || numbers[index] <= MOST_TITLE_LINES as u64;
            if is_near_top && header::is_header(row, &columns) {
                header::apply(row, &mut columns);
                let header = Some((numbers[index], row.clone()));
                return Some((Layout { separator, columns, header }, rows.len()));
            }
        }
        // Chinese text has full-width marks of its own, but seldom ASCII ones.
        let has_only_notes = !separator.is_full_width() && unspaced > 1 && 2 * unspaced > all;
        if !has_only_notes && (with_fields == 0 || 2 * with_fields < all) {
            return None;
        }
        let columns = Columns::of(&rows, separator, self.tags);
        Some((Layout { separator, columns, header: None }, with_fields))
    }

    /// Whether the row has a word, and beside it a number, a tag or an empty cell.
    fn has_fields(&self) -> bool {
        let is_field = |cell: &str| is_missing(cell) || is_number(cell) || looks_like_tag(cell);
        let has_chinese_word = self.cells.iter().any(|cell| !cell.is_ascii() && !is_number(cell));
        (has_chinese_word && self.cells.iter().any(is_field)) || self.is_plain_row()
    }

    /// Whether the row is one in any file: a word, and then only numbers and known tags.
    fn is_plain_row(&self) -> bool {
        let word = self.cells.get(0);
        let mut fields = self.cells.iter().skip(1).filter(|cell| !cell.is_empty());
        let Some(first) = fields.clone().next() else { return false };
        let is_in_number = self.cells.len() == 2 && word.ends_with(|c: char| c.is_ascii_digit()) && is_number(first);
        let is_letters = word.is_ascii() && fields.clone().all(|cell| cell.len() == 1);
        let is_word = word.contains(char::is_alphabetic) && !is_in_number && !is_letters;
        is_word && fields.all(|cell| self.tags.is_plain_field(cell))
    }

    /// Reads `line` if it is a row, a header or a title. Any more lines of that row are taken from `next_lines`.
    pub fn read<'l>(
        &mut self,
        number: u64,
        line: &str,
        next_lines: &mut (impl Iterator<Item = (u64, &'l str)> + Clone),
    ) -> Option<Line<'_>> {
        let header = self.layout.as_ref().and_then(|layout| layout.header.as_ref());
        if header.is_some_and(|&(header_line, _)| number < header_line) || is_separator_hint(number, line) {
            return Some(Line::NOTHING);
        }
        let separator = self.separator_of(line)?;
        self.cells.split(line, separator, next_lines);

        let layout = self.layout.as_ref().filter(|layout| layout.separator.ascii() == separator.ascii());
        let Some(Layout { columns, header, .. }) = layout else {
            return Some(self.with_quote_doubt(Columns::default().read(&self.cells, separator, self.tags)));
        };
        // Files that were joined have it again.
        if header.as_ref().is_some_and(|(_, header)| self.cells.iter().eq(header)) {
            return Some(Line::NOTHING);
        }
        let mut row = columns.read(&self.cells, separator, self.tags);
        let has_only_text = columns.contents.iter().all(|&content| content == Content::Text);
        let note = self.cells.get(columns.word + 1);
        if header.is_none() && separator != Separator::TAB && has_only_text && !note.is_empty() && row.doubt.is_none() {
            let message = format!("{} is read as a note; if that is right, give the table a header", excerpt(note));
            row = row.doubted(Doubt::new(message).or_format("thulac if it is part of the word"));
        }
        Some(self.with_quote_doubt(row))
    }

    fn with_quote_doubt<'r>(&self, row: Line<'r>) -> Line<'r> {
        if self.cells.has_stray_quote && !self.is_given {
            return row.doubted(Doubt::new("a quote is never closed, and is ignored"));
        }
        row
    }

    fn separator_of(&mut self, line: &str) -> Option<Separator> {
        let usual = self.layout.as_ref().map(|layout| layout.separator);
        if Separator::TAB.divides(line) && !usual.is_some_and(|usual| usual != Separator::TAB && usual.divides(line)) {
            return Some(Separator::TAB);
        }
        if self.is_given {
            return None;
        }
        // Full-width ones first, since they split at their ASCII forms too.
        if line.contains(Separator::is_one) {
            for separator in Separator::ALL.into_iter().skip(1).rev() {
                if (separator.is_full_width() || Some(separator) != usual) && separator.divides(line) {
                    self.cells.split(line, separator, &mut std::iter::empty());
                    if self.is_plain_row() {
                        return Some(separator);
                    }
                }
            }
        }
        let needs_columns =
            self.layout.as_ref().is_some_and(|layout| layout.columns.has_header && layout.columns.word > 0);
        let is_quoted = line.trim().len() > 2 && line.starts_with('"') && line.trim_end().ends_with('"');
        usual.filter(|usual| usual.divides(line) || needs_columns).or(is_quoted.then_some(Separator::COMMA))
    }
}

/// Excel takes a first line such as `sep=;` as the name of the separator.
fn is_separator_hint(number: u64, line: &str) -> bool {
    number == 1 && line.strip_prefix("sep=").is_some_and(|rest| rest.parse().is_ok_and(Separator::is_one))
}
