//! Reads the `dict.yaml` of the Rime input method: a YAML header that ends in `...`, then rows with tabs between a
//! text, its code and its weight.

use super::line::Line;
use super::warnings::Doubt;
use crate::text::excerpt;

const HEADER_START: &str = "---";
const HEADER_END: &str = "...";
/// After this line, `#` is text.
const END_OF_COMMENTS: &str = "# no comment";

pub struct Rime {
    last_header_line: u64,
    text_column: usize,
    has_comments: bool,
}

impl Rime {
    /// `lines` are not blank.
    pub fn detect<'a>(lines: impl Iterator<Item = (u64, &'a str)> + Clone) -> Option<Self> {
        let lines = lines.map(|(number, line)| (number, without_comment(line))).filter(|(_, line)| !line.is_empty());
        let (_, first) = lines.clone().next()?;
        if first != HEADER_START && !first.starts_with("name:") {
            return None;
        }
        let (last_header_line, _) = lines.clone().find(|&(_, line)| line == HEADER_END)?;
        let header = lines.take_while(|&(number, _)| number < last_header_line).map(|(_, line)| line);
        if !header.clone().any(|line| line.starts_with("name:")) {
            return None;
        }
        let text_column = column_names(header).position(|name| name == "text").unwrap_or(0);
        Some(Self { last_header_line, text_column, has_comments: true })
    }

    pub fn read<'a>(&mut self, number: u64, line: &'a str) -> Line<'a> {
        if number <= self.last_header_line {
            if line.starts_with("import_tables:") {
                return Line::NOTHING
                    .doubted(Doubt::new("the tables that this file imports are not read; name each one"));
            }
            return Line::NOTHING;
        }
        if self.has_comments && line.starts_with('#') {
            self.has_comments = line.trim_end() != END_OF_COMMENTS;
            return Line::NOTHING;
        }
        let text = line.split('\t').nth(self.text_column).unwrap_or_default().trim();
        let has_lost_its_tabs = !line.contains('\t') && text.split_once(' ').is_some_and(|(word, _)| !word.is_ascii());
        if text.is_empty() || has_lost_its_tabs {
            let message = format!("{} is skipped; Rime's columns have tabs between them", excerpt(line));
            return Line::NOTHING.doubted(Doubt::new(message));
        }
        Line::untagged(text)
    }
}

fn without_comment(line: &str) -> &str {
    line.split('#').next().unwrap_or_default().trim()
}

/// The list under `columns:`, in either of YAML's styles.
fn column_names<'a>(header: impl Iterator<Item = &'a str>) -> impl Iterator<Item = &'a str> {
    let mut lines = header.skip_while(|line| !line.starts_with("columns:"));
    let on_one_line = lines.next().and_then(|line| line.strip_prefix("columns:")).unwrap_or_default();
    let items = on_one_line.split(',').chain(lines.map_while(|line| line.strip_prefix('-')));
    items.map(|item| item.trim_matches(|c: char| !c.is_alphabetic())).filter(|name| !name.is_empty())
}
