//! Finds what the columns of a table hold, and reads a row in that light.

use super::cells::{Cells, Separator};
use super::fields::{KnownTags, is_missing, is_number, is_spreadsheet_error, looks_like_tag, number};
use super::line::{Entry, Line, Word};
use super::pinyin::is_reading;
use super::warnings::Doubt;
use crate::text::excerpt;

/// Columns past these are notes.
pub const MOST_COLUMNS: usize = 64;
/// After a tab, text of any script is a tag, unless it is longer than this or has one of these marks.
const LONGEST_LABEL: usize = 32;
const SENTENCE_MARKS: [char; 5] = ['，', '。', '；', '！', '？'];

/// What most of a column's filled cells are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Numbers,
    KnownTags,
    OtherTags,
    Text,
    Nothing,
}

impl Content {
    pub fn of(cell: &str, tags: &KnownTags) -> Self {
        match cell {
            _ if is_missing(cell) => Self::Nothing,
            _ if is_number(cell) => Self::Numbers,
            _ if tags.has(cell) => Self::KnownTags,
            _ if looks_like_tag(cell) => Self::OtherTags,
            _ => Self::Text,
        }
    }

    /// Of each column of `rows`.
    pub fn of_columns(rows: &[Vec<String>], tags: &KnownTags) -> Vec<Self> {
        let width = rows.iter().map(Vec::len).max().unwrap_or(0).min(MOST_COLUMNS);
        let of_column = |column: usize| {
            let cells = Vec::from_iter(rows.iter().filter_map(|row| Some(Self::of(row.get(column)?, tags))));
            let count = |content: &Self| cells.iter().filter(|&cell| cell == content).count();
            // The last wins a tie.
            let filled = [Self::Text, Self::OtherTags, Self::KnownTags, Self::Numbers];
            filled.into_iter().filter(|content| count(content) > 0).max_by_key(count).unwrap_or(Self::Nothing)
        };
        (0..width).map(of_column).collect()
    }
}

#[derive(Default)]
pub struct Columns {
    pub word: usize,
    /// The one that a header calls the tags'. No other is then looked at.
    pub named_tags: Option<usize>,
    /// Those that a header calls something else.
    pub ignored: Vec<usize>,
    pub has_header: bool,
    pub contents: Vec<Content>,
}

impl Columns {
    /// The words come first, unless the columns before some Chinese are all empty, ids, tags or readings.
    pub fn of(rows: &[Vec<String>], separator: Separator, tags: &KnownTags) -> Self {
        let contents = Content::of_columns(rows, tags);
        let is_most = |column: usize, test: &dyn Fn(&str) -> bool| {
            2 * rows.iter().filter(|row| row.get(column).is_some_and(|cell| test(cell))).count() > rows.len()
        };
        // In `12306<TAB>网站` the number is the word, unless such numbers count the rows.
        let counts_rows = || {
            let numbers = Vec::from_iter(rows.iter().map_while(|row| row[0].parse::<u32>().ok()).map(u64::from));
            numbers.len() > 1 && numbers.windows(2).all(|pair| pair[0] + 1 == pair[1])
        };
        let may_have_ids = separator != Separator::TAB || contents.len() > 2 || counts_rows();
        let is_id = |cell: &str| may_have_ids && cell.is_ascii() && cell.ends_with(|c: char| c.is_ascii_digit());
        let is_no_word = |cell: &str| cell.is_empty() || is_id(cell) || tags.has(cell) || is_reading(cell);

        let first = (0..contents.len()).find(|&column| !is_most(column, &is_no_word));
        let word = first.filter(|&column| is_most(column, &|cell| !cell.is_ascii()));
        Self { word: word.unwrap_or(0), contents, ..Self::default() }
    }

