//! EXPRESS (ISO 10303-11) in, Rust out.
//!
//! - [`Generator`] makes a crate, or a module from a build script, with a type for every
//!   declaration and a compiled function for every rule.
//! - [`check`] lists a schema's errors, and what is legal in it but surely wrong.
//! - [`Outline`] is a schema's structure without its text. It explains and draws declarations, and
//!   gives the XSD; [`Diff`] compares two.

mod diagnostic;
mod diff;
mod emit;
mod error;
mod explain;
mod generator;
mod lower;
mod outline;
mod resolve;
mod schema;
mod source;
mod span;
mod syntax;
mod words;
mod xml_mapping;
mod xsd;

pub use self::{
    diagnostic::Diagnostic,
    diff::{Change, ChangeKind, Diff, ItemKind, Subject},
    error::Error,
    generator::{Crate, Generator, Runtime},
    outline::Outline,
    source::Source,
    xml_mapping::XmlMapping,
};
use self::{diagnostic::Report, schema::Schema};

/// Every error and warning in the schemas, in the order of the text.
pub fn check(sources: &[Source]) -> Vec<Diagnostic> {
    match with_schema(sources, |_| ()) {
        Ok(((), diagnostics)) | Err(Error::Schema(diagnostics)) => diagnostics,
        Err(_) => Vec::new(),
    }
}

impl Outline {
    /// The outline of the schemas in these sources.
    pub fn new(sources: &[Source]) -> Result<Self, Error> {
        with_schema(sources, Self::of).map(|(outline, _)| outline)
    }
}

/// Parses and resolves the sources, and runs `work` on the result if it has no errors.
fn with_schema<T>(
    sources: &[Source],
    work: impl FnOnce(&Schema) -> T,
) -> Result<(T, Vec<Diagnostic>), Error> {
    if sources.is_empty() {
        return Err(Error::Usage("no schema was given".into()));
    }
    let files: Vec<_> = sources.iter().map(|source| (&*source.name, source.text())).collect();
    let stages = || {
        let mut report = Report::default();
        let parsed: Vec<_> = sources
            .iter()
            .enumerate()
            .map(|(file, source)| syntax::parse(file, &source.text, &mut report))
            .collect();
        // Without one of the files, the others would only report what it declares as missing.
        let is_whole = parsed.iter().all(|schemas| !schemas.is_empty());
        let schema = is_whole.then(|| {
            resolve::resolve(&parsed.into_iter().flatten().collect::<Vec<_>>(), &mut report)
        });
        match schema.filter(|_| !report.has_errors()) {
            Some(schema) => Ok((work(&schema), report.finish(&files))),
            None => Err(Error::Schema(report.finish(&files))),
        }
    };
    // Every stage recurses over expressions. The stack holds the deepest that the parser lets through.
    stacker::grow(256 << 20, stages)
}
