//! EXPRESS (ISO 10303-11) in, Rust out.
//!
//! - [`Generator`] makes a crate, or a module from a build script, with a type for every
//!   declaration and a compiled function for every rule.
//! - [`check`] lists a schema's errors, and what is legal in it but surely wrong.
//! - [`Outline`] is a schema's structure without its text. It explains and draws declarations, and
//!   gives the XSD; [`Diff`] compares two.

mod cause;
mod diagnostic;
mod diff;
mod documentation;
mod emit;
mod error;
mod explain;
mod generator;
mod lower;
mod manifest;
mod naming;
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
    diff::{Change, ChangeKind, Diff, ItemKind, Line, Subject},
    documentation::Documentation,
    error::Error,
    generator::{Crate, Generator},
    manifest::Runtime,
    outline::Outline,
    source::Source,
    xml_mapping::XmlMapping,
};
use self::{diagnostic::Report, schema::Schema, span::Span};

/// Every stage recurses over expressions. This much stack holds the deepest that the parser lets through.
const STACK: usize = 256 << 20;

/// Every error and warning in the schemas, in the order of the text.
pub fn check(sources: &[Source]) -> Vec<Diagnostic> {
    match with_schema(sources, &Default::default(), |_| ()) {
        Ok(((), diagnostics)) | Err(Error::Schema(diagnostics)) => diagnostics,
        Err(_) => Vec::new(),
    }
}

impl Outline {
    /// The outline of the schemas in these sources.
    pub fn new(sources: &[Source]) -> Result<Self, Error> {
        with_schema(sources, &Default::default(), |schema| Self::of(schema))
            .map(|(outline, _)| outline)
    }
}

/// Parses and resolves the sources, and runs `work` on the result if it has no errors.
fn with_schema<T>(
    sources: &[Source],
    options: &resolve::Options,
    work: impl FnOnce(&mut Schema) -> T,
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
        for (file, source) in sources.iter().enumerate().filter(|(_, source)| source.is_padded) {
            let end = source.text.trim_end().len();
            report.warn(
                Span { file, start: end.saturating_sub(1), end },
                "the file goes on with NUL or Ctrl-Z, which is ignored",
            );
        }
        // Without one of the files, the others would only report what it declares as missing.
        let mut is_whole = parsed.iter().all(|schemas| !schemas.is_empty());
        let mut schemas: Vec<_> = parsed.into_iter().flatten().collect();
        if let Some(root) = &options.root {
            is_whole |= narrow(&mut schemas, root, is_whole, &mut report)?;
        }
        let schema = is_whole.then(|| resolve::resolve(&schemas, options, &mut report));
        match schema.filter(|_| !report.has_errors()) {
            Some(mut schema) => Ok((work(&mut schema), report.finish(&files))),
            None => Err(Error::Schema(report.finish(&files))),
        }
    };
    stacker::grow(STACK, stages)
}

/// Keeps the root schema and those that it imports from, whatever is wrong with the others.
/// Returns whether they are all there.
fn narrow(
    schemas: &mut Vec<syntax::tree::Schema>,
    root: &str,
    is_whole: bool,
    report: &mut Report,
) -> Result<bool, Error> {
    let names = || schemas.iter().map(|own| &*own.name.text);
    let Some(at) = names().position(|name| name.eq_ignore_ascii_case(root)) else {
        let hint = diagnostic::nearest(root, names())
            .map(|near| format!("; did you mean `{near}`?"))
            .unwrap_or_default();
        return if is_whole {
            Err(Error::Usage(format!("no schema is named `{root}`{hint}")))
        } else {
            Ok(false)
        };
    };
    let (needed, mut positions) = (resolve::sources(at, schemas), 0..);
    schemas.retain(|_| positions.next().is_some_and(|own| needed.contains(&own)));
    let mut imported = schemas.iter().flat_map(|own| &own.interfaces);
    let has_all =
        imported.all(|from| schemas.iter().any(|own| own.name.key() == from.schema.key()));
    report.retain_files(|file| !has_all || schemas.iter().any(|own| own.name.span.file == file));
    Ok(has_all)
}
