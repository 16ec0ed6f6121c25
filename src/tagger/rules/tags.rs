//! The tags that a model's corpus gives to marks, numbers and dates.

use std::collections::BTreeMap;

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

use crate::model::{KnownWord, KnownWords, Model, TagId};
use crate::text::{Solitary, TagHint};

/// Folded words that show how a corpus tags numbers and dates.
const NUMBERS: [&str; 4] = ["0", "00", "000", "0000"];
const DATES: [&str; 5] = ["0000年", "0月", "00月", "0日", "00日"];
const BARE_YEAR: &str = "0000";
/// A mark has a second tag, as a straight quote may, if the corpus gives it that this often and in this share of all.
const LEAST_SECOND_COUNT: u64 = 10;
const LEAST_SECOND_SHARE: u64 = 4;

/// What a character with the class of punctuation is. That class takes in all but letters, digits and Han.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Mark,
    /// A dash or a dot. A run of one is a longer dash or an ellipsis, and so one word.
    Extensible,
    /// Such as `℃`.
    Unit,
    /// Such as `①`.
    Numeral,
    /// A Roman numeral, or a character whose meaning is not known. The model decides.
    NoMark,
}

impl Kind {
    /// `c` is folded.
    pub fn of(c: char) -> Self {
        use GeneralCategory::*;
        const SQUARED_UNITS: std::ops::RangeInclusive<char> = '\u{3371}'..='\u{33df}';
        if matches!(c, '°' | '℃' | '℉') || SQUARED_UNITS.contains(&c) {
            return Self::Unit;
        }
        match c {
            '-' | '.' | '…' => return Self::Extensible,
            '!'..='~' | '·' => return Self::Mark,
            _ => {}
        }
        match c.general_category() {
            DashPunctuation => Self::Extensible,
            OtherNumber => Self::Numeral,
            LetterNumber | PrivateUse | Unassigned => Self::NoMark,
            _ => Self::Mark,
        }
    }
}

/// How often some words had each tag.
#[derive(Default)]
struct Counts(BTreeMap<TagId, u64>);

impl Counts {
    fn of<'a>(words: impl IntoIterator<Item = KnownWord<'a>>, model: &Model) -> Self {
        let mut counts = Self::default();
        for (tag, count) in words.into_iter().flat_map(KnownWord::counts).flatten() {
            if tag.index() < model.metadata.tags.len() {
                let sum = counts.0.entry(tag).or_default();
                *sum = sum.saturating_add(count);
            }
        }
        counts
    }

    fn total(&self) -> u64 {
        self.0.values().fold(0, |sum, &count| sum.saturating_add(count))
    }

    fn commonest(&self) -> Option<u8> {
        self.0.iter().max_by_key(|&(_, count)| count).map(|(tag, _)| tag.0)
    }

    fn has_second_tag(&self) -> bool {
        let least = LEAST_SECOND_COUNT.max(self.total() / LEAST_SECOND_SHARE);
        self.0.values().filter(|&&count| count >= least).count() > 1
    }
}

fn fixed(tag: Option<u8>) -> TagHint {
    tag.map_or(TagHint::Any, TagHint::Fixed)
}

pub struct CorpusTags {
    letters: TagHint,
    pub punctuation: TagHint,
    number: TagHint,
    time: TagHint,
    unit: TagHint,
    /// For each folded mark that the corpus has as a word.
    pub marks: BTreeMap<char, TagHint>,
}

impl CorpusTags {
    pub fn new(model: &Model, known: &KnownWords, with_marks: &[KnownWord]) -> Self {
        let count = |words: &[&str]| Counts::of(words.iter().filter_map(|word| known.get(word)), model);
        let usual = model.metadata.usual_tags;
        let number = count(&NUMBERS).commonest();
        // A corpus that cuts 1998年 in two has no tag for dates.
        let dates = count(&DATES);
        let time = dates.commonest().filter(|_| dates.total() >= count(&[BARE_YEAR]).total());

        let mut marks = BTreeMap::new();
        let mut units = Vec::new();
        for &word in with_marks {
            let Ok(c) = word.folded.parse() else { continue };
            let counts = Counts::of([word], model);
            marks.insert(c, fixed(counts.commonest().filter(|_| !counts.has_second_tag())));
            if Kind::of(c) == Kind::Unit {
                units.push(word);
            }
        }
        Self {
            letters: fixed(usual.letters),
            punctuation: fixed(usual.punctuation),
            number: fixed(number),
            time: fixed(time.or(number)),
            unit: fixed(Counts::of(units, model).commonest().or(usual.punctuation)),
            marks,
        }
    }

    pub fn of_solitary(&self, kind: Solitary) -> TagHint {
        match kind {
            Solitary::Link => self.letters,
            Solitary::Emoji => self.punctuation,
            Solitary::Time => self.time,
            Solitary::Number => self.number,
        }
    }

    /// The tag of a `folded` mark of this `kind`, as a word of its own.
    pub fn of_mark(&self, folded: char, kind: Kind) -> TagHint {
        self.marks.get(&folded).copied().unwrap_or(match kind {
            Kind::Mark | Kind::Extensible => self.punctuation,
            Kind::Unit => self.unit,
            Kind::Numeral => self.number,
            Kind::NoMark => TagHint::Any,
        })
    }
}
