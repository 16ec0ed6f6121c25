//! The bytes of hanbeam's `pku` model. Depend on `hanbeam`, whose feature `model-pku` takes this in.

#![no_std]

#[repr(C, align(64))]
struct Aligned<T: ?Sized>(T);

static ALIGNED: &Aligned<[u8]> = &Aligned(*include_bytes!("pku.hbm"));

/// The model file, aligned so that it can be used in place.
pub fn bytes() -> &'static [u8] {
    &ALIGNED.0
}
