//! The error of every fallible operation.

use std::{
    any::Any,
    fmt, io,
    panic::{RefUnwindSafe, UnwindSafe},
    path::Path,
};

use crate::message::nearest;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed. It displays as one line that names the place and the cause.
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    message: String,
    evidence: Option<Box<dyn Evidence>>,
}

/// What a higher layer attaches to an error, and alone can read.
pub(crate) trait Evidence: Any + Send + Sync + UnwindSafe + RefUnwindSafe {}

/// The sort of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system could not read or write a file.
    Io,
    /// The input is not an exchange file, or the format asked for cannot hold the model.
    Format,
    /// The file is written for a schema that is not at hand.
    Schema,
    /// One of the [`Limits`](crate::Limits) was passed.
    Limit,
    /// The schema has no entity, attribute, type or rule of that name.
    UnknownName,
    /// A required attribute has no value.
    Missing,
    /// A value is not of its attribute's type, or its record could not be read.
    Invalid,
    /// The handle belongs to another model, or its instance was removed.
    Handle,
    /// The instance cannot be removed, or change its entity; [`Error::referrers`] lists what uses it.
    InUse,
}

impl Error {
    /// An error of your own, for code that builds on a model. The message is one line.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), evidence: None }))
    }

    pub(crate) fn with_evidence(mut self, evidence: impl Evidence) -> Self {
        self.0.evidence = Some(Box::new(evidence));
        self
    }

    pub(crate) fn evidence<T: Evidence>(&self) -> Option<&T> {
        (self.0.evidence.as_deref()? as &dyn Any).downcast_ref()
    }

    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.0.message = format!("{}: {}", path.display(), self.0.message);
        self
    }

    pub(crate) fn unknown_name<'a>(
        problem: String,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let hint = nearest(name, known).map(|near| format!("; did you mean {near}?"));
        Self::new(ErrorKind::UnknownName, problem + &hint.unwrap_or_default())
    }

    /// The sort of error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {}", self.0.kind, self.0.message)
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(ErrorKind::Io, error.to_string())
    }
}
