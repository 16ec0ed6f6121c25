//! Reads the tables of words that `count` writes, also after a spreadsheet has saved them again.

use crate::error::{Error, Result};

/// What the column of words may be called, in lower case.
pub const WORD_HEADS: [&str; 9] =
    ["word", "words", "stopword", "stopwords", "stop_word", "stop_words", "词", "停用词", "停用詞"];
/// Another column has one of these names, or one in Latin letters.
const OTHER_HEADS: [&str; 8] = ["词频", "词性", "频次", "频率", "次数", "序号", "备注", "说明"];
/// How many lines of title may come before the header.
const TITLE_LINES: usize = 4;
const SEPARATORS: [char; 3] = ['\t', ',', ';'];

pub struct Table<'a> {
    /// In lower case.
    heads: Vec<String>,
    separator: char,
    /// The line of the header, from 1, and the text after it.
    header_line: u64,
    body: &'a str,
}

pub struct Row {
    pub line: u64,
    pub word: String,
    cells: csv::StringRecord,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim()
    }
}

impl<'a> Table<'a> {
    /// If one of the first lines is a header of several columns, one of them for words. A list of words can look like one,
    /// so the next line must have several cells too.
    pub fn detect(text: &'a str) -> Option<Self> {
        let line_end = if text.contains('\n') { '\n' } else { '\r' };
        let mut body = text;
        let mut titles = 0;
        for (header_line, line) in (1..).zip(text.split_inclusive(line_end)) {
            body = &body[line.len()..];
            let separator = SEPARATORS.into_iter().find(|&separator| line.contains(separator)).unwrap_or('\t');
            let heads = Vec::from_iter(line.split(separator).map(|head| head.trim().trim_matches('"').to_lowercase()));
            let first_row = body.split(line_end).find(|row| !row.trim().is_empty());
            let has_rows = first_row.map_or(heads.iter().any(|head| head == "lines"), |row| row.contains(separator));
            if is_header(&heads) && has_rows {
                return Some(Self { heads, separator, header_line, body });
            }
            titles += usize::from(heads.iter().any(|head| !head.is_empty()));
            if titles > TITLE_LINES {
                break;
            }
        }
        None
    }

    pub fn column(&self, head: &str) -> Option<usize> {
        self.heads.iter().position(|name| name == head)
    }

    /// Those that have a word. `name` is for messages.
    pub fn rows(&self, name: &str) -> impl Iterator<Item = Result<Row>> {
        let word_column = WORD_HEADS.iter().find_map(|head| self.column(head)).unwrap_or_default();
        let mut reader = csv::ReaderBuilder::new();
        // With tabs, a quotation mark is a word like any other.
        reader.delimiter(self.separator as u8).quoting(self.separator != '\t').has_headers(false).flexible(true);
        let line_at = |position: Option<&csv::Position>| self.header_line + position.map_or(0, csv::Position::line);
        let rows = reader.from_reader(self.body.as_bytes()).into_records().map(move |record| {
            let cells = record.map_err(|error| Error::line(name, line_at(error.position()), error.to_string()))?;
            let word = without_guard(cells.get(word_column).unwrap_or_default().trim()).into();
            Ok(Row { line: line_at(cells.position()), word, cells })
        });
        // `count` gives every word a tag, so a row without one was added, such as a total.
        let tag_column = self.column("tag").filter(|_| self.column("lines").is_some());
        let has_no_word =
            move |row: &Row| row.word.is_empty() || tag_column.is_some_and(|tag| row.cell(tag).is_empty());
        rows.filter(move |row| !row.as_ref().is_ok_and(has_no_word))
    }
}

fn is_header(heads: &[String]) -> bool {
    let is_for_words = |head: &String| WORD_HEADS.contains(&&**head);
    let is_latin = |head: &String| head.is_empty() || (head.is_ascii() && head.starts_with(char::is_alphabetic));
    let is_name = |head: &String| is_for_words(head) || is_latin(head) || OTHER_HEADS.contains(&&**head);
    heads.len() > 1 && heads.iter().any(is_for_words) && heads.iter().all(is_name)
}

/// Whether a spreadsheet would run `cell` as a formula. An apostrophe before it prevents that.
pub fn is_formula(cell: &str) -> bool {
    cell.chars().next().is_some_and(|c| matches!(crate::text::narrow(c), '=' | '+' | '-' | '@'))
}

fn without_guard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell)
}

/// A line of `count -f jsonl`.
#[derive(serde::Deserialize)]
pub struct JsonRow {
    pub word: String,
    pub lines: u64,
}

/// The rows of `text`, if it is what `count -f jsonl` writes.
pub fn json_rows(name: &str, text: &str) -> Option<Result<Vec<JsonRow>>> {
    let mut lines = crate::text::numbered_lines(text).filter(|(_, line)| !line.trim().is_empty()).peekable();
    serde_json::from_str::<JsonRow>(lines.peek()?.1).ok()?;
    let parse =
        |(number, line)| serde_json::from_str(line).map_err(|error| Error::line(name, number, error.to_string()));
    Some(lines.map(parse).collect())
}
