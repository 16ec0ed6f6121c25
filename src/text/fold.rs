//! Derives the folding table: width, letter case, digits and traditional script each map to one form.
//!
//! Only training runs this. The result is stored in the model, so newer Unicode or OpenCC data never changes what an
//! existing model does.

use std::collections::BTreeMap;

use hanconv::RawDictionary;
use unicode_normalization::UnicodeNormalization;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

/// Marks that one script or width writes differently, and that Unicode does not relate.
const PUNCTUATION: [(char, char); 10] = [
    ('。', '.'),
    ('「', '“'),
    ('」', '”'),
    ('『', '‘'),
    ('』', '’'),
    ('・', '·'),
    ('‧', '·'),
    ('─', '—'),
    ('―', '—'),
    ('⋯', '…'),
];

/// Every character that folds, with its final form.
pub fn table() -> BTreeMap<char, char> {
    let mut steps = script_steps();
    steps.extend(PUNCTUATION);
    steps.extend(('\0'..='\u{2fa1f}').filter_map(|c| Some((c, unicode_step(c).filter(|&to| to != c)?))));
    steps.keys().map(|&c| (c, settle(&steps, c))).filter(|(from, to)| from != to).collect()
}

/// Follows `steps` to their end. Variants can form a cycle (才, 纔, 才), which settles on its lowest member.
fn settle(steps: &BTreeMap<char, char>, from: char) -> char {
    let mut path = vec![from];
    while let Some(&next) = steps.get(&path[path.len() - 1]) {
        if let Some(cycle) = path.iter().position(|&c| c == next) {
            return path[cycle..].iter().copied().fold(next, char::min);
        }
        path.push(next);
    }
    path[path.len() - 1]
}

fn unicode_step(c: char) -> Option<char> {
    match c {
        '\u{3400}'..='\u{9fff}' | '\u{ac00}'..='\u{d7ff}' | '\u{20000}'..='\u{2f7ff}' => None,
        // Radicals and compatibility ideographs (common in text from PDFs); vertical, small, wide and narrow forms.
        '\u{2f00}'..='\u{2fdf}'
        | '\u{f900}'..='\u{faff}'
        | '\u{fe10}'..='\u{fe19}'
        | '\u{fe30}'..='\u{fe6f}'
        | '\u{ff00}'..='\u{ffef}'
        | '\u{2f800}'.. => only(c.nfkc()),
        _ if c.general_category() == GeneralCategory::DecimalNumber => Some('0'),
        _ => only(c.to_lowercase()),
    }
}

/// OpenCC's traditional-to-simplified table, reached from its Taiwan and Hong Kong variants too.
fn script_steps() -> BTreeMap<char, char> {
    let mut steps = BTreeMap::new();
    let variants = RawDictionary::HKVariants.inv_iter().chain(RawDictionary::TWVariants.inv_iter());
    // A character that is sometimes kept (瞭 in 瞭望, but 了 in 了解) must still meet its other spelling.
    let simplified = RawDictionary::TSCharacters
        .var_iter()
        .filter_map(|(from, spellings)| Some((from, spellings.into_iter().find(|&to| to != from)?)));
    for (from, to) in variants.chain(simplified).filter(|(from, to)| from != to) {
        steps.extend(only(from.chars()).zip(only(to.chars())));
    }
    steps
}

fn only(mut chars: impl Iterator<Item = char>) -> Option<char> {
    chars.next().filter(|_| chars.next().is_none())
}
