//! Typed views of one section of a model file, used in place.

use std::io;
use std::marker::PhantomData;
use std::ops::{Deref, Range};
use std::sync::Arc;

use bytemuck::Pod;

use super::bytes::Bytes;

/// An array inside a model file, which it keeps alive.
pub struct Section<T> {
    bytes: Arc<Bytes>,
    range: Range<usize>,
    item: PhantomData<T>,
}

impl<T: Pod> Section<T> {
    /// `None` if `range` does not hold whole, aligned items.
    pub(super) fn new(bytes: &Arc<Bytes>, range: Range<usize>) -> Option<Self> {
        bytemuck::try_cast_slice::<u8, T>(&bytes[range.clone()]).ok()?;
        Some(Self { bytes: Arc::clone(bytes), range, item: PhantomData })
    }
}

impl<T: Pod> Deref for Section<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.bytes[self.range.clone()])
    }
}

/// A section with as many items after it as a narrow index can reach, so that such an index needs no check.
///
/// Only a crafted file leads past the section's own items. It then reads the sections that follow, or zeros.
pub struct Window<T> {
    all: Section<T>,
    #[cfg(feature = "cli")]
    stored: usize,
}

impl<T: Pod> Window<T> {
    /// Lengthens `section` to `len` items: in place if the file goes on that far, or else in a copy with zeros.
    /// A section with fewer than `used` items is copied too.
    pub(super) fn new(mut section: Section<T>, used: usize, len: usize) -> io::Result<Self> {
        #[cfg(feature = "cli")]
        let stored = section.len().min(len);
        let wanted_bytes = len * size_of::<T>();
        if section.len() >= used && section.range.start + wanted_bytes <= section.bytes.len() {
            section.range.end = section.range.start + wanted_bytes;
        } else {
            section.bytes = Arc::new(Bytes::padded(&section.bytes[section.range], wanted_bytes)?);
            section.range = 0..wanted_bytes;
        }
        Ok(Self {
            all: section,
            #[cfg(feature = "cli")]
            stored,
        })
    }

    #[inline]
    pub fn all(&self) -> &[T] {
        &self.all
    }

    /// `LEN` is the length that it was opened with.
    #[inline]
    pub fn array<const LEN: usize>(&self) -> &[T; LEN] {
        self.all.first_chunk().expect("the window has this length")
    }

    /// The section's own items.
    #[cfg(feature = "cli")]
    pub fn stored(&self) -> &[T] {
        &self.all[..self.stored]
    }
}
