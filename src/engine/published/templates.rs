//! Feature templates over a window of characters or of words, written as the papers write them. That text alone
//! defines a feature, for training, tagging and listing.
//!
//! A key is the template's number, from one, in the top byte, and its values below that. Template zero is the
//! previous label.

use super::fields::{Field, Position, TagSet};
use crate::learn::Ragged;

/// The character templates of Ng and Low (2004), which all three papers start from. Sun's local classifier has all
/// but the last.
pub const PLAIN: [&str; 10] = ["c-2", "c-1", "c0", "c1", "c2", "c-2 c-1", "c-1 c0", "c0 c1", "c1 c2", "c-1 c1"];
/// A template with no values.
pub const BIAS: &str = "bias";
const NUMBER_SHIFT: u32 = 56;

/// One value of a template, such as `c-1`: a field of the position at some offset.
#[derive(Clone, Copy)]
pub struct Term {
    pub field: Field,
    pub offset: isize,
    pub bits: u32,
}

impl Term {
    fn parse(text: &str) -> Self {
        for (spelling, field) in Field::SPELLINGS {
            if let Some(rest) = text.strip_prefix(spelling)
                && let Ok(offset) = rest.trim_end_matches(')').parse()
            {
                return Self { field, offset, bits: field.bits() };
            }
        }
        panic!("{text:?} in a template is no field with an offset")
    }
}

pub struct Template {
    #[cfg(feature = "cli")]
    pub name: &'static str,
    number: u64,
    pub terms: Vec<Term>,
}

impl Template {
    #[inline]
    fn key(&self, values: u64) -> u64 {
        self.number << NUMBER_SHIFT | values
    }
}

pub struct Templates(Vec<Template>);

impl Templates {
    /// Their order numbers them, so it is part of the model format.
    pub fn new(groups: &[&[&'static str]]) -> Self {
        let parse = |(number, name): (u64, &'static str)| Template {
            #[cfg(feature = "cli")]
            name,
            number,
            terms: name.split(' ').filter(|&text| text != BIAS).map(Term::parse).collect(),
        };
        Self((1..).zip(groups.concat()).map(parse).collect())
    }

    /// Drops the templates with a term that is not `wanted`. The others keep their numbers.
    #[cfg(feature = "cli")]
    pub fn only(mut self, wanted: &dyn Fn(&Term) -> bool) -> Self {
        self.0.retain(|template| template.terms.iter().all(wanted));
        self
    }

    /// The template of the feature `key`, unless that is a previous label.
    #[cfg(feature = "cli")]
    pub fn of_key(&self, key: u64) -> Option<&Template> {
        self.0.iter().find(|template| template.number == key >> NUMBER_SHIFT)
    }

    /// Replaces `keys` with a list for each of `positions`.
    pub fn extract(&self, positions: &[impl Position], keys: &mut Ragged<u64>) {
        keys.clear();
        for at in 0..positions.len() {
            let value = |term: &Term| {
                positions.get(at.wrapping_add_signed(term.offset)).map_or(0, |position| position.value(term.field))
            };
            for template in &self.0 {
                let values = template.terms.iter().fold(0, |values, term| values << term.bits | value(term));
                if let [Term { field: Field::EachTag, .. }] = template.terms[..] {
                    keys.items.extend(TagSet(values).bytes().map(|tag| template.key(tag.into())));
                } else {
                    keys.items.push(template.key(values));
                }
            }
            keys.close();
        }
    }
}
