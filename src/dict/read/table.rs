//! Reads lines that have tabs, commas or the like between their columns, as spreadsheets and scripts write them.

use super::cells::{Cells, Separator};
use super::columns::{Columns, Content};
use super::fields::KnownTags;
use super::layout::{Layout, is_plain_row};
use super::line::Line;
use super::warnings::Doubt;
use crate::dict::options::DictFormat;
use crate::text::excerpt;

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
        let separators = if given.is_some() { &[Separator::TAB] } else { &Separator::ALL[..] };
        Self { layout: Layout::find(lines, separators, tags), is_given: given.is_some(), tags, cells: Cells::new() }
    }

    /// Reads `line` if it is a row, a header or a title. Any more lines of that row are taken from `next_lines`.
    pub fn read<'l>(
        &mut self,
        number: u64,
        line: &str,
        next_lines: &mut (impl Iterator<Item = (u64, &'l str)> + Clone),
    ) -> Option<Line<'_>> {
        if is_separator_hint(number, line) {
            return Some(Line::NOTHING);
        }
        if let Some(Layout { separator, header: Some(header), .. }) = &self.layout
            && number < header.line
        {
            // A title cannot be told from an entry, and does no harm as one.
            let may_be_entry = !separator.divides(line) && !line.is_ascii();
            return if may_be_entry { None } else { Some(Line::NOTHING) };
        }
        let separator = self.separator_of(line)?;
        self.cells.split(line, separator, next_lines);

        let layout = self.layout.as_ref().filter(|layout| layout.separator.ascii() == separator.ascii());
        let Some(Layout { columns, header, .. }) = layout else {
            return Some(self.with_quote_doubt(Columns::default().read(&self.cells, separator, self.tags)));
        };
        // Files that were joined have it again.
        if let Some(header) = header.as_ref().filter(|header| self.cells.iter().eq(&header.cells)) {
            let word = self.cells.get(columns.word);
            return Some(if header.may_be_entry && !word.is_empty() { Line::untagged(word) } else { Line::NOTHING });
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
        let usual = self.layout.as_ref().map(|layout| layout.separator).filter(|usual| usual.divides(line));
        if Separator::TAB.divides(line) {
            return usual.or(Some(Separator::TAB));
        }
        if self.is_given {
            return None;
        }
        self.plain_separator(line, usual).or(usual).or_else(|| self.separator_for_one_cell(line))
    }

    /// Another separator than the `usual` one, if it plainly makes a row of `line`.
    fn plain_separator(&mut self, line: &str, usual: Option<Separator>) -> Option<Separator> {
        if !line.contains(Separator::is_one) {
            return None;
        }
        // Full-width ones come first, the usual one too, since they also split at their ASCII forms.
        let candidates =
            Separator::ALL.into_iter().rev().filter(|&other| other.is_full_width() || Some(other) != usual);
        candidates.filter(|candidate| candidate.divides(line)).find(|&candidate| {
            self.cells.split(line, candidate, &mut std::iter::empty());
            is_plain_row(&self.cells, self.tags)
        })
    }

    /// A line with no separator is still a row if it is quoted, or if a header says that it lacks the words' column.
    fn separator_for_one_cell(&self, line: &str) -> Option<Separator> {
        // An item of a JSON array has a comma after it.
        let line = line.trim().trim_end_matches(',');
        match &self.layout {
            Some(layout) if layout.header.is_some() && layout.columns.word > 0 && line.len() > 1 => {
                Some(layout.separator)
            }
            _ => (line.len() > 2 && line.starts_with('"') && line.ends_with('"')).then_some(Separator::COMMA),
        }
    }
}

/// Excel takes a first line such as `sep=;` as the name of the separator.
fn is_separator_hint(number: u64, line: &str) -> bool {
    number == 1 && line.strip_prefix("sep=").is_some_and(|rest| rest.parse().is_ok_and(Separator::is_one))
}

#[test]
fn a_header_with_no_name_for_the_words_is_no_entry() {
    let mut words = Vec::new();
    let mut add = |entry: &[super::Word], _is_split| {
        words.push(entry[0].text.to_owned());
        Ok(())
    };
    let table = ",甲\n,1,乙\n";
    super::read(table, None, &[], super::Warnings::new("table", false), &mut add).unwrap();
    assert_eq!(words, ["乙"]);
}
