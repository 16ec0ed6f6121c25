//! Reads a list of stop words, in any of the forms that people have.

use super::table::{Table, json_rows};
use crate::error::{Error, Result};
use crate::text::numbered_lines;

const SEPARATORS: [char; 6] = [',', '，', '、', ';', '；', '|'];

/// The words of `text`. `name` is for messages.
pub fn read(name: &str, text: &str) -> Result<Vec<String>> {
    let text = text.trim_start_matches('\u{feff}');
    if let Ok(words) = serde_json::from_str(text) {
        return Ok(words);
    }
    if let Some(rows) = json_rows(name, text) {
        return Ok(rows?.into_iter().map(|row| row.word).collect());
    }
    if serde_json::from_str::<serde_json::Value>(text).is_ok_and(|value| value.is_object() || value.is_array()) {
        return Err(Error::line(name, 1, "this JSON is not a list of strings; give one, or a word on each line"));
    }
    if let Some(table) = Table::detect(text) {
        return table.rows(name).map(|row| Ok(row?.word)).collect();
    }
    Ok(numbered_lines(text).flat_map(|(_, line)| words_of(line.trim())).map(String::from).collect())
}

/// A line is one word, several, or a word and its frequency. Marks are stop words too, so a line of them is not split.
fn words_of(line: &str) -> Vec<&str> {
    if !line.contains(char::is_alphanumeric) {
        return line.split_whitespace().collect();
    }
    if line.starts_with('#') || line.starts_with("//") {
        return Vec::new();
    }
    let fields = line.split(|c: char| c.is_whitespace() || SEPARATORS.contains(&c)).filter(|field| !field.is_empty());
    let mut words = Vec::from_iter(fields.map(unquoted));
    if let [_, frequency] = words[..]
        && frequency.parse::<f64>().is_ok()
    {
        words.pop();
    }
    words
}

fn unquoted(field: &str) -> &str {
    let between = |quote: char| field.strip_prefix(quote)?.strip_suffix(quote);
    between('"').or_else(|| between('\'')).filter(|word| !word.is_empty()).unwrap_or(field)
}
