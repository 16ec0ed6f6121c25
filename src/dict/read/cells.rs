//! Splits a line of a table into its cells. The `csv` crate gets one row at a time, so that a stray quote cannot
//! swallow the rest of the file.

use std::io::{Cursor, SeekFrom};

use csv::{Position, Reader, ReaderBuilder, StringRecord};

use super::fields::is_number;
use crate::text::narrow;

/// The most lines that a quoted cell, such as a note, may add to its row.
const MOST_FURTHER_LINES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Separator(char);

impl Separator {
    pub const TAB: Self = Self('\t');
    pub const COMMA: Self = Self(',');
    /// Only between quoted cells, as R writes them.
    const SPACE: Self = Self(' ');
    /// The likelier first.
    pub const ALL: [Self; 7] = [Self::TAB, Self::COMMA, Self(';'), Self::SPACE, Self('|'), Self('，'), Self('；')];

    pub fn is_one(c: char) -> bool {
        c != Self::SPACE.0 && Self::ALL.contains(&Self(c))
    }

    /// A full-width one also stands for its ASCII form, since people who type mix the two.
    pub fn ascii(self) -> u8 {
        narrow(self.0) as u8
    }

    pub fn is_full_width(self) -> bool {
        !self.0.is_ascii()
    }

    /// Whether it is in `line`, other than in a frequency such as that of `word 1,200 tag`.
    pub fn divides(self, line: &str) -> bool {
        if self == Self::TAB {
            return line.trim().contains('\t');
        }
        if self == Self::SPACE {
            return line.starts_with('"') && line.trim_end().contains("\" ");
        }
        let divides_field = |(index, field): (usize, &str)| field.contains(self.0) && (index == 0 || !is_number(field));
        line.contains(self.0) && line.split_whitespace().enumerate().any(divides_field)
    }
}

pub struct Cells {
    /// One for each ASCII separator that was met.
    readers: Vec<(u8, Reader<Cursor<Vec<u8>>>)>,
    record: StringRecord,
    /// A quote is never closed, and so was taken for text.
    pub has_stray_quote: bool,
}

impl Cells {
    pub fn new() -> Self {
        Self { readers: Vec::new(), record: StringRecord::new(), has_stray_quote: false }
    }

    pub fn len(&self) -> usize {
        self.record.len()
    }

    pub fn get(&self, column: usize) -> &str {
        self.record.get(column).unwrap_or_default()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.record.iter()
    }

    /// Reads the row that starts with `line`, and takes from `next_lines` any more that it has.
    pub fn split<'l>(
        &mut self,
        line: &str,
        separator: Separator,
        next_lines: &mut (impl Iterator<Item = (u64, &'l str)> + Clone),
    ) {
        self.has_stray_quote = false;
        // With no quotes there is nothing to parse, and a list may have millions of rows.
        if !separator.is_full_width() && (!line.contains('"') || starts_with_quotation(line, separator)) {
            self.record.clear();
            self.record.extend(line.split([separator.0]).map(str::trim));
            return;
        }
        if self.parse(line, separator) {
            return;
        }
        let mut ahead = next_lines.clone();
        let mut row = line.to_owned();
        // The first cell is most often the word, which has no line break.
        let may_go_on = self.len() > 1;
        for (_, next) in ahead.by_ref().take(if may_go_on { MOST_FURTHER_LINES } else { 0 }) {
            row.extend([" ", next]);
            let unescaped = next.replace("\"\"", "");
            let Some((_, after_quote)) = unescaped.split_once('"') else { continue };
            if !after_quote.trim_end().is_empty() && !after_quote.starts_with(separator.0) {
                break;
            }
            if self.parse(&row, separator) {
                *next_lines = ahead;
                return;
            }
        }
        self.record.clear();
        self.record.extend(line.split(separator.0).map(|cell| cell.trim_start_matches('"').trim()));
        self.has_stray_quote = true;
    }

    /// Returns whether every quoted cell was closed.
    fn parse(&mut self, row: &str, separator: Separator) -> bool {
        let ascii = separator.ascii();
        let index = self.readers.iter().position(|&(known, _)| known == ascii).unwrap_or_else(|| {
            self.readers.push((ascii, reader(ascii)));
            self.readers.len() - 1
        });
        let (_, reader) = &mut self.readers[index];
        let input = reader.get_mut().get_mut();
        input.clear();
        // The crate would take a quote after a space for text.
        for (index, cell) in row.split([separator.0, ascii.into()]).enumerate() {
            input.extend((index > 0).then_some(ascii));
            input.extend(if cell.trim_start().starts_with('"') { cell.trim_start() } else { cell }.bytes());
        }
        input.push(b'\n');
        let is_read = reader.seek_raw(SeekFrom::Start(0), Position::new()).is_ok()
            && reader.read_record(&mut self.record).is_ok_and(|is_read| is_read);
        // An open cell takes in the LF.
        let is_closed = is_read && !self.record.as_slice().ends_with('\n');
        self.record.trim();
        is_closed
    }
}

/// Such as `"双一流"大学`, whose quotes are part of the word.
fn starts_with_quotation(line: &str, separator: Separator) -> bool {
    let first_cell = line.split([separator.0]).next().unwrap_or_default().trim_end();
    let inside = first_cell.strip_prefix('"').and_then(|rest| rest.split_once('"'));
    inside.is_some_and(|(_, after)| !after.is_empty() && !after.starts_with('"'))
}

fn reader(separator: u8) -> Reader<Cursor<Vec<u8>>> {
    ReaderBuilder::new()
        .delimiter(separator)
        .terminator(csv::Terminator::Any(b'\n'))
        .has_headers(false)
        .flexible(true)
        .from_reader(Cursor::new(Vec::new()))
}
