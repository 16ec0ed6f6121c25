//! Packs a template's number and values into one key, without loss, so that every weight can be listed.

/// What a template's value is, which fixes its width in the key.
#[derive(Clone, Copy)]
pub enum Field {
    Word,
    Char,
    Category,
    Length,
    Tag,
}

impl Field {
    const fn bits(self) -> u32 {
        match self {
            Self::Word => WORD_BITS,
            Self::Char | Self::Category => 16,
            Self::Length | Self::Tag => 8,
        }
    }
}

pub const WORD_BITS: u32 = 27;
const NUMBER_SHIFT: u32 = 58;

use Field::{Category, Char, Length, Tag, Word};

/// Each template's name and the values in its key. Its tag, or of several the latest, is the lane instead.
/// Hypotheses differ mostly in their tags, so they then look up the same few keys.
pub const TEMPLATES: [(&str, &[Field]); 31] = [
    ("01 w-1", &[Word]),
    ("02 w-1 w-2", &[Word, Word]),
    ("03 w-1, len(w-1)=1", &[Word]),
    ("04 start(w-1) len(w-1)", &[Char, Length]),
    ("05 end(w-1) len(w-1)", &[Char, Length]),
    ("06 end(w-1) c0", &[Char, Char]),
    ("07 c-1 c0", &[Char, Char]),
    ("08 start(w-1) end(w-1)", &[Char, Char]),
    ("09 w-1 c0", &[Word, Char]),
    ("10 end(w-2) w-1", &[Char, Word]),
    ("11 start(w-1) c0", &[Char, Char]),
    ("12 end(w-2) end(w-1)", &[Char, Char]),
    ("13 w-2 len(w-1)", &[Word, Length]),
    ("14 len(w-2) w-1", &[Length, Word]),
    ("15 w-1 t-1", &[Word]),
    ("16 t-1 t0", &[Tag]),
    ("17 t-2 t-1 t0", &[Tag, Tag]),
    ("18 w-1 t0", &[Word]),
    ("19 t-2 w-1", &[Word]),
    ("20 w-1 t-1 end(w-2)", &[Word, Char]),
    ("21 w-1 t-1 c0", &[Word, Char]),
    ("22 c-2 c-1 c0 t-1, len(w-1)=1", &[Char, Char, Char]),
    ("23 start(w0) t0", &[Char]),
    ("24 t-1 start(w-1)", &[Char]),
    ("25 c0 t0", &[Char]),
    ("26 c0 t0 start(w0)", &[Char, Char]),
    ("27 c t-1 end(w-1)", &[Char, Char]),
    ("28 c0 cat(start(w0)) t0", &[Char, Category]),
    ("29 c t-1 cat(end(w-1))", &[Char, Category]),
    ("30 c0 c-1 t-1 t0", &[Char, Char, Tag]),
    ("31 c0 t0 c-1", &[Char, Char]),
];

/// The key of template `number`, counting from 1 as the paper does.
#[inline(always)]
pub fn key<const N: usize>(number: usize, values: [u32; N]) -> u64 {
    let fields = TEMPLATES[number - 1].1;
    debug_assert_eq!(fields.len(), N);
    let packed = fields.iter().zip(values).fold(0, |packed, (field, value)| packed << field.bits() | u64::from(value));
    (number as u64) << NUMBER_SHIFT | packed
}

/// The template's name and the values in `key`.
pub fn unpack(mut key: u64) -> (&'static str, Vec<(Field, usize)>) {
    let (name, fields) = TEMPLATES.get(((key >> NUMBER_SHIFT) as usize).wrapping_sub(1)).copied().unwrap_or(("?", &[]));
    let mut values = Vec::new();
    for &field in fields.iter().rev() {
        values.insert(0, (field, (key & ((1 << field.bits()) - 1)) as usize));
        key >>= field.bits();
    }
    (name, values)
}

/// `key` with the tag `old` replaced by `new`, wherever it holds it.
pub fn retag(mut key: u64, old: u8, new: u8) -> u64 {
    let mut shift = 0;
    for (field, value) in unpack(key).1.into_iter().rev() {
        if matches!(field, Tag) && value == usize::from(old) {
            key ^= u64::from(old ^ new) << shift;
        }
        shift += field.bits();
    }
    key
}
