//! Reads a list of stop words, in any of the forms that people have.

use super::table::{Table, WORD_HEADS, json_rows};
use crate::error::{Error, Result};
use crate::text::numbered_lines;

const SEPARATORS: [char; 6] = [',', '，', '、', ';', '；', '|'];

/// The words of `text`. `name` is for messages.
pub fn read(name: &str, text: &str) -> Result<Vec<String>> {
    let words = parse(name, text.trim_start_matches('\u{feff}'))?;
    if words.is_empty() {
        log::warn!("{name}: the file has no stop words");
    }
    Ok(words)
}

fn parse(name: &str, text: &str) -> Result<Vec<String>> {
    if let Ok(words) = serde_json::from_str(text) {
        return Ok(words);
    }
    if let Some(rows) = json_rows(name, text) {
        return Ok(rows?.into_iter().map(|row| row.word).collect());
    }
    if serde_json::from_str::<serde_json::Value>(text).is_ok_and(|value| value.is_object() || value.is_array()) {
        return Err(Error::line(name, 1, "this JSON is not a list of strings; give one, or a word on each line"));
    }
    if let Some(words) = quoted_list(text) {
        return Ok(words);
    }
    if let Some(table) = Table::detect(text) {
        return table.rows(name).map(|row| Ok(row?.word)).collect();
    }
    let lines = || numbered_lines(text).map(|(_, line)| line.trim()).filter(|line| !line.is_empty());
    // Among single words, "of course" is a phrase, and no reason to leave out "course".
    let has_one_a_line = 2 * lines().filter(|line| words_of(line).len() == 1).count() > lines().count();
    let is_phrase = |line: &str| has_one_a_line && line.chars().all(|c| c.is_ascii_alphabetic() || " '".contains(c));
    let lines = lines().map(|line| if is_phrase(line) && line.contains(' ') { vec![line] } else { words_of(line) });
    let mut lines = lines.filter(|words| !words.is_empty()).peekable();
    lines.next_if(|words| matches!(words[..], [header] if WORD_HEADS.contains(&&*header.to_lowercase())));
    Ok(lines.flatten().map(String::from).collect())
}

/// The strings of a list or a set as Python prints it, if `text` is one.
fn quoted_list(text: &str) -> Option<Vec<String>> {
    let mut rest = text.trim().strip_prefix(['[', '{', '('])?.strip_suffix([']', '}', ')'])?.trim_start();
    let mut words = Vec::new();
    while let Some(quote) = rest.chars().next() {
        let (word, later) = rest.strip_prefix(['\'', '"'])?.split_once(quote)?;
        words.push(word.into());
        rest = later.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
    }
    Some(words).filter(|words| !words.is_empty())
}

/// A line is one word, several, or a word and its frequency. Marks are stop words too, so a line of them is not split.
fn words_of(line: &str) -> Vec<&str> {
    if !line.contains(char::is_alphanumeric) {
        return line.split_whitespace().collect();
    }
    if line.starts_with('#') || line.starts_with("//") {
        return Vec::new();
    }
    let line = [" # ", "\t#"].iter().fold(line, |line, comment| line.split(comment).next().unwrap_or(line));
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