    pub fn read<'c>(&self, cells: &'c Cells, separator: Separator, tags: &KnownTags) -> Line<'c> {
        let Some(first_filled) = cells.iter().position(|cell| !cell.is_empty()) else { return Line::NOTHING };
        let is_indented = separator == Separator::TAB && !self.has_header && cells.get(0).is_empty();
        let lacks_index = !self.has_header && self.word > 0 && !cells.get(0).is_ascii() && !is_reading(cells.get(0));
        if (is_indented && self.word == 0) || lacks_index {
            return Self::default().read_from(first_filled, cells, separator, tags);
        }
        self.read_from(self.word, cells, separator, tags)
    }

    fn read_from<'c>(&self, column: usize, cells: &'c Cells, separator: Separator, tags: &KnownTags) -> Line<'c> {
        let text = cells.get(column);
        if text.is_empty() || is_spreadsheet_error(text) {
            return Line::NOTHING.doubted(Doubt::new(format!("the row is skipped: column {} has no word", column + 1)));
        }
        let (tag, doubt) = match self.named_tags {
            Some(named) => named_tag(cells.get(named)),
            None => (self.find_tag(column, cells, separator, tags), None),
        };
        let doubt = doubt.or_else(|| self.odd_cell(column, cells, tag, tags));
        Line { entry: Entry::Word(Word { text, tag }), doubt }
    }

    /// The cells that no header rules out: those after the word's, and any of a column of tags before it.
    fn open_cells<'c>(&self, word: usize, cells: &'c Cells) -> impl Iterator<Item = (usize, &'c str)> {
        let is_open = move |column: usize| column > word || (column < word && self.holds_known_tags(column));
        let filled = cells.iter().enumerate().take(MOST_COLUMNS).filter(|(_, cell)| !is_missing(cell));
        filled.filter(move |&(column, _)| is_open(column) && !self.ignored.contains(&column))
    }

    fn holds_known_tags(&self, column: usize) -> bool {
        self.contents.get(column) == Some(&Content::KnownTags)
    }

    /// The first tag, or of several with their frequencies the most frequent.
    fn find_tag<'c>(&self, word: usize, cells: &'c Cells, separator: Separator, tags: &KnownTags) -> Option<&'c str> {
        let is_tag_column =
            |&column: &usize| column != word && self.holds_known_tags(column) && !is_number(cells.get(column));
        let tag_column = (0..cells.len().min(MOST_COLUMNS)).find(is_tag_column);

        let mut best = None;
        let mut last = None;
        let mut highest_frequency = None;
        for (column, cell) in self.open_cells(word, cells) {
            for field in fields_of(cell, tags) {
                if let Some(frequency) = number(field) {
                    if last.is_some() && highest_frequency.is_none_or(|highest| frequency > highest) {
                        best = last;
                        highest_frequency = Some(frequency);
                    }
                    continue;
                }
                let could_be_tag = looks_like_tag(field) || (separator == Separator::TAB && is_label(field));
                // Beside a column of tags anything unknown is a note, unless tags and frequencies take turns.
                let may_be_note = tag_column.is_some_and(|tags| tags != column) && highest_frequency.is_none();
                if could_be_tag && (!may_be_note || tags.has(field)) {
                    last = Some(field);
                    best = best.or(last);
                }
            }
        }
        best
    }

    /// A reading, or text where other rows have a number or a tag.
    fn odd_cell(&self, word: usize, cells: &Cells, tag: Option<&str>, tags: &KnownTags) -> Option<Doubt> {
        for (column, cell) in self.open_cells(word, cells) {
            let has_several_fields = fields_of(cell, tags).nth(1).is_some();
            if Some(cell) == tag || is_number(cell) || looks_like_tag(cell) || has_several_fields {
                continue;
            }
            if is_reading(cell) && !self.has_header {
                return Some(Doubt::reading_ignored(cell));
            }
            let expected = match self.contents.get(column) {
                Some(Content::Numbers) => "a number",
                Some(Content::KnownTags) => "a tag",
                _ => continue,
            };
            let cure = "if it is part of the word, put the word in quotes";
            return Some(Doubt::new(format!("{} is ignored, since it is not {expected}; {cure}", excerpt(cell))));
        }
        None
    }
}

fn named_tag(cell: &str) -> (Option<&str>, Option<Doubt>) {
    if is_missing(cell) {
        (None, None)
    } else if is_number(cell) || cell.contains(|c: char| c.is_whitespace() || c == '/' || Separator::is_one(c)) {
        (None, Some(Doubt::new(format!("{} is ignored, since it is not a tag", excerpt(cell)))))
    } else {
        (Some(cell), None)
    }
}

/// One cell may hold several fields, as in `12 nt`. It has none if it is a note with spaces.
fn fields_of<'c>(cell: &'c str, tags: &KnownTags) -> impl Iterator<Item = &'c str> + use<'c> {
    let fields = cell.split_whitespace();
    let is_note = || {
        let numbers = fields.clone().filter(|field| is_number(field)).count();
        let is_pairs = numbers > 0 && 2 * numbers + 1 >= fields.clone().count();
        !is_pairs && !fields.clone().all(|field| tags.has(field))
    };
    let is_note = cell.contains(char::is_whitespace) && is_note();
    fields.filter(move |_| !is_note)
}

fn is_label(field: &str) -> bool {
    let is_figure = field.starts_with(|c: char| c.is_ascii_digit()) && !field.contains(char::is_alphabetic);
    field.chars().nth(LONGEST_LABEL).is_none() && !field.contains(SENTENCE_MARKS) && !is_figure && !is_reading(field)
}
