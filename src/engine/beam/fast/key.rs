//! How a feature of the search is named: a family of keys, a key, and a slot for each template that shares those keys.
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

/// How many places a key of each family has.
pub const WIDTHS: [usize; 3] = [16, 8, 1];
/// How many levels a gap's score is rounded to. The last is a certain cut.
pub const LEVELS: u16 = 11;
/// Where each slot's keys start in `Context`, and where the last end.
pub const CONTEXT_STARTS: [u16; 5] = [0, 256, 256 + LEVELS * LEVELS, 512, 512 + (1 << 14)];
/// A word's length up to three, and whether it is known. A template with one has a slot for each.
pub const KINDS: [&str; 5] = ["<1>", "<2 unknown>", "<2 known>", "<3+ unknown>", "<3+ known>"];

impl Family {
    pub const ALL: [Self; 3] = [Self::Char, Self::Unit, Self::Context];

    #[inline(always)]
    pub fn feature(self, slot: usize, key: u16) -> Feature {
        Feature { family: self, slot, key }
    }

    /// The feature at this place of the family's table.
    pub fn at(self, place: usize) -> Feature {
        let width = WIDTHS[self as usize];
        if self != Self::Context {
            return self.feature(place % width, (place / width) as u16);
        }
        let slot = CONTEXT_STARTS[1..4].partition_point(|&start| usize::from(start) <= place);
        self.feature(slot, place as u16 - CONTEXT_STARTS[slot])
    }
}

#[derive(Clone, Copy)]
pub struct Feature {
    pub family: Family,
    pub slot: usize,
    pub key: u16,
}

impl Feature {
    /// A symbol with a word's kind, for one of the three templates that have both.
    #[inline(always)]
    pub fn with_kind(template: usize, symbol: u16, kind: usize) -> Self {
        Family::Char.feature(template * KINDS.len() + kind, symbol)
    }

    /// The symbol that is appended.
    #[inline(always)]
    pub fn appended(symbol: u16) -> Self {
        Self::with_kind(3, symbol, 0)
    }

    pub fn unpack(key: u64) -> Self {
        Family::ALL[(key >> 24) as usize].feature(usize::from((key >> 16) as u8), key as u16)
    }

    /// Where its family's table has it.
    #[inline(always)]
    pub fn place(self) -> usize {
        match (self.family, WIDTHS[self.family as usize]) {
            (Family::Context, _) => CONTEXT_STARTS[self.slot].wrapping_add(self.key).into(),
            (_, width) => usize::from(self.key) * width + self.slot % width,
        }
    }

    /// After the colon comes the tag that the feature is conjoined with.
    ///
    /// `w0` and `w1` are the word that starts here and the next one, as the earlier stages cut them.
    /// Where it goes with t0, `w-1` is the stretch before them.
    pub fn template(self) -> &'static str {
        let (names, index): (&[_], _) = match self.family {
            Family::Char => (
                &["start(w0) kind(w0): t0", "end(w0) kind(w0): t0", "end(w-1) kind(w-1): t-1", "c0, appended: t0"],
                self.slot / KINDS.len(),
            ),
            Family::Unit => (
                &["w1: t0", "w0: t0", "w-1: t0", "w-1: t-1", "rival of w0: t0", "partial word, appended: t0"],
                self.slot,
            ),
            Family::Context => {
                (&["t-1: t0", "gap scores: t0", "gap score, appended: t0", "classes around w0: t0"], self.slot)
            }
        };
        names.get(index).unwrap_or(&"?")
    }
}

impl From<Feature> for u64 {
    #[inline(always)]
    fn from(Feature { family, slot, key }: Feature) -> Self {
        (family as u64) << 24 | (slot as u64) << 16 | u64::from(key)
    }
}

/// `key` with the tag `old` replaced by `new`, if it holds it.
pub fn retag(key: u64, old: u8, new: u8) -> u64 {
    let after = |tag: u8| u64::from(Family::Context.feature(0, tag.into()));
    if key == after(old) { after(new) } else { key }
}
