//! The models that are embedded in the binary.

use std::io;

use crate::error::Error;

#[cfg(feature = "model-ud")]
fn ud() -> &'static [u8] {
    #[repr(C, align(64))]
    struct Aligned<T: ?Sized>(T);
    static MODEL: &Aligned<[u8]> = &Aligned(*include_bytes!("../../models/ud.hbm"));
    &MODEL.0
}

/// The bytes of the built-in model called `name`, or why this build lacks them; `None` for any other name.
pub fn find(name: &str) -> Option<Result<&'static [u8], String>> {
    match name {
        #[cfg(feature = "model-pku")]
        "pku" => Some(Ok(hanbeam_model_pku::bytes())),
        #[cfg(feature = "model-ud")]
        "ud" => Some(Ok(ud())),
        _ if matches!(name, "pku" | "ud") => {
            Some(Err(format!("this build lacks the model; choose another, or build with the feature model-{name}")))
        }
        _ => None,
    }
}

/// The error for a model file that cannot be read. A missing one may be a mistyped built-in name.
pub fn explain_missing(name: &str, cause: io::Error) -> Error {
    if cause.kind() != io::ErrorKind::NotFound {
        return Error::io(name, cause);
    }
    Error::io(name, io::Error::new(cause.kind(), "no such model file; the built-in models are pku and ud"))
}
