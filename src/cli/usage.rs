//! The error of a command line that is wrong in itself.

use crate::error::Error;

/// Flags that parse but do not fit together. The exit status is 2, as for those that do not parse.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Usage(pub Error);
