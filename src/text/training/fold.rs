//! Derives the folding table: width, letter case, digits and traditional script each map to one form.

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

/// The end of the compatibility ideographs. Nothing after them folds.
const LAST_FOLDED: char = '\u{2fa1f}';

/// Every character that folds, with its final form.
pub fn table() -> BTreeMap<char, char> {
    let mut steps = script_steps();
    steps.extend(PUNCTUATION);
    for c in '\0'..=LAST_FOLDED {
        if let Some(to) = unicode_step(c)
            && to != c
        {
            steps.insert(c, to);
        }
    }
    steps.keys().map(|&c| (c, settle(&steps, c))).filter(|(from, to)| from != to).collect()
}

/// Follows `steps` to their end. Variants can form a cycle (才, 纔, 才), which settles on its lowest member.
fn settle(steps: &BTreeMap<char, char>, from: char) -> char {
    let mut path = vec![from];
    let mut last = from;
    while let Some(&next) = steps.get(&last) {
        if let Some(cycle) = path.iter().position(|&c| c == next) {
            return path[cycle..].iter().copied().fold(next, char::min);
        }
        path.push(next);
        last = next;
    }
    last
}

/// The character that Unicode relates `c` to by width, digit value or letter case.
fn unicode_step(c: char) -> Option<char> {
    match c {
        // Unified ideographs and Hangul syllables have no such relation.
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
    let mut add = |from: &str, to: &str| {
        if let Some(from) = only(from.chars())
            && let Some(to) = only(to.chars())
            && from != to
        {
            steps.insert(from, to);
        }
    };
    for (variant, traditional) in RawDictionary::HKVariants.inv_iter().chain(RawDictionary::TWVariants.inv_iter()) {
        add(variant, traditional);
    }
    for (traditional, spellings) in RawDictionary::TSCharacters.var_iter() {
        // A character that is sometimes kept (瞭 in 瞭望, but 了 in 了解) must still meet its other spelling.
        if let Some(simplified) = spellings.into_iter().find(|&spelling| spelling != traditional) {
            add(traditional, simplified);
        }
    }
    steps
}

/// The one character of `chars`, if there is exactly one.
fn only(mut chars: impl Iterator<Item = char>) -> Option<char> {
    let first = chars.next()?;
    chars.next().is_none().then_some(first)
}
