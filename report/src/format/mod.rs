//! The forms that a report can take, each in a file of its own.

pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod junit;
pub(crate) mod sarif;
pub(crate) mod text;

/// The form of a [`Report`](crate::Report).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Findings by rule, like a compiler's messages.
    #[default]
    Text,
    /// The same with a terminal's colours.
    Ansi,
    /// One object for each file, each on one line.
    Json,
    /// One self-contained page with search and filters.
    Html,
    /// SARIF 2.1.0, for code scanning.
    Sarif,
    /// JUnit XML: a suite for each file, and a case for each rule with findings.
    Junit,
}
