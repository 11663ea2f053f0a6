//! How much work a model may cause.

use crate::{Error, ErrorKind};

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

    pub(crate) fn too_large(what: &str, limit: u64) -> Error {
        Error::new(ErrorKind::Limit, format!("larger than the {what} limit of {limit} bytes"))
    }

    pub(crate) fn too_deep(&self, line: u64) -> Error {
        let limit = self.nesting();
        Error::new(
            ErrorKind::Limit,
            format!("line {line}: nested deeper than the nesting limit of {limit} levels"),
        )
    }
}
