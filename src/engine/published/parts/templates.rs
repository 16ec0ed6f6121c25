//! Feature templates over a window of characters or of words, written as the papers write them.
//!
//! A key is the template's number, from one, in the top byte, and its values below that. Template zero is the
//! previous label.

use super::vocabulary::{Speller, WORD_BITS};
use crate::learn::Ragged;
use crate::text::{Atom, Class};

/// The character templates of Ng and Low (2004), which all three papers start from. Sun's local classifier has all
/// but the last.
pub const PLAIN: [&str; 10] = ["c-2", "c-1", "c0", "c1", "c2", "c-2 c-1", "c-1 c0", "c0 c1", "c1 c2", "c-1 c1"];
/// A template with no values.
pub const BIAS: &str = "bias";
/// How many atoms the longest affix has.
const AFFIX: u32 = 3;
/// How many of a word's tags a feature can hold.
pub const MOST_TAGS: usize = 6;
const NUMBER_SHIFT: u32 = 56;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Symbol,
    Flag,
    Word,
    Coarse,
    Prefix(u32),
    Suffix(u32),
    /// All of a word's tags as one value.
    Tags,
    /// A feature for each of them. It is a template by itself.
    EachTag,
}

const FIELDS: [(&str, Field); 12] = [
    ("c", Field::Symbol),
    ("flag", Field::Flag),
    ("w", Field::Word),
    ("t", Field::Coarse),
    ("prefix1(w", Field::Prefix(1)),
    ("prefix2(w", Field::Prefix(2)),
    ("prefix3(w", Field::Prefix(3)),
    ("suffix1(w", Field::Suffix(1)),
    ("suffix2(w", Field::Suffix(2)),
    ("suffix3(w", Field::Suffix(3)),
    ("tags(w", Field::Tags),
    ("tag(w", Field::EachTag),
];

impl Field {
    fn bits(self) -> u32 {
        match self {
            Self::Symbol | Self::Coarse => 16,
            Self::Flag | Self::EachTag => 8,
            Self::Word => WORD_BITS,
            Self::Prefix(len) | Self::Suffix(len) => 16 * len,
            Self::Tags => 8 * MOST_TAGS as u32,
        }
    }

    fn spell(self, value: u64, speller: &Speller) -> String {
        let parts = |bits: u32| {
            let all = (0..self.bits() / bits).map(move |place| value >> (bits * place) & ((1 << bits) - 1));
            all.filter(|&part| part != 0)
        };
        match self {
            Self::Tags if value == 0 => "<none>".into(),
            _ if value == 0 => speller.symbol(0),
            Self::Symbol => speller.symbol(value),
            Self::Flag => Class::NAMES.get(value as usize).copied().unwrap_or("?").into(),
            Self::Word => speller.word(value),
            Self::Coarse => {
                format!(
                    "{}-{}",
                    ["B", "S", "M", "E"][value as usize % 4],
                    speller.names.tag((value as usize / 4).wrapping_sub(1))
                )
            }
            Self::Prefix(_) => parts(16).map(|symbol| speller.symbol(symbol)).collect(),
            Self::Suffix(_) => parts(16).rev().map(|symbol| speller.symbol(symbol)).collect(),
            Self::Tags | Self::EachTag => {
                Vec::from_iter(parts(8).map(|tag| speller.names.tag(tag as usize - 1))).join(",")
            }
        }
    }
}

/// What templates read. Beyond either end of a piece every value is zero.
pub trait Position {
    fn value(&self, field: Field) -> u64;
}

impl Position for Atom {
    #[inline(always)]
    fn value(&self, field: Field) -> u64 {
        if field == Field::Flag { self.class.0.into() } else { self.symbol.0.into() }
    }
}

/// A word or a sub-word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Token {
    pub word: u32,
    /// An earlier stage's guess: four times one more than its tag, plus two inside a word, plus one at a word's end.
    pub coarse: u16,
    /// One more than each tag that the word may have, a byte each.
    pub tags: u64,
    /// The outermost symbol of each is in the lowest bits. A short word is its own affix.
    prefix: u64,
    suffix: u64,
}

impl Token {
    pub fn new(word: u32, atoms: &[Atom]) -> Self {
        let (len, push) =
            (atoms.len().min(AFFIX as usize), |affix, atom: &Atom| affix << 16 | u64::from(atom.symbol.0));
        let (prefix, suffix) =
            (atoms[..len].iter().rev().fold(0, push), atoms[atoms.len() - len..].iter().fold(0, push));
        Self { word, prefix, suffix, ..Self::default() }
    }
}

impl Position for Token {
    #[inline(always)]
    fn value(&self, field: Field) -> u64 {
        match field {
            Field::Coarse => self.coarse.into(),
            Field::Prefix(len) => self.prefix & ((1 << (16 * len)) - 1),
            Field::Suffix(len) => self.suffix & ((1 << (16 * len)) - 1),
            Field::Tags | Field::EachTag => self.tags,
            Field::Symbol | Field::Flag | Field::Word => self.word.into(),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Part {
    pub field: Field,
    pub offset: isize,
    bits: u32,
}

struct Template {
    name: &'static str,
    number: u64,
    parts: Vec<Part>,
}

pub struct Templates(Vec<Template>);

impl Templates {
    /// Their order numbers them, so it is part of the model format.
    pub fn new(groups: &[&[&'static str]]) -> Self {
        let part = |text: &str| {
            let parse = |&(name, field): &(&str, Field)| {
                Some(Part {
                    field,
                    offset: text.strip_prefix(name)?.trim_end_matches(')').parse().ok()?,
                    bits: field.bits(),
                })
            };
            FIELDS.iter().find_map(parse).expect("the templates are well formed")
        };
        let parts = |name: &str| name.split(' ').filter(|&text| text != BIAS).map(part).collect();
        Self((1..).zip(groups.concat()).map(|(number, name)| Template { name, number, parts: parts(name) }).collect())
    }

    /// Drops the templates with a part that is not `wanted`. The others keep their numbers.
    pub fn only(mut self, wanted: impl Fn(&Part) -> bool) -> Self {
        self.0.retain(|template| template.parts.iter().all(&wanted));
        self
    }

    /// Replaces `keys` with a list for each of `positions`.
    pub fn extract(&self, positions: &[impl Position], keys: &mut Ragged<u64>) {
        keys.clear();
        for at in 0..positions.len() {
            let value =
                |part: &Part| positions.get(at.wrapping_add_signed(part.offset)).map_or(0, |one| one.value(part.field));
            for Template { number, parts, .. } in &self.0 {
                let values = parts.iter().fold(0, |values, part| values << part.bits | value(part));
                if let [Part { field: Field::EachTag, .. }] = parts[..] {
                    let tags = values.to_le_bytes().into_iter().filter(|&tag| tag != 0);
                    keys.items.extend(tags.map(|tag| number << NUMBER_SHIFT | u64::from(tag)));
                } else {
                    keys.items.push(number << NUMBER_SHIFT | values);
                }
            }
            keys.close();
        }
    }

    /// The name and the values of the feature `key`, unless it is the previous label.
    pub fn describe(&self, mut key: u64, speller: &Speller) -> Option<(&'static str, String)> {
        let template = self.0.iter().find(|template| template.number == key >> NUMBER_SHIFT)?;
        let mut values = Vec::new();
        for part in template.parts.iter().rev() {
            values.insert(0, part.field.spell(key & ((1 << part.bits) - 1), speller));
            key >>= part.bits;
        }
        Some((template.name, values.join(" ")))
    }
}
