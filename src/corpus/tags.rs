//! What tags mean: the universal ones, and tables that describe a corpus's own.

use std::path::Path;

use crate::error::{Error, Result};
use crate::io::{Encoding, read_text};
use crate::model::TagInfo;
use crate::text::{excerpt, numbered_lines};

const UPOS: [(&str, &str); 17] = [
    ("ADJ", "adjective"),
    ("ADP", "preposition or postposition"),
    ("ADV", "adverb"),
    ("AUX", "auxiliary"),
    ("CCONJ", "coordinating conjunction"),
    ("DET", "determiner"),
    ("INTJ", "interjection"),
    ("NOUN", "noun"),
    ("NUM", "numeral"),
    ("PART", "particle or affix"),
    ("PRON", "pronoun"),
    ("PROPN", "proper noun"),
    ("PUNCT", "punctuation"),
    ("SCONJ", "subordinating conjunction"),
    ("SYM", "symbol"),
    ("VERB", "verb"),
    ("X", "other, such as a foreign word"),
];

pub fn is_upos(tag: &str) -> bool {
    upos_info(tag).is_some()
}

/// Release 2 of Universal Dependencies renamed one tag.
pub fn modern_upos(tag: &str) -> &str {
    if tag == "CONJ" { "CCONJ" } else { tag }
}

/// The description of a universal tag.
pub fn upos_info(tag: &str) -> Option<TagInfo> {
    let &(name, meaning) = UPOS.iter().find(|&&(name, _)| name == tag)?;
    Some(TagInfo { name: name.into(), upos: Some(name.into()), meaning: Some(meaning.into()) })
}

/// Reads lines of a tag, its universal tag (or `_`) and optionally its meaning, separated by whitespace.
pub fn read_tag_table(path: &Path, encoding: Option<Encoding>) -> Result<Vec<TagInfo>> {
    let input = read_text(path, encoding)?;
    let mut table = Vec::new();
    for (line, row) in numbered_lines(&input.text) {
        let mut fields = row.split_whitespace();
        let Some(name) = fields.next() else { continue };
        let upos = fields.next().unwrap_or_default().to_uppercase();
        if upos != "_" && !is_upos(&upos) {
            let cause = format!("{} is not a universal tag; expected TAG, UPOS or _, and a meaning", excerpt(&upos));
            return Err(Error::line(&input.name, line, cause));
        }
        let meaning = Vec::from_iter(fields).join(" ");
        table.push(TagInfo {
            name: name.into(),
            upos: (upos != "_").then_some(upos),
            meaning: (!meaning.is_empty()).then_some(meaning),
        });
    }
    Ok(table)
}
