//! How a model numbers its tags.

use bytemuck::{Pod, Zeroable};

/// The most tags in a model: a tag's id is a byte, and two values are reserved.
pub const MAX_TAGS: usize = 254;

/// A tag's index in the model's list of tags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct TagId(pub u8);

impl TagId {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }
}
