//! How a file is read, and how much work a model may cause.

use crate::{Error, ErrorKind, Schema};

/// Bounds on what a model may cost. Each default is far above what real models need.
///
/// ```
/// let mut limits = expressly_runtime::Limits::default();
/// limits.file_size = 100 << 20;
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Levels of parentheses in one record, or of elements in XML. 256 by default, at most 1,000.
    pub nesting: usize,
    /// Bytes in a file or stream. 4 GiB by default.
    pub file_size: u64,
    /// Bytes that a zipped model may unpack to. 2 GiB by default.
    pub unpacked_size: u64,
    /// Nested calls while one rule is evaluated. 100,000 by default.
    pub depth: usize,
    /// Steps (loop rounds, calls, values made) that one rule may take on one instance.
    /// 100,000,000 by default.
    pub work: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            nesting: 256,
            file_size: 4 << 30,
            unpacked_size: 2 << 30,
            depth: 100_000,
            work: 100_000_000,
        }
    }
}

impl Limits {
    /// Values are walked recursively, so the nesting must fit a thread's stack.
    pub(crate) fn nesting(&self) -> usize {
        self.nesting.min(1000)
    }

    pub(crate) fn too_deep(&self, line: u64) -> Error {
        let limit = self.nesting();
        Error::new(
            ErrorKind::Limit,
            format!("line {line}: nested deeper than the nesting limit of {limit} levels"),
        )
    }
}

/// Options for opening a model. The defaults suit nearly every file.
///
/// ```
/// let options = expressly_runtime::ReadOptions::new().encoding("windows-1251");
/// ```
#[derive(Clone, Debug)]
pub struct ReadOptions {
    pub(crate) limits: Limits,
    pub(crate) encoding: Option<String>,
    pub(crate) schema: Option<&'static Schema>,
    pub(crate) chunk_size: usize,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { limits: Limits::default(), encoding: None, schema: None, chunk_size: 1 << 18 }
    }
}

impl ReadOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the limits for reading the model and for evaluating its rules.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Names the code page of raw non-ASCII text, by its WHATWG label (`windows-1251`, `shift_jis`).
    ///
    /// Without it such text is read as UTF-8 where it is valid, and as Windows-1252 elsewhere.
    /// A byte-order mark overrides this option.
    #[must_use]
    pub fn encoding(mut self, label: impl Into<String>) -> Self {
        self.encoding = Some(label.into());
        self
    }

    /// Reads the file with this schema, whichever one its header names.
    #[must_use]
    pub fn schema(mut self, schema: &'static Schema) -> Self {
        self.schema = Some(schema);
        self
    }
}

/// Sets the size of the pieces that are read in parallel, so that tests can make them tiny.
pub fn with_chunk_size(mut options: ReadOptions, bytes: usize) -> ReadOptions {
    options.chunk_size = bytes.max(1);
    options
}
