//! The library's one error type.

use std::io;

/// Why an operation failed. Its message names the file, the line where there is one, and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{name}: {cause}")]
    #[non_exhaustive]
    Io {
        /// The file's path, or what stands for it.
        name: String,
        /// What the operating system reported.
        cause: io::Error,
    },
    /// A model is unknown, damaged, or newer than this release.
    #[error("{name}: {cause}")]
    #[non_exhaustive]
    Model {
        /// The model's path or built-in name.
        name: String,
        /// What is wrong with it.
        cause: String,
    },
    /// A line of a file is malformed.
    #[error("{name}:{line}: {cause}")]
    #[non_exhaustive]
    Line {
        /// The file's path, or what stands for it.
        name: String,
        /// The line, counting from 1.
        line: u64,
        /// What is wrong with it.
        cause: String,
    },
    /// An option or an input is out of range, or does not fit the others.
    #[error("{0}")]
    Invalid(String),
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn io(name: impl ToString, cause: io::Error) -> Self {
        Self::Io { name: name.to_string(), cause }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn temporary_file(cause: io::Error) -> Self {
        let folder = std::env::temp_dir();
        Self::Invalid(format!("{}: cannot use a temporary file: {cause}; set TMPDIR", folder.display()))
    }

    pub(crate) fn line(name: &str, line: u64, cause: impl Into<String>) -> Self {
        Self::Line { name: name.into(), line, cause: cause.into() }
    }
}
