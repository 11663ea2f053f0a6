//! The error of every fallible operation.

use std::{
    io,
    path::{Path, PathBuf},
};

use crate::Diagnostic;

/// Why a schema could not be read, or its code not be written.
#[derive(thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the operating system said.
        cause: io::Error,
    },
    /// The schema has errors. These are all its diagnostics, in the order of the text.
    #[error("{}", .0.iter().filter(|each| each.is_error()).map(Diagnostic::to_string).collect::<Vec<_>>().join("\n\n"))]
    Schema(Vec<Diagnostic>),
    /// A stored outline is damaged, or is from a later release.
    #[error("cannot read the outline: {0}")]
    Outline(String),
    /// An option or a name that was given cannot be used; the text says why.
    #[error("{0}")]
    Usage(String),
}

impl Error {
    pub(crate) fn io(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { path: path.into(), cause }
    }
}

/// As `Display`, because that is what a failing build script prints.
impl std::fmt::Debug for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}
