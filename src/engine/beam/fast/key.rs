//! How a `fast` feature is named: a family of keys, a key, a slot for each template that shares those keys, and for
//! some templates a second value.
//!
//! Keys are small and dense, so a model finds a feature by indexing. All of this is part of the model format.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// A symbol.
    Char,
    /// A word, or what is known of it.
    Unit,
    /// Keys that have one template each, in ranges that do not overlap.
    Context,
}

/// The most slots of a symbol or a unit.
pub const SLOTS: usize = 8;
/// How many levels a gap's score is rounded to. The last is a certain cut.
pub const LEVELS: u16 = 11;
/// Where each slot's keys start in `Context`, and where the last end.
pub const CONTEXT_STARTS: [u16; 5] = [0, 256, 256 + LEVELS * LEVELS, 512, 512 + (1 << 15)];

/// What the second value of a template is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Second {
    Nothing,
    Symbol,
    Tag,
    /// A word's length up to three, and whether it is known.
    Kind,
}

impl Family {
    pub const ALL: [Self; 3] = [Self::Char, Self::Unit, Self::Context];

    /// The family's templates, by slot. After the colon comes the tag that the feature is conjoined with.
    ///
    /// `w0` and `w1` are the word that starts here and the next one, as the gap classifier would cut them.
    /// Where it goes with t0, `w-1` is the stretch before them.
    pub const fn templates(self) -> &'static [(&'static str, Second)] {
        match self {
            Self::Char => &[
                ("c-1 c0: t0", Second::Symbol),
                ("end(w0) start(w1): t0", Second::Symbol),
                ("c0 c1: t0", Second::Symbol),
                ("start(w0) kind(w0): t0", Second::Kind),
                ("end(w0) kind(w0): t0", Second::Kind),
                ("end(w-1) kind(w-1): t-1", Second::Kind),
                ("c0, appended: t0", Second::Nothing),
            ],
            Self::Unit => &[
                ("w1: t0", Second::Nothing),
                ("w0: t0", Second::Nothing),
                ("w0 usual(w1): t0", Second::Tag),
                ("w0 usual(w-1): t0", Second::Tag),
                ("w-1: t0", Second::Nothing),
                ("w-1: t-1", Second::Nothing),
                ("rival of w0: t0", Second::Nothing),
                ("partial word, appended: t0", Second::Nothing),
            ],
            Self::Context => &[
                ("t-1: t0", Second::Nothing),
                ("gap scores: t0", Second::Nothing),
                ("gap score, appended: t0", Second::Nothing),
                ("classes around w0: t0", Second::Nothing),
            ],
        }
    }

    #[inline(always)]
    pub fn feature(self, slot: usize, key: u16) -> Feature {
        self.pair(slot, key, 0_u16)
    }

    #[inline(always)]
    pub fn pair(self, slot: usize, key: u16, second: impl Into<u16>) -> Feature {
        Feature { family: self, slot, key, second: second.into() }
    }
}

#[derive(Clone, Copy)]
pub struct Feature {
    pub family: Family,
    pub slot: usize,
    pub key: u16,
    pub second: u16,
}

impl Feature {
    pub fn unpack(key: u64) -> Self {
        Family::ALL[(key >> 40) as usize].pair(usize::from((key >> 32) as u8), (key >> 16) as u16, key as u16)
    }

    #[inline(always)]
    pub fn second_is(self) -> Second {
        self.family.templates()[self.slot].1
    }

    /// Its place among all the keys of `Context`.
    #[inline(always)]
    pub fn context(self) -> u16 {
        CONTEXT_STARTS[self.slot].wrapping_add(self.key)
    }

    /// Whether it also learns a weight that holds for every tag. The sparsest do not, so that many can share a row.
    #[inline(always)]
    pub fn has_tag_free_weight(self) -> bool {
        matches!(self.second_is(), Second::Nothing | Second::Kind)
    }
}

impl From<Feature> for u64 {
    #[inline(always)]
    fn from(Feature { family, slot, key, second }: Feature) -> Self {
        (family as u64) << 40 | (slot as u64) << 32 | u64::from(key) << 16 | u64::from(second)
    }
}
