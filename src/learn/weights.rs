//! How a feature leads to its weights, the same in training and in a model file.
//!
//! A feature has one weight that holds for every label, and a row with a lane for each label.

use bytemuck::{Pod, Zeroable};

/// A feature's label-free weight in the low byte, and its row's index above that. Row 0 is all zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Handle(pub u32);

impl Handle {
    #[inline(always)]
    pub fn row(self) -> usize {
        (self.0 >> u8::BITS) as usize
    }

    #[inline(always)]
    pub fn free(self) -> i8 {
        self.0 as i8
    }
}
