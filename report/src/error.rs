//! The error of every operation that can fail for more than its output.

use std::{io, path::PathBuf};

/// Why a baseline or a list of allowed rules cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A baseline could not be read.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        cause: io::Error,
    },
    /// A baseline is damaged or from a later release, or would lack a model; the text says which.
    #[error("{0}")]
    Baseline(String),
    /// A name that was to be allowed is that of no rule.
    #[error("{0}")]
    UnknownRule(String),
}
