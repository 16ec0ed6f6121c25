//! Reads the text of a dictionary, in any of the forms that people have.
//!
//! A line that plainly shows its form is read in that form. Any other is read as most of the file is, so one bad line
//! changes no other.

mod cells;
mod columns;
mod fields;
mod header;
mod lac;
mod layout;
mod line;
mod pinyin;
mod rime;
mod spaced;
mod table;
mod warnings;

pub use line::Word;
#[cfg(feature = "cli")]
pub use warnings::Doubt;
pub use warnings::Warnings;

use super::options::DictFormat;
use crate::error::Result;
use crate::text::numbered_lines;
use fields::KnownTags;
use lac::Lac;
use line::{Entry, Line};
use rime::Rime;
use spaced::Spaced;
use table::Table;

/// Takes an entry's words, of which only a phrase has several, and whether it forces a split.
type Add<'a> = dyn FnMut(&[Word], bool) -> Result<(), String> + 'a;

/// Calls `add` for each entry. `format` is detected if it is not given.
pub fn read(
    text: &str,
    format: Option<DictFormat>,
    model_tags: &[&str],
    mut warnings: Warnings,
    add: &mut Add,
) -> Result<()> {
    let tags = KnownTags::new(model_tags);
    let mut take = |number: u64, line: Line| -> Result<()> {
        let added = match line.entry {
            Entry::None => Ok(()),
            Entry::Word(word) => add(&[word], false),
            Entry::Split(text) => add(&[Word::untagged(text)], true),
            Entry::Phrase(items) => add(&Vec::from_iter(items.split_whitespace().map(lac::item)), false),
        };
        added.map_err(|cause| warnings.error(number, cause))?;
        match (line.doubt, line.entry) {
            (Some(doubt), _) => warnings.add(number, doubt),
            (None, Entry::Word(word)) if format.is_none() => warnings.check(number, word, &tags),
            (None, _) => {}
        }
        Ok(())
    };

    let lines = numbered_lines(text).filter(|(_, line)| !line.trim().is_empty());
    if format.is_none()
        && let Some(mut rime) = Rime::detect(lines.clone())
    {
        for (number, line) in lines {
            take(number, rime.read(number, line))?;
        }
        return warnings.finish();
    }

    let lines = Vec::from_iter(lines.filter(|(_, line)| format.is_some() || !is_comment(line.trim_start(), &tags)));
    let mut lines = lines.iter().copied();
    let mut table = Table::survey(lines.clone(), format, &tags);
    let trimmed = lines.clone().map(|(_, line)| line.trim());
    let spaced = Spaced::survey(trimmed.clone(), format, &tags);
    let lac = Lac::survey(trimmed, format, &tags);
    while let Some((number, text)) = lines.next() {
        let line = match table.read(number, text, &mut lines) {
            Some(row) => row,
            None => {
                let text = text.trim();
                let phrase = lac.read(text).filter(|_| !spaced.has_fields(text));
                phrase.unwrap_or_else(|| spaced.read(text))
            }
        };
        take(number, line)?;
    }
    warnings.finish()
}

/// `# notes` is one. `#话题#` and `# 3 w` are entries.
fn is_comment(line: &str, tags: &KnownTags) -> bool {
    let Some(after_marks) = line.strip_prefix('#').map(|rest| rest.trim_start_matches('#')) else { return false };
    after_marks.starts_with(' ') && !after_marks.split_whitespace().all(|field| tags.is_plain_field(field))
}
