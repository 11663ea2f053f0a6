//! How a file is read.

use crate::{Limits, Schema};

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
    pub(crate) read_as: Option<String>,
    pub(crate) chunk_size: usize,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            limits: Limits::default(),
            encoding: None,
            schema: None,
            read_as: None,
            chunk_size: 1 << 18,
        }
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

    /// Names the code page of raw non-ASCII text, by its WHATWG label (`windows-1251`, `shift_jis`) or its
    /// number in Windows (`cp932`).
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

    /// Of several EXPRESS schemas that were generated together, reads and validates by [this one](Schema::names),
    /// whichever one the header names.
    #[must_use]
    pub fn read_as(mut self, name: impl Into<String>) -> Self {
        self.read_as = Some(name.into());
        self
    }
}

/// Sets the size of the pieces that are read in parallel, so that tests can make them tiny.
pub fn with_chunk_size(mut options: ReadOptions, bytes: usize) -> ReadOptions {
    options.chunk_size = bytes.max(1);
    options
}
