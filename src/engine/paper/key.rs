//! Packs a template's number and values into one key, without loss, so that every weight can be listed.
//!
//! This is part of the model format.

pub const WORD_BITS: u32 = 27;
/// The template's number lies above its values.
pub const NUMBER_SHIFT: u32 = 58;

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
    pub const fn bits(self) -> u32 {
        match self {
            Self::Word => WORD_BITS,
            Self::Char | Self::Category => 16,
            Self::Length | Self::Tag => 8,
        }
    }
}

/// A template whose key holds `N` values.
pub struct Template<const N: usize> {
    number: u8,
    fields: [Field; N],
}

impl<const N: usize> Template<N> {
    pub const fn new(number: u8, fields: [Field; N]) -> Self {
        let mut bits = 0;
        let mut field = 0;
        while field < N {
            bits += fields[field].bits();
            field += 1;
        }
        assert!(bits <= NUMBER_SHIFT, "the values do not fit a key");
        assert!(number > 0 && (number as u64) < 1 << (u64::BITS - NUMBER_SHIFT), "the number does not fit a key");
        Self { number, fields }
    }

    #[inline(always)]
    pub fn key(&self, values: [u32; N]) -> u64 {
        let mut packed = 0;
        for (field, value) in self.fields.iter().zip(values) {
            packed = packed << field.bits() | u64::from(value);
        }
        u64::from(self.number) << NUMBER_SHIFT | packed
    }
}

/// A template as listings know it.
#[cfg(feature = "cli")]
pub struct Description {
    pub number: u8,
    pub name: &'static str,
    pub fields: &'static [Field],
}

/// Each `CONSTANT = number "name" [fields];` defines a [`Template`], and adds it to `DESCRIPTIONS`.
macro_rules! templates {
    ($($constant:ident = $number:literal $name:literal [$($field:ident),*];)*) => {
        $(const $constant: Template<{ [$(Field::$field),*].len() }> = Template::new($number, [$(Field::$field),*]);)*

        #[cfg(feature = "cli")]
        pub const DESCRIPTIONS: &[super::key::Description] =
            &[$(super::key::Description { number: $number, name: $name, fields: &[$(Field::$field),*] }),*];
    };
}
pub(super) use templates;
